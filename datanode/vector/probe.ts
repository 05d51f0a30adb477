/** One search's query, aimed at one segment, and what it would cost to go on there in each way. */
import { Metric } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import type { Search } from './api.js';
import { type Effort, effortFor } from './dials.js';
import type { Graph } from './graph.js';
import type { Searcher, Segment } from './segment.js';
import { MAX_DRAWS, Sieve } from './sieve.js';
import { Gauge } from './wasm.js';

/** In nanoseconds, roughly. Only their ratios matter. */
export const COST_NS = {
  /** To score a node. */
  node: 60,
  dimension: 0.15,
  roughBound: 15,
  sweptNode: 1.5,
  testedValue: 30,
  row: 3000,
  listedKey: 1000,
};
/** How many nodes a walk scores for each that it expands. */
const SCORED_PER_EXPANSION = 6;
/** The share of a scan's nodes that their rough bounds do not rule out. It varies widely with the data. */
const CLOSELY_BOUNDED_SHARE = 0.4;
/** A step of half a millisecond or so. */
const STEP_NS = 500_000;
/** Within the kernel's MAX_RESULTS. */
export const MAX_STEP_NODES = 4096;

/** The exact cosine distance rounds its products to float32. */
const COSINE_ROUNDING = 1.2e-7;
/** Keeps the kernel from dividing by zero. */
const LEAST_LONGEST = 1e-15;

/** Nodes of one segment, in order of their bounds. */
export interface Supply {
  readonly probe: Probe;
  /** Works towards knowing the next node, or that it lies beyond `limit`. Only a walk can be lost. */
  prepare(limit: number): 'ready' | 'paused' | 'lost';
  /** Once ready: the least distance, as SQL gives it, that the next row could have. Infinity if there is none. */
  readonly bound: number;
  /** Once ready, and if `bound` is within the limit. */
  take(): Key;
}

export class Probe implements Searcher {
  parked: Searcher['parked'] = [];
  /** Nodes that arrive or are linked after the search began change nothing that its snapshot sees. */
  readonly linked: number;
  readonly size: number;
  readonly sieve: Sieve | undefined;
  /** The share of the nodes that are thought to pass the filter. */
  readonly share: number;
  /** What it costs to score a node. */
  readonly scoreNs: number;
  /** How many nodes a step may score. */
  readonly stepNodes: number;
  /** How many nodes the walk has met that fail the filter. */
  turnedDown = 0;
  /** The inner product that is at a PRODUCT estimate of 0. */
  private greatestProduct = 0;

  constructor(
    readonly segment: Segment,
    readonly search: Search,
    private readonly ts: number,
  ) {
    this.linked = segment.linked;
    this.size = segment.size;
    this.sieve = search.tests.length > 0 && this.size > 0 ? new Sieve(segment, search.tests, ts) : undefined;
    this.share = this.sieve?.estimateShare(this.size) ?? 1;
    this.scoreNs = COST_NS.node + COST_NS.dimension * segment.coding.shape.dimensions;
    this.stepNodes = Math.min(MAX_STEP_NODES, Math.ceil(STEP_NS / this.scoreNs));
  }

  /** To be called first. False if the query cannot be coded. */
  aim(graph: Graph): boolean {
    const { segment, search } = this;
    const length = segment.aim(this, search.query, search.metric !== Metric.EUCLIDEAN);
    const longest = Math.max(graph.longest, LEAST_LONGEST);
    const isAsCoded = search.metric === Metric.EUCLIDEAN || graph.coding.normalise;
    const gauge = search.metric === Metric.DOT ? Gauge.product : isAsCoded ? Gauge.position : Gauge.direction;
    segment.kernel.startSearch(this.ts, gauge, longest);
    this.greatestProduct = length * longest;
    return length >= 0;
  }

  admits(node: number): boolean {
    if (this.sieve!.admits(node)) return true;
    this.turnedDown++;
    return false;
  }

  isOverdue(): boolean {
    return this.sieve!.isOverdue;
  }

  /** If the row's newest node is here and is visible, adds it to `nodes`, unless it fails the filter. */
  place(key: Key, nodes: number[]): boolean {
    const node = this.segment.latest.get(key);
    if (node === undefined || node >= this.size || !this.segment.isVisible(node, this.ts)) return false;
    if (this.sieve?.mayAdmit(node) ?? true) nodes.push(node);
    return true;
  }

  /** From a bound of the kernel's. Between vectors of length 1, the cosine distance is half the squared Euclidean one. */
  asDistance(bound: number): number {
    const { metric } = this.search;
    if (metric === Metric.DOT) return this.greatestProduct * (bound / 2 - 1);
    const distance = Math.max(bound, 0);
    return metric === Metric.COSINE ? (distance * distance) / 2 - COSINE_ROUNDING : distance;
  }

  effortFor(rows: number): Effort {
    return effortFor(rows, this.search.efSearch, this.share);
  }

  /** A low estimate of the nodes that pass. A sample with few matches says only that they are rare. */
  get fewestMatches(): number {
    return this.sieve ? Math.max(0, this.share - 2 / MAX_DRAWS) * this.size : 0;
  }

  /** At worst, if the nodes that pass are spread evenly. */
  walkNs(effort: Effort): number {
    return (effort.most / this.share) * (SCORED_PER_EXPANSION * this.scoreNs + this.rowNsPerNode);
  }

  /** To score the nodes that pass, once they are known. */
  get scanNs(): number {
    return this.share * this.size * (COST_NS.roughBound + CLOSELY_BOUNDED_SHARE * this.scoreNs);
  }

  /** To find the nodes that pass by testing them all. */
  get sweepNs(): number {
    if (!this.sieve || this.sieve.matches) return 0;
    return this.size * (COST_NS.sweptNode + this.rowNsPerNode) + this.sieve.valuesToTest * COST_NS.testedValue;
  }

  /** What testing a node costs on average, for the rows that facets do not cover. */
  get rowNsPerNode(): number {
    return this.sieve ? (this.sieve.rowsToRead / this.size) * COST_NS.row : 0;
  }
}
