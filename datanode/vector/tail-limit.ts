import type { Graph } from './graph.js';

/** Every search scans the tail, and this many rows cost about as much as the walk. */
export const MAX_TAIL_ROWS = 2048;
/** Writers' share of the linker during a build. With more, updates would leave a rebuilt graph due for rebuilding. */
const WRITERS_SHARE = 0.25;

/**
 * Says when writers must wait for a graph's linker. A graph built from a loaded table starts with a long tail. Rather
 * than stop writers until that is gone, the limit comes down a little more slowly than rows are linked.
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
    const allowance = Math.max(0, this.backlog - (1 - WRITERS_SHARE) * (this.graph.linked - this.linkedAtStart));
    return this.graph.tail >= MAX_TAIL_ROWS + allowance;
  }
}
