/**
 * Supplies nodes by scoring every one that passes the filter, so that none can be missed.
 *
 * All get a rough bound first, from one cache line each. Codes are read only for those whose rough bound leaves them
 * a chance to be among the nearest.
 */
import type { Key } from '../../shared/codec/keys.js';
import { Candidates } from './candidates.js';
import { MAX_STEP_NODES, type Probe, type Supply } from './probe.js';

const DEEPENING = 4;
/** How many are bounded closely before the threshold is looked at again. */
const BATCH_NODES = 128;
/** How many rough bounds a step may look at. */
const STEP_BOUNDS = 262_144;
/** Stands in for the rough bound of a node that has its close one. */
const DONE = Number.NaN;
const MAX_SPARE_BYTES = 4 * 1024 * 1024;

/** Which nodes a scan is of: those of a list, or those of a range that pass the filter. */
export type ScanExtent = readonly number[] | { readonly start: number; readonly end: number };

/** Two views of one memory, laid out as the kernel's results are: a node, and its rough bound. */
interface Pairs {
  readonly nodes: Uint32Array;
  readonly bounds: Float32Array;
}

function pairsOf(length: number): Pairs {
  const nodes = new Uint32Array(length);
  return { nodes, bounds: new Float32Array(nodes.buffer) };
}

const NO_PAIRS = pairsOf(0);

/** The memory of a scan that has ended, for the next to use. */
let spare: Pairs | undefined;

/** The greatest of the least `count` numbers that it has been offered. */
class Threshold {
  /** Negated, so that the greatest is first. */
  private readonly least = new Candidates();
  /** Infinity until it has been offered enough. */
  value = Infinity;

  constructor(private readonly count: number) {}

  offer(number: number): void {
    if (!(number < this.value)) return;
    const { least } = this;
    if (least.size === this.count) least.pop();
    least.push(-number, 0);
    if (least.size === this.count) this.value = -least.lowestBound;
  }
}

export class Scan implements Supply {
  bound = Infinity;
  private pairs = spare ?? NO_PAIRS;
  private length = 0;
  /** How far the extent has been gone through, and where it ends. */
  private gathered: number;
  private readonly end: number;
  /** The nodes that have their close bounds. */
  private readonly candidates = new Candidates();
  private stage: 'gathering' | 'seeding' | 'refining' | 'settled' = 'gathering';
  /** Where seeding or refining has got to among the pairs. */
  private at = 0;
  /** Of rough bounds: the nodes within it are bounded closely first, to give `close` a good start. */
  private readonly seeds: Threshold;
  /** Of close bounds, for the next `depth` nodes. Once settled, no node that is left has a rough bound within it. */
  private close: Threshold;

  constructor(
    readonly probe: Probe,
    private readonly extent: ScanExtent,
    private depth: number,
  ) {
    this.gathered = 'start' in extent ? extent.start : 0;
    this.end = 'start' in extent ? extent.end : extent.length;
    spare = undefined;
    this.seeds = new Threshold(depth);
    this.close = new Threshold(depth);
  }

  prepare(limit: number): 'ready' | 'paused' {
    for (;;) {
      if (this.stage !== 'settled' && !this.settle()) return 'paused';
      const lowest = this.candidates.lowestBound;
      this.bound = this.probe.asDistance(Math.min(lowest, this.close.value));
      if (lowest <= this.close.value || this.bound > limit) return 'ready';
      this.deepen();
    }
  }

  take(): Key {
    return this.probe.segment.keys[this.candidates.pop()]!;
  }

  /** Nothing else may be called afterwards. */
  release(): void {
    const bytes = this.pairs.nodes.byteLength;
    if (bytes <= MAX_SPARE_BYTES && bytes > (spare?.nodes.byteLength ?? 0)) spare = this.pairs;
  }

  /** False if that takes another call. */
  private settle(): boolean {
    this.probe.segment.enter(this.probe);
    if (this.stage === 'gathering') {
      this.gather();
      if (this.gathered < this.end) return false;
      this.stage = 'seeding';
    }
    if (this.stage === 'seeding') {
      if (!this.refineWithin(this.seeds)) return false;
      this.stage = 'refining';
    }
    if (!this.refineWithin(this.close)) return false;
    this.stage = 'settled';
    return true;
  }

  private gather(): void {
    const { kernel, resultNodes, resultBounds } = this.probe.segment;
    kernel.boundRoughly(this.pickNodes(resultNodes));
    const added = 2 * kernel.resultCount();
    this.reserve(this.length + added);
    this.pairs.nodes.set(resultNodes.subarray(0, added), this.length);
    this.length += added;
    const { seeds } = this;
    for (let at = 1; at < added; at += 2) seeds.offer(resultBounds[at]!);
  }

  /** Writes the extent's next nodes to the even indexes of `into`. Returns how many. */
  private pickNodes(into: Uint32Array): number {
    const { extent, gathered, end } = this;
    const { sieve } = this.probe;
    const isRange = 'start' in extent;
    if (isRange && sieve) {
      this.gathered = sieve.sweep(gathered, end, into, MAX_STEP_NODES);
      return sieve.swept;
    }
    const count = Math.min(end - gathered, MAX_STEP_NODES);
    for (let index = 0; index < count; index++)
      into[2 * index] = isRange ? gathered + index : extent[gathered + index]!;
    this.gathered += count;
    return count;
  }

  /** One pass over the pairs, which gives close bounds to those within the threshold. False if it is not finished. */
  private refineWithin(threshold: Threshold): boolean {
    const { length, candidates, close, probe } = this;
    const { nodes, bounds } = this.pairs;
    const { kernel, resultNodes, resultBounds } = probe.segment;
    const stop = Math.min(length, this.at + 2 * STEP_BOUNDS);
    let { at } = this;
    for (let scored = 0; at < stop && scored < probe.stepNodes; ) {
      const within = threshold.value;
      let picked = 0;
      for (; at < stop && picked < 2 * BATCH_NODES; at += 2) {
        if (!(bounds[at + 1]! <= within)) continue;
        bounds[at + 1] = DONE;
        resultNodes[picked] = nodes[at]!;
        picked += 2;
      }
      kernel.boundClosely(picked / 2);
      for (let pair = 0; pair < picked; pair += 2) {
        candidates.push(resultBounds[pair + 1]!, resultNodes[pair]!);
        close.offer(resultBounds[pair + 1]!);
      }
      scored += picked / 2;
    }
    this.at = at < length ? at : 0;
    return at >= length;
  }

  private deepen(): void {
    this.depth *= DEEPENING;
    this.close = new Threshold(this.depth);
    for (const bound of this.candidates.bounds) this.close.offer(bound);
    this.stage = 'refining';
  }

  private reserve(length: number): void {
    const { nodes } = this.pairs;
    if (length <= nodes.length) return;
    this.pairs = pairsOf(2 * length);
    this.pairs.nodes.set(nodes.subarray(0, this.length));
  }
}
