/** Finding a cluster through the addresses of its data nodes, and founding one. */
import type { Description, Topology } from '../../proto/meta.js';
import { Refusal, type Transport, TransportError } from '../rpc/transport.js';
import type { Logger } from '../runtime/logger.js';
import { type Runtime, sleep } from '../runtime/runtime.js';
import { StartupError } from '../runtime/startup-error.js';
import { META_PARTITION } from './contract.js';
import { nodeMethods } from './methods.js';
import { QUICK } from './router.js';

export const DISCOVERY_PAUSE_MS = 100;
const REPLICAS = 3;

/** Asks every address at once. The result has an error in the place of each that did not answer. */
export function describeNodes(transport: Transport, addresses: readonly string[]): Promise<(Description | Error)[]> {
  return Promise.all(
    addresses.map((address) => transport.call(address, nodeMethods.describe, {}, QUICK).catch((error: Error) => error)),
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
  const distinct = [...new Map(nodes.map((node) => [node.identity, node])).values()];
  distinct.sort((a, b) => (a.address + a.identity < b.address + b.identity ? -1 : 1));
  const members = distinct.map(({ identity, address }, i) => ({ id: i + 1, identity, address }));
  const replicasFrom = (first: number) =>
    Array.from({ length: Math.min(REPLICAS, members.length) }, (_, i) => members[(first + i) % members.length]!.id);
  const data = members.map((_, i) => ({
    partition: i + 1,
    firstHash: Math.floor((2 ** 32 * i) / members.length),
    replicas: replicasFrom(i),
  }));
  const placements = [{ partition: META_PARTITION, firstHash: 0, replicas: replicasFrom(0) }, ...data];
  return { clusterId: members.map(({ identity }) => identity.slice(0, 8)).join(''), version: 1, members, placements };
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
