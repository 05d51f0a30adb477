/**
 * A locking read with a LIMIT, over several partitions.
 *
 * If each partition locked its own first n rows, one worker that takes a job from a queue would hide a job on every
 * other partition too. So a round first looks, without locks, for the key at which the n-th row of all lies, and then
 * locks only up to that key. The look is just a guess: what the locking read finds is the answer, and if that is too
 * little, another round goes on from the key.
 */
import type { Key } from '../../../shared/codec/keys.js';
import { scanKeyOf, scanOrder } from '../../../shared/plan/ordering.js';
import { mergeSorted } from '../merge.js';
import { BATCH_ROWS, noRows, type RowSource, type Run } from '../operator.js';
import { readPages, type ScanRequest } from './pages.js';
import { isEmpty, split } from './portions.js';
import type { Portion } from './routing.js';

export function lockFirstRows(scan: ScanRequest, portions: readonly Portion[], run: Run): RowSource {
  let wanted = scan.limit;
  let unread = portions;
  let round = noRows;

  const nextRound = async (): Promise<RowSource> => {
    const count = Math.min(wanted, BATCH_ROWS);
    const keys = await Promise.all(unread.map((portion) => peek({ ...scan, limit: count }, portion, run)));
    const all = keys.flat().sort();
    const last = all.at(scan.backward ? -count : count - 1);
    const halves = unread.map((portion) =>
      last === undefined ? ([portion] as const) : split(portion, last, scan.backward),
    );
    const isReached = (key: Key) => last !== undefined && (scan.backward ? key >= last : key <= last);
    const sources = halves.map(([reached], i) => {
      // Rows that were freed since the look would be more than is wanted. Skipping them is as right as it was then.
      const limit = scan.locking?.skipLocked && last !== undefined ? keys[i]!.filter(isReached).length : wanted;
      return isEmpty(reached) ? noRows : readPages({ ...scan, limit }, reached, false, run);
    });
    unread = halves.flatMap(([, rest]) => (rest && !isEmpty(rest) ? rest : []));
    return mergeSorted(sources, scanOrder(scan.backward), run);
  };

  return async () => {
    while (wanted > 0) {
      const rows = await round();
      if (rows) {
        wanted -= rows.length;
        return rows;
      }
      if (unread.length === 0) break;
      round = await nextRound();
    }
    return undefined;
  };
}

/** The keys at which the locking read would probably meet its rows. */
async function peek(scan: ScanRequest, portion: Portion, run: Run): Promise<Key[]> {
  const source = readPages({ ...scan, locking: { ...scan.locking!, peek: 'rows' } }, portion, false, run);
  const keys: Key[] = [];
  for (let rows = await source(); rows; rows = await source()) keys.push(...rows.map(scanKeyOf));
  return keys;
}
