/** What only the data nodes know of tables: their sizes and counters. */
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { nextAutoIncrement, type TableDef } from '../catalog/index.js';
import type { Cluster, ReplicaReport, StatementOptions } from '../transaction/api.js';

export interface SpaceUsage {
  readonly rows: number;
  readonly bytes: number;
}

/** The size of a space, summed over the partitions that answer. */
export type Usage = (space: number) => SpaceUsage;

/** For a query that does not look at sizes. */
export const NO_USAGE: Usage = () => ({ rows: 0, bytes: 0 });

export async function readUsage(cluster: Cluster): Promise<Usage> {
  const byPartition = new Map<number, ReplicaReport>();
  for (const replica of await cluster.replicas()) {
    if (replica.isLeader || !byPartition.has(replica.partition)) byPartition.set(replica.partition, replica);
  }
  const totals = new Map<number, SpaceUsage>();
  const usage: Usage = (space) => totals.get(space) ?? { rows: 0, bytes: 0 };
  for (const { spaces } of byPartition.values()) {
    for (const { space, rows, bytes } of spaces) {
      const sum = usage(space);
      totals.set(space, { rows: sum.rows + rows, bytes: sum.bytes + bytes });
    }
  }
  return usage;
}

/** The next AUTO_INCREMENT value of each table that has such a column. It leaves the session's transaction alone. */
export async function readCounters(cluster: Cluster, tables: readonly TableDef[]): Promise<Map<TableDef, bigint>> {
  const counted = tables.filter(({ columns }) => columns.some(({ autoIncrement }) => autoIncrement));
  if (counted.length === 0) return new Map();
  const options: StatementOptions = {
    autocommit: true,
    isolation: 'READ-COMMITTED',
    snapshotIsolation: false,
    lockWaitMs: 0,
    cancellation: new Cancellation(),
    canRetry: () => true,
  };
  const values = await cluster
    .openSession()
    .run(options, (transaction) => Promise.all(counted.map((table) => nextAutoIncrement(transaction, table))));
  return new Map(counted.map((table, i) => [table, values[i]!]));
}
