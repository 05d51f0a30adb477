/**
 * The life of one index on one replica.
 *
 * A graph only grows. Whatever calls for a different one (the first 256 rows, a restart, too many dead nodes, data
 * that has drifted from its axes) is met in the same way: a successor catches up with storage in the background,
 * taking new changes as it goes, and replaces the serving graph when it is nearly all linked. Where memory does not
 * allow both, the old one goes first, and where it allows neither, the index waits.
 */
import { Metric, type VectorIndexSpec } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { fitAxes, isFarBetter } from './axes.js';
import type { Background, Pace } from './background.js';
import type { Checkpointer } from './checkpointer.js';
import { type IndexedColumn, MIN_GRAPH_ROWS } from './column.js';
import { bytesPerRow, shapeFor } from './dials.js';
import type { FacetSource } from './facets.js';
import { Graph } from './graph.js';
import type { Linkers } from './linkers.js';
import type { MemoryBudget, Need, Tenant } from './memory-budget.js';
import type { Coding } from './segment.js';
import { MAX_TAIL_ROWS, TailLimit } from './tail-limit.js';

/** A graph is rebuilt when this share of it is garbage, or the second while the node has no memory for writes. */
const MAX_GARBAGE_SHARE = 0.3;
const MAX_GARBAGE_SHARE_WHEN_FULL = 0.1;
/** How often an index that was denied memory asks again. */
const ASK_AGAIN_MS = 1000;
/** Its axes are checked each time it grows by this share. */
const REVIEW_GROWTH = 0.25;
/** A table without a graph is counted again only after this many changes, and one for every few rows read last time. */
const MIN_CHANGES_BETWEEN_COUNTS = 32;
const ROWS_READ_PER_CHANGE = 8;

/** What the indexes of a data node share. */
export interface IndexContext {
  readonly linkers: Linkers;
  readonly background: Background;
  readonly memory: MemoryBudget;
  readonly logger: Logger;
  readonly segmentNodes: number;
  readonly graceMs: number;
}

/** A graph, and how far it has caught up with storage. */
interface Generation {
  readonly graph: Graph;
  /** The last key copied, beyond which changes can be left for the copy to find. Undefined when it is complete. */
  copiedTo: Key | undefined;
  readonly tailLimit: TailLimit;
}

export class VectorIndex implements Tenant {
  deniedBytes = 0;
  private serving: Generation | undefined;
  private successor: Generation | undefined;
  /** The background task, if one is running. */
  private task: Cancellation | undefined;
  /** The memory that the running task has been allowed for a graph. */
  private grantedBytes = 0;
  private horizonTs = 0;
  /** Of the vectors last seen, where the column does not say. */
  private dimensions: number;
  /** The next review comes after this many more nodes or, while there is no graph, changes. */
  private untilReview = 0;
  private readonly openedAtMs = performance.now();
  private retryTimer: NodeJS.Timeout | undefined;
  private isStopped = false;
  private writers: { readonly waiting: Promise<void>; readonly admit: () => void } | undefined;

  constructor(
    readonly spec: VectorIndexSpec,
    readonly need: Need,
    private readonly column: IndexedColumn,
    private readonly checkpointer: Checkpointer,
    private readonly context: IndexContext,
  ) {
    this.dimensions = spec.dimensions;
    context.memory.tenants.add(this);
    this.runTask((pace) => this.restore(pace));
  }

  /** The serving graph, unless a scan of the rows would do as well. */
  get searchable(): Graph | undefined {
    const graph = this.serving?.graph;
    return graph && graph.vectors >= MIN_GRAPH_ROWS ? graph : undefined;
  }

  get heldBytes(): number {
    return (this.serving?.graph.bytes ?? 0) + (this.successor?.graph.bytes ?? 0);
  }

  get comingBytes(): number {
    return this.task ? Math.max(0, this.grantedBytes - (this.successor?.graph.bytes ?? 0)) : 0;
  }

  /** A successor's rows are not pending while the serving graph has them. */
  get pendingRows(): number {
    if (this.serving) return this.serving.graph.tail;
    if (!this.task && !this.retryTimer) return 0;
    if (this.deniedBytes > 0 && this.need === 'optional') return 0;
    const rows = this.column.rowCount();
    const graph = this.successor?.graph;
    return graph ? graph.tail + Math.max(1, rows - graph.live) : rows;
  }

  changed(key: Key, ts: number, row: Buffer | null): void {
    const { serving, successor } = this;
    const vector = this.column.vectorOf(row);
    const sizeBefore = serving?.graph.size ?? 0;
    this.column.reached(ts);
    try {
      serving?.graph.record(key, ts, vector);
      if (successor && (successor.copiedTo === undefined || key <= successor.copiedTo)) {
        successor.graph.record(key, ts, vector);
      }
    } catch (error) {
      this.fail(error);
    }
    this.untilReview -= serving ? serving.graph.size - sizeBefore : Number(Boolean(vector));
    if (this.untilReview <= 0) this.reviewIfDue();
  }

  collect(horizonTs: number): void {
    this.horizonTs = Math.max(this.horizonTs, horizonTs);
    this.column.reached(horizonTs);
    this.reviewIfDue();
  }

  backPressure(): Promise<void> | undefined {
    if (!this.isTailFull()) return undefined;
    if (!this.writers) {
      let admit = () => {};
      const waiting = new Promise<void>((resolve) => {
        admit = resolve;
      });
      this.writers = { waiting, admit };
    }
    return this.writers.waiting;
  }

  /** Stops, and saves the graph. */
  close(): Promise<void> {
    this.stop();
    return this.checkpointer.close();
  }

  /** Stops, and removes the checkpoint. */
  drop(): void {
    this.stop();
    this.checkpointer.discard();
  }

  evict(): void {
    this.abandon();
    this.checkpointer.release();
    this.waitForMemory();
  }

  private stop(): void {
    this.isStopped = true;
    this.context.memory.tenants.delete(this);
    this.abandon();
  }

  private async restore(pace: Pace): Promise<void> {
    const graph = await this.checkpointer.load(
      (coding) => this.createGraph(coding),
      (bytes) => this.askFor(Math.max(bytes, this.neededBytes)),
    );
    await pace.rest();
    if (!graph) return;
    this.dimensions = graph.coding.shape.dimensions;
    this.context.logger.info({ index: this.spec.id, nodes: graph.size }, 'loaded a vector checkpoint');
    await this.catchUp(graph, pace);
  }

  private reviewIfDue(): void {
    if (this.task || this.successor || this.retryTimer || this.isStopped) return;
    if (this.untilReview <= 0 || this.isWasteful()) this.runTask((pace) => this.review(pace));
  }

  /** Nodes from a checkpoint that is ahead of storage are given time to be claimed as the log is replayed. */
  private isWasteful(): boolean {
    const graph = this.serving?.graph;
    if (!graph) return false;
    graph.collect(this.horizonTs);
    const isReplayOver = performance.now() - this.openedAtMs >= this.context.graceMs;
    const garbage = graph.garbage + (isReplayOver ? graph.unclaimed : 0);
    if (garbage < Math.max(MIN_GRAPH_ROWS, MAX_GARBAGE_SHARE_WHEN_FULL * graph.size)) return false;
    return garbage >= MAX_GARBAGE_SHARE * graph.size || this.context.memory.isFull;
  }

  /** Decides from a sample of the rows whether the index should have a new graph, the same one, or none. */
  private async review(pace: Pace): Promise<void> {
    const present = this.serving?.graph;
    this.untilReview = 0;
    await pace.rest();
    const { vectors, rowsRead } = await (present ? this.column.randomRows(present, pace) : this.column.firstRows(pace));
    if (vectors.length < MIN_GRAPH_ROWS) {
      const missing = MIN_GRAPH_ROWS - vectors.length;
      this.untilReview += Math.max(missing, MIN_CHANGES_BETWEEN_COUNTS, rowsRead / ROWS_READ_PER_CHANGE);
      this.deniedBytes = 0;
      if (this.isWasteful()) this.discardServing();
      return;
    }
    const half = MIN_GRAPH_ROWS / 2;
    const dimensions = vectors[0]!.length / 4;
    const axes = await fitAxes(vectors.slice(0, half), pace);
    if (present?.coding.shape.dimensions === dimensions && !this.isWasteful()) {
      this.untilReview += Math.max(MIN_GRAPH_ROWS, REVIEW_GROWTH * present.size);
      if (!(await isFarBetter(axes, present.coding.axes, vectors.slice(half), pace))) return;
    }
    this.dimensions = dimensions;
    if (!this.makeRoom()) return;
    this.context.logger.info({ index: this.spec.id, replacing: present?.size ?? 0 }, 'building a vector graph');
    const shape = shapeFor(dimensions, this.spec.m);
    await this.catchUp(this.createGraph({ shape, axes, normalise: this.spec.metric === Metric.COSINE }), pace);
    // The first rows of a table may be unlike the rest, so a first graph is reviewed at once.
    this.untilReview = present ? Math.max(MIN_GRAPH_ROWS, REVIEW_GROWTH * present.live) : 0;
  }

  /** What a new graph would take. */
  private get neededBytes(): number {
    return this.column.rowCount() * bytesPerRow(shapeFor(this.dimensions, this.spec.m));
  }

  private askFor(bytes: number): boolean {
    if (!this.context.memory.allows(bytes, this.need)) return false;
    this.grantedBytes = bytes;
    this.deniedBytes = 0;
    return true;
  }

  /** Whether a new graph can be built now. If not, one that is needed is tried for again. */
  private makeRoom(): boolean {
    if (this.askFor(this.neededBytes)) return true;
    if (this.isWasteful()) this.discardServing();
    if (!this.serving) this.waitForMemory();
    return false;
  }

  private waitForMemory(): void {
    const { logger, memory } = this.context;
    const bytes = this.neededBytes;
    if (this.deniedBytes === 0) logger.warn({ index: this.spec.id, bytes }, 'a vector graph must wait for memory');
    this.deniedBytes = bytes;
    this.retryTimer = setTimeout(() => {
      this.retryTimer = undefined;
      this.untilReview = 0;
      const hasShrunk = this.column.rowCount() < MIN_GRAPH_ROWS;
      if (hasShrunk || memory.allows(this.neededBytes, this.need)) this.runTask((pace) => this.restore(pace));
      else this.waitForMemory();
    }, ASK_AGAIN_MS).unref();
  }

  private createGraph(coding: Coding): Graph {
    const { linkers, segmentNodes, background } = this.context;
    const rows: FacetSource = {
      rowAt: (key, ts) => this.column.rowAt(key, ts),
      inBackground: (cancellation, task) =>
        void task(background.pace(cancellation)).catch((error) => cancellation.reason ?? this.fail(error)),
    };
    const listener = { progressed: () => this.progressed(), failed: (error: Error) => this.fail(error) };
    return new Graph(coding, { linkers, segmentNodes, listener, rows });
  }

  private async catchUp(graph: Graph, pace: Pace): Promise<void> {
    const successor: Generation = { graph, copiedTo: '', tailLimit: new TailLimit(graph) };
    this.successor = successor;
    graph.link();
    while (successor.copiedTo !== undefined) {
      if (pace.due()) await pace.rest();
      successor.copiedTo = this.column.copyPage(graph, successor.copiedTo, this.horizonTs);
    }
    successor.tailLimit.start();
    this.progressed();
  }

  private progressed(): void {
    const { serving, successor } = this;
    const tolerableTail = serving ? Math.max(serving.graph.tail, MAX_TAIL_ROWS) : Infinity;
    if (successor && successor.copiedTo === undefined && successor.graph.tail <= tolerableTail) {
      serving?.graph.retire();
      this.serving = successor;
      this.successor = undefined;
      this.context.logger.debug({ index: this.spec.id, nodes: successor.graph.size }, 'a vector graph is serving');
      this.reviewIfDue();
    }
    if (this.serving) this.checkpointer.watch(this.serving.graph);
    this.admitWriters();
  }

  private isTailFull(): boolean {
    return Boolean(this.serving?.tailLimit.isReached || this.successor?.tailLimit.isReached);
  }

  private admitWriters(): void {
    if (!this.writers || this.isTailFull()) return;
    this.writers.admit();
    this.writers = undefined;
  }

  private runTask(action: (pace: Pace) => Promise<void>): void {
    const task = new Cancellation();
    this.task = task;
    this.grantedBytes = 0;
    action(this.context.background.pace(task)).then(
      () => {
        if (task.reason) return;
        this.task = undefined;
        this.reviewIfDue();
      },
      (error) => task.reason ?? this.fail(error),
    );
  }

  /** Such as for lack of memory. Searches scan the table, which is slow but right, until a later try succeeds. */
  private fail(error: unknown): void {
    if (this.isStopped) return;
    this.context.logger.error({ index: this.spec.id, err: error }, 'a vector graph failed and will be rebuilt');
    this.abandon();
    this.checkpointer.discard();
    this.retryTimer = setTimeout(() => {
      this.retryTimer = undefined;
      this.untilReview = 0;
      this.reviewIfDue();
    }, this.context.graceMs).unref();
  }

  private discardServing(): void {
    this.serving?.graph.retire();
    this.serving = undefined;
    this.checkpointer.discard();
    this.admitWriters();
  }

  private abandon(): void {
    clearTimeout(this.retryTimer);
    this.retryTimer = undefined;
    this.task?.cancel(new Error('the vector index has stopped'));
    this.task = undefined;
    this.serving?.graph.retire();
    this.successor?.graph.retire();
    this.serving = undefined;
    this.successor = undefined;
    this.admitWriters();
  }
}
