import type { Result } from './answer.js';

export const TRAFFIC_SQL = 'SELECT NODE_ID, UP_TO_SECONDS, STATEMENTS FROM information_schema.CLUSTER_TRAFFIC';

export interface Moment {
  readonly atMs: number;
  readonly perSecond: number;
  readonly medianMs: number;
  readonly slowestHundredthMs: number;
}

/** Takes statements to be spread evenly within their bucket. */
function quantileMs(buckets: readonly (readonly [upToSeconds: number, count: number])[], rank: number): number {
  let below = 0;
  let lower = 0;
  for (const [upper, count] of buckets) {
    if (count > 0 && below + count >= rank) {
      return 1000 * (upper === Infinity ? lower : lower + ((upper - lower) * (rank - below)) / count);
    }
    below += count;
    lower = upper;
  }
  return 0;
}

/** Turns the coordinators' running totals into rates. */
export class TrafficMeter {
  private last: { readonly atMs: number; readonly totals: ReadonlyMap<string, number> } | undefined;

  /** Undefined the first time. A coordinator counts from the second time that it is seen. */
  next({ rows }: Result, atMs: number): Moment | undefined {
    const { last } = this;
    const totals = new Map<string, number>();
    const added = new Map<number, number>();
    for (const [node, upTo, statements] of rows) {
      const key = `${node} ${upTo}`;
      const total = Number(statements);
      const bound = Number(upTo ?? Infinity);
      totals.set(key, total);
      added.set(bound, (added.get(bound) ?? 0) + Math.max(0, total - (last?.totals.get(key) ?? total)));
    }
    this.last = { atMs, totals };
    if (!last) return undefined;
    const buckets = [...added].sort(([a], [b]) => a - b);
    const count = buckets.reduce((sum, [, statements]) => sum + statements, 0);
    return {
      atMs,
      perSecond: (1000 * count) / (atMs - last.atMs),
      medianMs: quantileMs(buckets, 0.5 * count),
      slowestHundredthMs: quantileMs(buckets, 0.99 * count),
    };
  }
}
