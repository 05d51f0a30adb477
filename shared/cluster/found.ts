/** Finding a cluster through the addresses of its data nodes, and founding one. */
import { type Description, Standing, type Topology, type Whereabouts } from '../../proto/meta.js';
import { Refusal, type Transport, TransportError } from '../rpc/transport.js';
import type { Logger } from '../runtime/logger.js';
import { type Runtime, sleep } from '../runtime/runtime.js';
import { StartupError } from '../runtime/startup-error.js';
import { META_PARTITION, REPLICAS } from './contract.js';
import { nodeMethods } from './methods.js';
import { HASH_SPACE } from './partition-map.js';
import { newPlacement } from './placement.js';
import { QUICK } from './router.js';

export const DISCOVERY_PAUSE_MS = 100;

/** Asks every address at once. The result has an error in the place of each that did not answer. */
export function describeNodes(
  transport: Transport,
  addresses: readonly string[],
  caller?: Whereabouts,
): Promise<(Description | Error)[]> {
  return Promise.all(
    addresses.map((address) =>
      transport.call(address, nodeMethods.describe, { caller }, QUICK).catch((error: Error) => error),
    ),
  );
}

export function answered(answers: readonly (Description | Error)[]): Description[] {
  return answers.filter((answer): answer is Description => !(answer instanceof Error));
}

export function newestTopology(nodes: readonly Description[]): Topology | undefined {
  return nodes.flatMap(({ topology }) => topology ?? []).sort((a, b) => b.version - a.version)[0];
}

/** The same nodes always give the same topology, so founders that race agree. */
function firstTopology(nodes: readonly Description[]): Topology {
  const distinct = [...new Map(nodes.map(({ node, zone }) => [node!.identity, { ...node!, zone }])).values()];
  distinct.sort((a, b) => (a.address + a.identity < b.address + b.identity ? -1 : 1));
  const members = distinct.map((node, i) => ({ ...node, id: i + 1, standing: Standing.ACTIVE }));
  const replicasFrom = (first: number) =>
    Array.from({ length: Math.min(REPLICAS, members.length) }, (_, i) => members[(first + i) % members.length]!.id);
  const boundary = (i: number) => Math.floor((HASH_SPACE * i) / members.length);
  const data = members.map(({ id }, i) => ({
    ...newPlacement(i + 1, boundary(i), boundary(i + 1), replicasFrom(i)),
    leader: id,
  }));
  return {
    clusterId: members.map(({ identity }) => identity.slice(0, 8)).join(''),
    version: 1,
    members,
    placements: [newPlacement(META_PARTITION, 0, 0, replicasFrom(0)), ...data],
    lastPartition: data.length,
  };
}

export interface FoundOptions {
  readonly addresses: readonly string[];
  readonly transport: Transport;
  readonly runtime: Runtime;
  readonly logger: Logger;
  /** How long to wait for nodes that are still starting. */
  readonly waitMs: number;
}

/** Founds a cluster on empty nodes. If any belongs to one already, it changes nothing: the others join by themselves. */
export async function foundCluster(options: FoundOptions): Promise<'founded' | 'already founded'> {
  const { addresses, transport, runtime, logger } = options;
  const deadline = runtime.now() + options.waitMs;
  for (let round = 0; ; round++) {
    const answers = await describeNodes(transport, addresses);
    const nodes = answered(answers);
    if (new Set(nodes.flatMap(({ topology }) => topology?.clusterId ?? [])).size > 1) throw mixedClusters();
    if (newestTopology(nodes)) return 'already founded';
    if (nodes.length === addresses.length && (await tellNodes(options, firstTopology(nodes)))) return 'founded';
    const silent = answers.flatMap((answer, i) =>
      answer instanceof Error ? `${addresses[i]} (${answer.message})` : [],
    );
    if (runtime.now() > deadline) throw new StartupError(`No answer from the data nodes at ${silent.join(', ')}`);
    if (round === 20) logger.warn({ silent }, 'waiting for data nodes');
    await sleep(runtime, DISCOVERY_PAUSE_MS);
  }
}

function mixedClusters(): StartupError {
  return new StartupError('These data nodes belong to different clusters');
}

async function tellNodes({ addresses, transport }: FoundOptions, topology: Topology): Promise<boolean> {
  try {
    // One at a time, so that a founder with another list of nodes stops at the first that it shares with us.
    for (const address of addresses.toSorted()) await transport.call(address, nodeMethods.found, topology, QUICK);
    return true;
  } catch (error) {
    if (error instanceof TransportError) return false;
    throw error instanceof Refusal ? mixedClusters() : error;
  }
}
