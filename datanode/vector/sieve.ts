/** A search's tests, put to the nodes of one segment. */
import type { Row } from '../../shared/values/types.js';
import type { AttributeTest } from './api.js';
import { type Facet, FIRST_CODE, MAX_SHARED_VALUES, NO_NODE, OVERSIZED, UNREAD } from './facet.js';
import type { Facets } from './facets.js';
import type { Segment } from './segment.js';

const UNTESTED = 0;
const PASSES = 1;
const FAILS = 2;
const NO_VERDICTS: Uint8Array = Buffer.alloc(0);

/** Sampling ends at this many matches, or at the most draws. */
const SAMPLED_MATCHES = 12;
export const MAX_DRAWS = 256;
/** Its multiples spread evenly over any range, and fall in step with no pattern of rows. */
const GOLDEN_RATIO = 0.6180339887498949;
/** A step of a sweep ends after this many nodes. */
const STEP_NODES = 65_536;
/** A test can cost anything, so steps end by the clock too. Estimating cannot go on later, and has longer. */
const STEP_MS = 1;
const ESTIMATE_MS = 20;
const TESTS_PER_LOOK_AT_CLOCK = 16;

/** So many draws tell whether matches are rare enough for a census. */
const FIRST_DRAWS = 32;
/** The most values that a census tests, and the most nodes that it follows. It cannot pause. */
const MAX_CENSUS_VALUES = 4096;
const MAX_CENSUS_NODES = 4096;

/** Zeroed. From Node's pool of small buffers, since memory of its own would cost more than most searches' tests. */
function verdictsFor(codes: number): Uint8Array {
  return Buffer.allocUnsafe(codes).fill(UNTESTED);
}

interface Check {
  readonly test: AttributeTest;
  readonly facets: readonly Facet[];
  readonly values: Row;
  /** For a test of one attribute, by code: each value is tested once, however many rows have it. */
  readonly verdicts: Uint8Array;
}

/** It may admit nodes that the snapshot does not see. Of those that it sees, it turns down none that pass the tests. */
export class Sieve {
  /** How many nodes `sweep` last wrote. */
  swept = 0;
  /** Whether the present step has had its time. */
  isOverdue = false;
  /** Every node that it admits, if `estimateShare` found them to be few. */
  matches: number[] | undefined;
  private readonly facets: Facets;
  private readonly checks: Check[];
  private rowsRead = 0;
  private allowedMs = ESTIMATE_MS;
  private deadline = 0;
  private testsInStep = 0;

  constructor(
    private readonly segment: Segment,
    tests: readonly AttributeTest[],
    private readonly ts: number,
  ) {
    this.facets = segment.facets;
    this.checks = tests.map((test) => {
      const facets = test.attributes.map((attribute) => this.facets.of(attribute));
      const codes = facets.length === 1 ? facets[0]!.values.length : Infinity;
      const verdicts = codes <= MAX_SHARED_VALUES ? verdictsFor(codes) : NO_VERDICTS;
      return { test, facets, values: facets.map(() => null), verdicts };
    });
  }

  /** About how many rows a sweep of the whole segment would have to read. */
  get rowsToRead(): number {
    let rows = 0;
    for (const { facets } of this.checks) {
      for (const facet of facets) rows = Math.max(rows, facet.counts[UNREAD]! + facet.counts[OVERSIZED]!);
    }
    return rows;
  }

  /** About how many values a sweep would have to test. */
  get valuesToTest(): number {
    return this.checks[0]!.verdicts.length || this.segment.size;
  }

  startStep(): void {
    this.allowedMs = STEP_MS;
    this.deadline = 0;
    this.testsInStep = 0;
    this.isOverdue = false;
  }

  admits(node: number): boolean {
    const isStale = this.facets.isRevisedAfter(node, this.ts);
    for (const check of this.checks) {
      const verdict = isStale ? UNTESTED : this.byFacets(check, node);
      if (verdict === UNTESTED) return this.byRow(node);
      if (verdict === FAILS) return false;
    }
    return true;
  }

  /** As `admits`, but it reads no row and tests nothing once overdue, and so may admit more. */
  mayAdmit(node: number): boolean {
    return (
      this.isOverdue ||
      this.facets.isRevisedAfter(node, this.ts) ||
      this.checks.every((check) => this.byFacets(check, node) !== FAILS)
    );
  }

  /** The share of the first `size` nodes that it admits, judged from a sample or a census. Never 0. */
  estimateShare(size: number): number {
    let draws = 0;
    let matches = 0;
    while (draws < MAX_DRAWS && matches < SAMPLED_MATCHES && !this.isOverdue) {
      if (this.admits(Math.floor(((++draws * GOLDEN_RATIO) % 1) * size))) matches++;
      if (draws === FIRST_DRAWS && matches * size <= draws * MAX_CENSUS_NODES) this.matches = this.takeCensus();
      if (this.matches) return Math.max(this.matches.length, 0.5) / size;
    }
    return Math.max(matches, 0.5) / draws;
  }

  /**
   * Goes through some of the nodes from `start` to `end`, left out, and writes up to `most` that it admits to the even
   * indexes of `into`. Returns where to go on from.
   */
  sweep(start: number, end: number, into: Uint32Array, most: number): number {
    const { facets, verdicts } = this.checks[0]!;
    const { codes } = facets[0]!;
    const trusted = this.facets.lastRevisedTs > this.ts ? NO_VERDICTS : verdicts;
    const isDecisive = this.checks.length === 1;
    const stop = Math.min(end, start + STEP_NODES);
    let count = 0;
    let node = start;
    this.startStep();
    while (node < stop && count < most && !this.isOverdue) {
      const code = codes[node]!;
      const verdict = code < trusted.length ? trusted[code] : UNTESTED;
      if (verdict !== FAILS && ((verdict === PASSES && isDecisive) || this.admits(node))) into[2 * count++] = node;
      node++;
    }
    this.swept = count;
    return node;
  }

  /** Tells the facets what the search had to read without them. */
  close(entriesListed: number): void {
    const reads = this.rowsRead + entriesListed;
    if (reads === 0) return;
    for (const { facets } of this.checks) for (const facet of facets) this.facets.missed(facet, reads);
  }

  /** Tests each value of one attribute, and follows the chains of those that pass. Undefined if that will not do. */
  private takeCensus(): number[] | undefined {
    if (this.facets.lastRevisedTs > this.ts || this.rowsToRead > 0) return undefined;
    for (const check of this.checks) {
      const codes = this.passingCodes(check);
      if (!codes) continue;
      const { firsts, next } = check.facets[0]!;
      const nodes: number[] = [];
      for (const code of codes) for (let node = firsts[code]!; node !== NO_NODE; node = next[node]!) nodes.push(node);
      if (this.checks.length === 1) return nodes;
      const admitted = nodes.filter((node) => this.isOverdue || this.admits(node));
      return this.isOverdue ? undefined : admitted;
    }
    return undefined;
  }

  private passingCodes({ test, facets, values: row, verdicts }: Check): number[] | undefined {
    const { values, counts, lastDeathTs } = facets[0]!;
    if (facets.length > 1 || values.length > MAX_CENSUS_VALUES || lastDeathTs > this.ts) return undefined;
    const codes: number[] = [];
    let nodes = 0;
    for (let code = FIRST_CODE; code < values.length; code++) {
      if (this.isOverdue) return undefined;
      this.countTest();
      row[0] = values[code]!;
      const passes = test.passes(row);
      if (code < verdicts.length) verdicts[code] = passes ? PASSES : FAILS;
      if (!passes) continue;
      codes.push(code);
      nodes += counts[code]!;
      if (nodes > MAX_CENSUS_NODES) return undefined;
    }
    return codes;
  }

  /** UNTESTED if a value is not held. */
  private byFacets({ test, facets, values, verdicts }: Check, node: number): number {
    const first = facets[0]!.codes[node]!;
    const isShared = first < verdicts.length;
    if (isShared && verdicts[first] !== UNTESTED) return verdicts[first]!;
    for (let slot = 0; slot < facets.length; slot++) {
      const code = facets[slot]!.codes[node]!;
      if (code < FIRST_CODE) return UNTESTED;
      values[slot] = facets[slot]!.values[code]!;
    }
    this.countTest();
    const verdict = test.passes(values) ? PASSES : FAILS;
    if (isShared) verdicts[first] = verdict;
    return verdict;
  }

  /** Reads every attribute, even after a test has failed, so that the next search need not read the row. */
  private byRow(node: number): boolean {
    const { facets, ts } = this;
    const row = facets.rowOf(node, ts);
    if (!row) {
      this.buryIfDead(node);
      return false;
    }
    this.rowsRead++;
    this.countTest();
    let isAdmitted = true;
    for (const check of this.checks) {
      let isKnown = true;
      for (const [slot, facet] of check.facets.entries()) {
        const value = facets.read(facet, node, ts, row);
        if (value === undefined) isKnown = false;
        else check.values[slot] = value;
      }
      isAdmitted &&= !isKnown || check.test.passes(check.values);
    }
    return isAdmitted;
  }

  /** The clock starts at the first look, so that a short step never reads it. */
  private countTest(): void {
    if (++this.testsInStep % TESTS_PER_LOOK_AT_CLOCK !== 0) return;
    const now = performance.now();
    this.deadline ||= now + this.allowedMs;
    this.isOverdue = now > this.deadline;
  }

  private buryIfDead(node: number): void {
    const diedTs = this.segment.kernel.diedTs(node);
    if (diedTs > this.ts) return;
    for (const { facets } of this.checks) {
      for (const facet of facets) if (facet.codes[node] === UNREAD) facet.bury(node, diedTs);
    }
  }
}
