/** Supplies nodes by walking a segment's graph, with the filter inside the walk. */
import type { Key } from '../../shared/codec/keys.js';
import { Candidates } from './candidates.js';
import type { Effort } from './dials.js';
import type { Probe, Supply } from './probe.js';
import { Outcome } from './wasm.js';

const WIDENING = 1.5;
/** A few rows past `rank` are taken just to settle near-ties, and do not call for a wider walk. */
const NEAR_TIES = 2;
/** A walk is in a desert once it has turned down this many nodes, and this many times what the sample led it to expect. */
const MIN_DESERT_NODES = 48;
const DESERT_FACTOR = 4;

/**
 * It is lost, and must give way to a scan, when that would be cheaper, when the links lead no further, or in a desert:
 * where few of the rows around the query pass the filter. The nearest that do may then lie in any direction, and a
 * walk would settle for those on the side where it first got out.
 */
export class Walk implements Supply {
  bound = Infinity;
  private readonly candidates = new Candidates();
  private hasEntered = false;
  private isSettled = false;
  private found = 0;
  private taken = 0;

  constructor(
    readonly probe: Probe,
    private effort: Effort,
  ) {}

  prepare(limit: number): 'ready' | 'paused' | 'lost' {
    const { probe } = this;
    for (;;) {
      if (!this.isSettled) {
        const outcome = this.advance();
        if (outcome === Outcome.exhausted || this.isInDesert()) return 'lost';
        if (outcome === Outcome.paused) return this.hasOverspent() ? 'lost' : 'paused';
        this.isSettled = true;
      }
      this.bound = probe.asDistance(this.candidates.lowestBound);
      if (this.bound > limit || this.taken < this.effort.rank + NEAR_TIES) return 'ready';
      this.effort = probe.effortFor(Math.ceil(WIDENING * this.taken));
      this.isSettled = false;
      if (probe.walkNs(this.effort) > probe.sweepNs + probe.scanNs) return 'lost';
    }
  }

  take(): Key {
    this.taken++;
    return this.probe.segment.keys[this.candidates.pop()]!;
  }

  private advance(): Outcome {
    const { probe, candidates } = this;
    const { segment, sieve } = probe;
    const { kernel, resultNodes, resultBounds } = segment;
    const { rank, least, most, stretch, upperBreadth } = this.effort;
    segment.enter(probe);
    if (!this.hasEntered) kernel.enterGraph(probe.linked, upperBreadth);
    this.hasEntered = true;
    sieve?.startStep();
    const outcome = kernel.advance(rank, least, most, stretch, sieve !== undefined, probe.stepNodes);
    const count = kernel.resultCount();
    for (let at = 0; at < 2 * count; at += 2) candidates.push(resultBounds[at + 1]!, resultNodes[at]!);
    this.found += count;
    return outcome;
  }

  private isInDesert(): boolean {
    const { turnedDown, share } = this.probe;
    return turnedDown >= MIN_DESERT_NODES && turnedDown > (DESERT_FACTOR * (this.found + 1) * (1 - share)) / share;
  }

  private hasOverspent(): boolean {
    const { probe } = this;
    return probe.segment.kernel.scoredCount() * probe.scoreNs > probe.sweepNs + probe.scanNs;
  }
}
