/** The arithmetic of docs/scaling.md: what the measured costs imply for larger clusters, with a core for each node. */
import { REPLICAS } from '../../../shared/cluster/contract.js';
import { startTable, whole } from '../report.js';

const NODE_COUNTS = [5, 10, 25, 50, 100];
const SECOND_MICROSECONDS = 1e6;

/** CPU time for one statement, in microseconds. */
export interface Costs {
  readonly nodes: number;
  readonly searchOnNodes: number;
  readonly searchOnCoordinator: number;
  readonly insertOnNodes: number;
  readonly timestampOnLeader: number;
}

export function reportProjection(smallest: Costs, largest: Costs): void {
  const perPartition = (largest.searchOnCoordinator - smallest.searchOnCoordinator) / (largest.nodes - smallest.nodes);
  const print = startTable('Derived, not measured, for a table that grows with the cluster', {
    nodes: 6,
    'rows on each': 14,
    'inserts/s': 11,
    'searches/s': 12,
    'coordinator µs/search': 23,
    'timestamp wait, ms': 20,
  });
  for (const nodes of NODE_COUNTS) {
    print(
      String(nodes),
      `${whole((100 * REPLICAS) / nodes)}%`,
      whole((nodes * SECOND_MICROSECONDS) / largest.insertOnNodes),
      whole((largest.nodes * SECOND_MICROSECONDS) / largest.searchOnNodes),
      whole(largest.searchOnCoordinator + perPartition * (nodes - largest.nodes)),
      // Every data node, and as many coordinators, has a request waiting.
      ((2 * nodes * largest.timestampOnLeader) / 1000).toFixed(1),
    );
  }
}
