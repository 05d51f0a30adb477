/** Guesses, from the form of a condition alone, how much of an index it leaves to read. */
import type { IndexLayout } from '../../catalog/layout.js';
import { type KeyCondition, type KeyTest, restrictTo, valueCount } from './key-condition.js';

/** Shares of a table's rows. Only their order, and their ratios to the costs in choose.ts, matter. */
const SHARE = {
  uniqueKey: 1e-9,
  value: 0.01,
  boundedRange: 0.015,
  manyValues: 0.25,
  openRange: 0.3,
  notNull: 0.9,
};

export interface Estimate {
  /** From 0 to 1. */
  readonly share: number;
  /** How many leading parts of the index help. */
  readonly parts: number;
}

const EVERYTHING: Estimate = { share: 1, parts: 0 };

/** Keeps the work linear when a long AND holds a long OR. */
const MAX_INHERITED_TESTS = 32;

/** `inherited` are tests from enclosing ANDs: in `a = 1 AND (b = 2 OR b = 3)`, each branch may count on `a = 1`. */
export function estimate(condition: KeyCondition, index: IndexLayout, inherited: readonly KeyTest[] = []): Estimate {
  if ('position' in condition) return estimateTests([...inherited, condition], index);
  if (condition.kind === 'or') {
    let total = 0;
    let parts = 0;
    let widest = 0;
    for (const term of condition.terms) {
      const branch = estimate(term, index, inherited);
      if (branch.parts === 0) return EVERYTHING;
      total += branch.share;
      widest = Math.max(widest, branch.share);
      parts = Math.max(parts, branch.parts);
    }
    // However many narrow branches there are, they count as a list of values does.
    return { share: Math.min(total, widest < SHARE.manyValues ? SHARE.manyValues : SHARE.notNull), parts };
  }
  const tests = [...inherited, ...condition.terms.filter((term) => 'position' in term)];
  let best = estimateTests(tests, index);
  for (const term of condition.terms) {
    if ('position' in term) continue;
    const other = estimate(term, index, tests.slice(0, MAX_INHERITED_TESTS));
    if (other.share < best.share) best = other;
  }
  return best;
}

/** Whether the condition gives one value, other than NULL, to each part of a unique index. */
export function namesOneRow(condition: KeyCondition, index: IndexLayout): boolean {
  const positions = index.parts.map((part) => part.position);
  const relevant = restrictTo(condition, positions);
  return relevant !== undefined && estimate(relevant, index).share <= SHARE.uniqueKey;
}

/** For tests that must all hold. */
function estimateTests(tests: readonly KeyTest[], index: IndexLayout): Estimate {
  let share = 1;
  let keys = 1;
  for (const [parts, { position }] of index.parts.entries()) {
    const own = tests.filter((test) => test.position === position);
    if (own.length === 0) return { share, parts };
    const values = own.reduce((least, test) => Math.min(least, valueCount(test)), Infinity);
    if (values === Infinity) return { share: share * rangeShare(own), parts: parts + 1 };
    share *= Math.min(values * SHARE.value, SHARE.manyValues);
    keys *= values;
  }
  const unique = index.unique && !tests.some((test) => test.kind === 'null');
  return { share: unique ? Math.min(share, keys * SHARE.uniqueKey) : share, parts: index.parts.length };
}

function rangeShare(tests: readonly KeyTest[]): number {
  const bounds = (sign: string) =>
    tests.some((test) => test.kind === 'like' || (test.kind === 'compare' && test.operator.startsWith(sign)));
  const below = bounds('>');
  const above = bounds('<');
  if (below && above) return SHARE.boundedRange;
  return below || above ? SHARE.openRange : SHARE.notNull;
}
