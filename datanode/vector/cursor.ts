/** The resumable search: walks and scans of each segment feed one heap, from which rows leave nearest first. */
import type { Key } from '../../shared/codec/keys.js';
import type { NearestCursor } from './api.js';
import { Candidates } from './candidates.js';
import { type Effort, effortFor } from './dials.js';
import type { Graph } from './graph.js';
import type { Searcher, Segment } from './segment.js';
import { Outcome } from './wasm.js';

/** Scoring a node costs about as much as reading its codes and this many bytes more. */
const NODE_OVERHEAD_BYTES = 1000;
/** Half a millisecond or so of scoring. It keeps a step below the kernel's MAX_RESULTS, too. */
const STEP_BYTES = 4_000_000;
/** A larger LIMIT is reached by widening, so that a distance cut-off can end the search first. */
const MAX_FIRST_RANK = 128;
const WIDENING = 1.5;
/** A scan is cheaper than a walk that may expand more than this share of the nodes. */
const MAX_WALKED_SHARE = 0.25;
/** The exact cosine distance rounds its products to float32. */
const COSINE_ROUNDING = 1.2e-7;

/** One segment's part in a search: a scan of its tail, and a walk of the rest that may give way to a scan. */
class SegmentSearch implements Searcher {
  parked: Searcher['parked'] = [];
  /** Nodes that arrive or are linked after the search began change nothing that its snapshot sees. */
  private readonly linked: number;
  private scanFrom: number;
  private scanTo: number;
  /** The nodes that the walk has given; undefined once there is no walk. */
  private walked: number[] | undefined;
  /** After the walk: a 1 for each of those nodes. */
  private given: Uint8Array | undefined;
  private settledFor: Effort | undefined;

  constructor(
    readonly segment: Segment,
    private readonly offer: (bound: number, node: number) => void,
  ) {
    this.linked = segment.linked;
    this.scanFrom = this.linked;
    this.scanTo = segment.size;
  }

  /** Whether every visible node has been offered, once `needsStep` is false. */
  get isComplete(): boolean {
    return this.walked === undefined;
  }

  /** False if the query cannot be coded. */
  start(query: Uint8Array, ts: number, effort: Effort): boolean {
    if (!this.segment.aim(this, query)) return false;
    this.segment.kernel.startSearch(ts, this.linked, effort.upperBreadth);
    this.walked = [];
    return true;
  }

  needsStep(effort: Effort): boolean {
    return this.scanFrom < this.scanTo || (this.walked !== undefined && this.settledFor !== effort);
  }

  /** Scores `budget` nodes at most. Returns whether it used them all. */
  step(effort: Effort, budget: number): boolean {
    const { kernel } = this.segment;
    this.segment.enter(this);
    if (this.scanFrom < this.scanTo) {
      const end = Math.min(this.scanTo, this.scanFrom + budget);
      kernel.scan(this.scanFrom, end);
      this.scanFrom = end;
      this.offerResults();
      return end < this.scanTo;
    }
    let outcome: Outcome = Outcome.exhausted;
    if (effort.most <= MAX_WALKED_SHARE * this.linked) {
      outcome = kernel.advance(effort.rank, effort.least, effort.most, effort.stretch, budget);
      this.offerResults();
    }
    if (outcome === Outcome.settled) this.settledFor = effort;
    else if (outcome === Outcome.exhausted) this.scanTheRest();
    return outcome === Outcome.paused;
  }

  /** This also reaches any node that no link leads to. */
  private scanTheRest(): void {
    if (this.walked!.length > 0) this.given = new Uint8Array(this.linked);
    for (const node of this.walked!) this.given![node] = 1;
    this.walked = undefined;
    this.scanFrom = 0;
    this.scanTo = this.linked;
  }

  private offerResults(): void {
    const { kernel, resultNodes, resultBounds } = this.segment;
    for (let at = 0, end = 2 * kernel.resultCount(); at < end; at += 2) {
      const node = resultNodes[at]!;
      if (this.given?.[node]) continue;
      if (node < this.linked) this.walked?.push(node);
      this.offer(resultBounds[at + 1]!, node);
    }
  }
}

export class Cursor implements NearestCursor {
  paused = false;
  bound = -Infinity;
  private readonly searches: SegmentSearch[];
  private readonly candidates = new Candidates();
  private readonly isCosine: boolean;
  private readonly stepNodes: number;
  private strays: Iterator<Key, undefined> | undefined;
  private effort: Effort;
  private pulled = 0;

  /** Undefined if the query has no place in the graph. */
  static open(graph: Graph, ts: number, query: Uint8Array, k: number, efSearch: number): Cursor | undefined {
    if (query.length !== 4 * graph.coding.shape.dimensions) return undefined;
    const cursor = new Cursor(graph, ts, k, efSearch);
    if (cursor.searches.every((search) => search.start(query, ts, cursor.effort))) return cursor;
    cursor.close();
    return undefined;
  }

  private constructor(
    graph: Graph,
    ts: number,
    k: number,
    private readonly efSearch: number,
  ) {
    const { segments, coding, strays } = graph;
    const count = segments.length;
    this.searches = segments.map(
      (segment, index) =>
        new SegmentSearch(segment, (bound, node) => this.candidates.push(bound, node * count + index)),
    );
    this.isCosine = coding.normalise;
    this.stepNodes = Math.ceil(STEP_BYTES / (coding.shape.dimensions + NODE_OVERHEAD_BYTES));
    this.strays = strays.size > 0 ? strays.visibleAt(ts) : undefined;
    this.effort = effortFor(Math.max(1, Math.min(k, MAX_FIRST_RANK)), efSearch);
  }

  next(limit: number): Key | undefined {
    this.paused = false;
    const stray = this.strays?.next().value;
    if (stray !== undefined) return stray;
    this.strays = undefined;
    for (;;) {
      this.paused = !this.gather();
      if (this.paused) return undefined;
      const lowest = this.candidates.lowestBound;
      if (lowest === Infinity && this.isComplete()) {
        this.bound = Infinity;
        return undefined;
      }
      this.bound = this.asDistance(lowest);
      if (this.bound > limit) return undefined;
      if (this.isDeepEnough() || this.isComplete()) return this.take();
      this.effort = effortFor(Math.ceil(WIDENING * this.pulled), this.efSearch);
    }
  }

  close(): void {
    for (const search of this.searches) search.segment.leave(search);
  }

  /** Brings every segment's search up to the present effort. False if that takes another call. */
  private gather(): boolean {
    for (const search of this.searches) {
      while (search.needsStep(this.effort)) if (search.step(this.effort, this.stepNodes)) return false;
    }
    return true;
  }

  private isComplete(): boolean {
    return this.searches.every((search) => search.isComplete);
  }

  /** A few rows past `rank` are pulled just to settle near-ties, and do not call for a wider walk. */
  private isDeepEnough(): boolean {
    return this.pulled < this.effort.rank + 2;
  }

  private take(): Key {
    const item = this.candidates.pop();
    const count = this.searches.length;
    this.pulled++;
    return this.searches[item % count]!.segment.keys[Math.floor(item / count)]!;
  }

  /** Between vectors of length 1, the cosine distance is half the squared Euclidean one. */
  private asDistance(euclidean: number): number {
    const distance = Math.max(euclidean, 0);
    return this.isCosine ? (distance * distance) / 2 - COSINE_ROUNDING : distance;
  }
}
