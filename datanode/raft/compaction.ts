import type { ReplicaLog } from './log.js';
import { membersOf } from './membership.js';
import type { RaftTuning } from './tuning.js';

/** Cuts are small and frequent, so that no commit waits behind a long run of deletes. */
const MAX_CUT_ENTRIES = 5000;
/** A cut is worth a write once it frees this share of the thresholds for a flush. */
const MIN_CUT_SHARE = 1 / 32;

/** Where a replica stands, as indexes into its log. */
export interface LogUse {
  readonly applied: number;
  readonly durable: number;
  /** The last entry that every live follower holds. */
  readonly followers: number;
}

function spans(log: ReplicaLog, from: number, to: number, entries: number, bytes: number): boolean {
  return to > from && (to - from >= entries || log.bytesBetween(from, to) >= bytes);
}

/** Whether the state machine's flushing is what keeps the log long. */
export function needsFlush(log: ReplicaLog, { applied, durable }: LogUse, tuning: RaftTuning): boolean {
  return spans(log, durable, applied, tuning.compactEntries, tuning.compactBytes);
}

/** The last entry that the tail can do without. */
function beforeTail(log: ReplicaLog, applied: number, tuning: RaftTuning): number {
  if (membersOf(log.latestMembership).length === 1) return applied;
  let low = Math.max(log.base.index, applied - tuning.tailEntries);
  let high = applied;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (log.bytesBetween(middle, applied) <= tuning.tailBytes) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * The entry through which to cut the log now, if any. A follower that is taking a snapshot stands before the start of
 * the log, so nothing is cut until it has caught up: otherwise it would need the next snapshot as soon as it had this.
 */
export function nextCut(log: ReplicaLog, use: LogUse, tuning: RaftTuning): number | undefined {
  const first = log.base.index;
  const isOverlong = spans(log, first, log.lastIndex, tuning.maxLogEntries, tuning.maxLogBytes);
  const limit = Math.min(use.durable, beforeTail(log, use.applied, tuning), isOverlong ? use.applied : use.followers);
  const isWorthIt = spans(
    log,
    first,
    limit,
    tuning.compactEntries * MIN_CUT_SHARE,
    tuning.compactBytes * MIN_CUT_SHARE,
  );
  return isWorthIt ? Math.min(limit, first + MAX_CUT_ENTRIES) : undefined;
}
