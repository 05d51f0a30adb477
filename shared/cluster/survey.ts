/** Looking at a cluster as a whole: for `information_schema`, and for commands that are no member of it. */
import type { ReplicaSize } from '../../proto/partition.js';
import { isRowSpace } from '../codec/keys.js';
import type { Transport } from '../rpc/transport.js';
import type { Runtime } from '../runtime/runtime.js';
import { StartupError } from '../runtime/startup-error.js';
import { META_PARTITION } from './contract.js';
import { answered, describeNodes, newestTopology } from './found.js';
import { metaMethods, nodeMethods } from './methods.js';
import { isPresent } from './placement.js';
import { QUICK, type RouteOptions, Router } from './router.js';

/** Coordinators and data nodes are numbered apart. Reports add this, so that no two processes show the same id. */
export const COORDINATOR_ID_BASE = 10_000;

export interface NodeReport {
  readonly nodeId: number;
  readonly role: 'datanode' | 'coordinator';
  readonly address: string;
  readonly state: 'up' | 'leaving' | 'down';
  readonly zone: string;
}

export interface ReplicaReport extends ReplicaSize {
  readonly nodeId: number;
  readonly address: string;
  readonly rows: number;
  readonly bytes: number;
}

/** Throws a `StartupError` if none of the addresses is that of a cluster's node. */
export async function visitCluster(transport: Transport, runtime: Runtime, join: readonly string[]): Promise<Router> {
  const topology = newestTopology(answered(await describeNodes(transport, join)));
  if (!topology) throw new StartupError(`No data node of a cluster answers at ${join.join(', ')}`);
  return new Router(transport, runtime, topology);
}

export async function surveyNodes(router: Router, options: RouteOptions = QUICK): Promise<NodeReport[]> {
  const { nodes } = await router.callLeader(META_PARTITION, metaMethods.nodes, {}, options);
  return nodes.map(({ id, isCoordinator, address, up, leaving, zone }) => ({
    nodeId: isCoordinator ? COORDINATOR_ID_BASE + id : id,
    role: isCoordinator ? 'coordinator' : 'datanode',
    address,
    state: up ? (leaving ? 'leaving' : 'up') : 'down',
    zone,
  }));
}

/** The replicas of live data partitions, on every node that answers. */
export async function surveyReplicas(router: Router, transport: Transport): Promise<ReplicaReport[]> {
  const ask = async (nodeId: number): Promise<ReplicaReport[]> => {
    const address = router.addresses.addressOf(nodeId)!;
    const response = await transport.call(address, nodeMethods.replicas, {}, QUICK).catch(() => undefined);
    return (response?.node === nodeId ? response.replicas : []).map(
      ({ partition, isLeader, pendingVectors, spaces }) => ({
        partition,
        nodeId,
        address,
        isLeader,
        rows: spaces.reduce((sum, { space, rows }) => sum + (isRowSpace(space) ? rows : 0), 0),
        bytes: spaces.reduce((sum, { bytes }) => sum + bytes, 0),
        pendingVectors,
        spaces,
      }),
    );
  };
  const reports = (await Promise.all(router.topology.members.filter(isPresent).map(({ id }) => ask(id)))).flat();
  const live = new Set(router.map.partitions);
  return reports.filter(({ partition }) => live.has(partition));
}
