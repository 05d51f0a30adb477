import { META_PARTITION } from '../shared/cluster/contract.js';
import { isRowSpace } from '../shared/codec/keys.js';
import { type Metric, reading } from '../shared/metrics/instruments.js';
import { meters } from './meters.js';
import type { Replica } from './transaction/replica.js';
import type { MemoryBudget } from './vector/memory-budget.js';

function sum<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  return [...items].reduce((total, item) => total + amountOf(item), 0);
}

/** Of the other voters of a group that this node leads. Infinite for one that gets no entries. */
function lagsOf({ raft, office }: Replica): number[] {
  return office.leadsGroup ? raft.membership.voters.map((id) => raft.lagOf(id)) : [];
}

/** Everything that a data node publishes. */
export function dataNodeMetrics(replicas: () => readonly Replica[], memory: MemoryBudget): Metric[] {
  const gauge = (name: string, help: string, read: () => number) => reading('gauge', name, help, read);
  const live = () => replicas().filter(({ partition, hasSplit }) => partition !== META_PARTITION && !hasSplit);
  const rowsOf = (replica: Replica) => sum(replica.size().spaces, ({ space, rows }) => (isRowSpace(space) ? rows : 0));
  return [
    ...Object.values(meters),
    gauge('rookery_replicas', 'Replicas of data partitions.', () => live().length),
    gauge('rookery_leaders', 'Data partitions that this node leads.', () =>
      sum(live(), ({ office }) => Number(office.leadsGroup)),
    ),
    gauge('rookery_rows', 'Rows in those replicas.', () => sum(live(), rowsOf)),
    gauge('rookery_data_bytes', 'Keys and values in those replicas.', () => sum(live(), ({ bytes }) => bytes)),
    gauge('rookery_raft_leaderless_groups', 'Groups whose voter here knows no leader.', () =>
      sum(replicas(), ({ knowsLeader, raft }) => Number(!knowsLeader && raft.membership.voters.length > 0)),
    ),
    gauge('rookery_raft_degraded_groups', 'Groups led here of which a voter is away.', () =>
      sum(replicas(), (replica) => Number(lagsOf(replica).includes(Infinity))),
    ),
    gauge('rookery_raft_lag_entries', 'The most committed entries that a live follower of this node lacks.', () =>
      Math.max(0, ...replicas().flatMap(lagsOf).filter(Number.isFinite)),
    ),
    gauge('rookery_vector_index_bytes', 'Memory that vector graphs take.', () =>
      sum(memory.tenants, ({ heldBytes }) => heldBytes),
    ),
    gauge('rookery_vector_pending_rows', 'Rows not yet linked into a graph.', () =>
      sum(live(), (replica) => replica.size().pendingVectors),
    ),
    gauge('rookery_memory_full', 'Whether the node refuses writes for lack of memory.', () => Number(memory.isFull)),
  ];
}
