import type { Topology } from '../proto/meta.js';
import { groupName } from '../shared/cluster/contract.js';
import { isLive } from '../shared/cluster/partition-map.js';
import { isPresent } from '../shared/cluster/placement.js';
import { QUICK } from '../shared/cluster/router.js';
import {
  type NodeReport,
  type ReplicaReport,
  surveyNodes,
  surveyReplicas,
  visitCluster,
} from '../shared/cluster/survey.js';
import { systemRuntime } from '../shared/runtime/runtime.js';
import { MIB } from './memory.js';
import { type NetworkOptions, openTransport } from './network.js';
import type { Host } from './service.js';

const ELECTION_MS = 3000;

export interface Status {
  readonly text: string;
  /** Every data node is up, and every partition has a leader and all its replicas. */
  readonly isHealthy: boolean;
}

/** `rookery status`. Without a meta leader it shows what the data nodes say of themselves. */
export async function clusterStatus({ join, ...options }: NetworkOptions, host: Host): Promise<Status> {
  const transport = openTransport(options, host);
  const router = await visitCluster(transport, systemRuntime, join);
  const [known, replicas] = await Promise.all([
    surveyNodes(router, { ...QUICK, patienceMs: ELECTION_MS }).catch(() => undefined),
    surveyReplicas(router, transport),
  ]);
  const { topology } = router;
  const nodes = known ?? nodesThatHold(topology, replicas);
  const faults = [
    ...(known ? [] : ['The meta group has no leader.']),
    ...nodes.flatMap(({ role, state, nodeId }) =>
      role === 'datanode' && state === 'down' ? `Node ${nodeId} is down.` : [],
    ),
    ...partitionFaults(topology, replicas),
  ];
  const work = topology.placements.flatMap(({ partition, wanted, heirs, retiredTs }) => [
    ...(wanted.length > 0 ? [`Moving ${groupName(partition)} to nodes ${wanted.join(', ')}.`] : []),
    ...(heirs.length > 0 && retiredTs === 0 ? [`Splitting ${groupName(partition)}.`] : []),
  ]);
  const verdict = faults.length > 0 ? faults : ['The cluster is healthy.'];
  return { text: [table(nodes, replicas), '', ...work, ...verdict].join('\n'), isHealthy: faults.length === 0 };
}

function nodesThatHold({ members }: Topology, replicas: readonly ReplicaReport[]): NodeReport[] {
  return members.filter(isPresent).map(({ id, address, zone }) => {
    const state = replicas.some(({ nodeId }) => nodeId === id) ? 'up' : 'down';
    return { nodeId: id, role: 'datanode', address, zone, state };
  });
}

function partitionFaults({ placements }: Topology, replicas: readonly ReplicaReport[]): string[] {
  return placements.filter(isLive).flatMap(({ partition, replicas: voters }) => {
    const own = replicas.filter((replica) => replica.partition === partition);
    const answering = own.filter(({ nodeId }) => voters.includes(nodeId)).length;
    if (!own.some(({ isLeader }) => isLeader)) return `Partition ${partition} has no leader.`;
    return answering < voters.length ? `Partition ${partition} has ${answering} of its ${voters.length} replicas.` : [];
  });
}

function table(nodes: readonly NodeReport[], replicas: readonly ReplicaReport[]): string {
  const rows = nodes.map(({ nodeId, role, address, state, zone }) => {
    const own = replicas.filter((replica) => replica.nodeId === nodeId);
    const total = (amountOf: (replica: ReplicaReport) => number) =>
      own.length > 0 ? String(Math.round(own.reduce((sum, replica) => sum + amountOf(replica), 0))) : '';
    const amounts = [
      total(() => 1),
      total((each) => Number(each.isLeader)),
      total((each) => each.rows),
      total((each) => each.bytes / MIB),
      total((each) => each.pendingVectors),
    ];
    return [String(nodeId), role, address, zone, state, ...amounts];
  });
  const lines = [['ID', 'ROLE', 'ADDRESS', 'ZONE', 'STATE', 'REPLICAS', 'LEADS', 'ROWS', 'MIB', 'UNLINKED'], ...rows];
  const widths = lines[0]!.map((_, column) => Math.max(...lines.map((line) => line[column]!.length)));
  return lines
    .map((line) =>
      line
        .map((cell, column) => cell.padEnd(widths[column]!))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
