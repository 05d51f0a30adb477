/**
 * Keeps a locking scan over several partitions from waiting for a row while it holds later ones.
 *
 * Programs avoid deadlocks by locking rows in the order of their keys, and count on a scan to do so too. But if A has
 * row 1 and will want row 2, a scan that went partition by partition might take row 2 first. So the scan asks for the
 * first key that is taken, and reads only that far, with the partition that will make it wait last.
 */
import type { Key } from '../../../shared/codec/keys.js';
import { noRows, type RowSource, type Run } from '../operator.js';
import type { ScanRequest } from './pages.js';
import { isEmpty, split } from './portions.js';
import type { Portion } from './routing.js';

/** Each stop costs a round trip, so a scan among very many taken rows gives up the order. */
const MAX_STOPS = 16;

/** For a forward scan. `read` gives the rows of a stretch, and the stretches follow each other. */
export function inLockOrder(
  scan: ScanRequest,
  portions: readonly Portion[],
  read: (scan: ScanRequest, stretch: readonly Portion[]) => RowSource,
  run: Run,
): RowSource {
  let unread = portions;
  let wanted = scan.limit;
  let stops = 0;
  let source = noRows;

  const nextStretch = async (): Promise<readonly Portion[]> => {
    const all = unread;
    const taken = stops++ < MAX_STOPS ? await Promise.all(all.map((portion) => firstTaken(scan, portion, run))) : [];
    const [first] = taken.filter((key) => key !== undefined).sort();
    unread = [];
    if (first === undefined) return all;
    const halves = all.map((portion) => split(portion, first, false));
    unread = halves.map(([, rest]) => rest).filter((rest) => !isEmpty(rest));
    const reached = halves.map(([start]) => start);
    const waiting = reached.splice(taken.indexOf(first), 1);
    return [...reached.filter((portion) => !isEmpty(portion)), ...waiting];
  };

  return async () => {
    while (wanted > 0) {
      const rows = await source();
      if (rows) {
        if (!scan.top) wanted -= rows.length;
        return rows;
      }
      if (unread.length === 0) break;
      source = read({ ...scan, limit: wanted }, await nextStretch());
    }
    return undefined;
  };
}

async function firstTaken(scan: ScanRequest, { partition, keys, ranges }: Portion, run: Run): Promise<Key | undefined> {
  const request = { fragment: '', parameters: [], keys, ranges, limit: 0, resume: '' };
  const { rows } = await run.transaction.read(partition, scan.table, request, { ...scan.locking!, peek: 'firstTaken' });
  return rows[0]?.[0] as Key | undefined;
}
