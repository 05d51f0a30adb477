import { insertSorted, type RowComparator } from '../../shared/plan/ordering.js';
import { BATCH_BYTES, rowBytes } from '../../shared/plan/row-size.js';
import type { Row } from '../../shared/values/types.js';
import { BATCH_ROWS, type RowSource, type Run } from './operator.js';

interface Cursor {
  readonly source: RowSource;
  /** The source's place in the list. */
  readonly rank: number;
  rows: Row[];
  position: number;
}

/**
 * Merges sorted sources. Of two equal rows, the one from the earlier source comes first. A source is asked for more
 * only when the merge cannot go on without it, so a LIMIT above stops them all early.
 */
export function mergeSorted(sources: readonly RowSource[], compare: RowComparator, run: Run): RowSource {
  if (sources.length === 1) return sources[0]!;
  const laterFirst = (a: Cursor, b: Cursor) => compare(b.rows[b.position]!, a.rows[a.position]!) || b.rank - a.rank;
  /** The cursor with the next row is last. */
  const ready: Cursor[] = [];
  let drained: Cursor[] = sources.map((source, rank) => ({ source, rank, rows: [], position: 0 }));

  return async () => {
    for (const cursor of drained) {
      const rows = await cursor.source();
      if (!rows) continue;
      cursor.rows = rows;
      cursor.position = 0;
      insertSorted(ready, cursor, laterFirst);
    }
    drained = [];
    if (run.due()) await run.rest();

    const batch: Row[] = [];
    for (let bytes = 0; ready.length > 0 && batch.length < BATCH_ROWS && bytes < BATCH_BYTES; ) {
      const cursor = ready.pop()!;
      const row = cursor.rows[cursor.position++]!;
      batch.push(row);
      bytes += rowBytes(row);
      if (cursor.position === cursor.rows.length) {
        drained.push(cursor);
        break;
      }
      insertSorted(ready, cursor, laterFirst);
    }
    return batch.length > 0 ? batch : undefined;
  };
}
