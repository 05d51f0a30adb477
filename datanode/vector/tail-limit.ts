import type { Graph } from './graph.js';

/** Every search scans the tail, and this many rows cost about as much as the walk. */
const MAX_TAIL_ROWS = 2048;

/**
 * Says when writers must wait for a graph's linker. A graph built from a loaded table starts with a long tail. Rather
 * than stop writers until that is gone, the limit comes down by one row for every two linked, which leaves them half.
 */
export class TailLimit {
  private backlog = Infinity;
  private linkedAtStart = 0;

  constructor(private readonly graph: Graph) {}

  /** There is no limit until the graph has caught up with storage. */
  start(): void {
    this.backlog = this.graph.tail;
    this.linkedAtStart = this.graph.linked;
  }

  get isReached(): boolean {
    const allowance = Math.max(0, this.backlog - (this.graph.linked - this.linkedAtStart) / 2);
    return this.graph.tail >= MAX_TAIL_ROWS + allowance;
  }
}
