/** A stable merge sort in memory, in steps short enough to let other statements run in between. */
import type { RowComparator } from '../../shared/plan/ordering.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import type { Row } from '../../shared/values/types.js';
import { mergeSorted } from './merge.js';
import { deferredSource, type RowSource, type Run, sourceOf } from './operator.js';

/** Rows are sorted in chunks of this many, or of this size if they are large and so slow to compare. */
const CHUNK_ROWS = 4096;
const CHUNK_BYTES = 2 * 1024 * 1024;

/** Gives at least the first `limit` rows in order, and holds not much more than twice that many. */
export function sortRows(input: RowSource, compare: RowComparator, limit: number, run: Run): RowSource {
  return deferredSource(async () => {
    const sorter = new Sorter(compare, limit, run);
    for (let rows = await input(); rows; rows = await input()) {
      for (const row of rows) if (sorter.add(row)) await sorter.endChunk();
    }
    return sorter.sorted();
  });
}

class Sorter {
  /** Each is sorted, and holds rows that came after those of the one before. */
  private chunks: Row[][] = [];
  private open: Row[] = [];
  private openBytes = 0;
  private heldRows = 0;
  private heldBytes = 0;
  /** Once `limit` rows are known, the last of them: no row that sorts after it is needed. */
  private cutOff: Row | undefined;

  constructor(
    private readonly compare: RowComparator,
    private readonly limit: number,
    private readonly run: Run,
  ) {}

  /** Returns true when `endChunk` is due. */
  add(row: Row): boolean {
    if (this.cutOff && this.compare(row, this.cutOff) >= 0) return false;
    this.openBytes += rowBytes(row);
    return this.open.push(row) >= CHUNK_ROWS || this.openBytes >= CHUNK_BYTES;
  }

  async endChunk(): Promise<void> {
    this.hold(this.open.length, this.openBytes);
    this.chunks.push(this.open.sort(this.compare));
    this.open = [];
    this.openBytes = 0;
    if (this.heldRows >= 2 * this.limit) await this.dropSurplus();
    if (this.run.due()) await this.run.rest();
  }

  sorted(): RowSource {
    return mergeSorted([...this.chunks, this.open.sort(this.compare)].map(sourceOf), this.compare, this.run);
  }

  private async dropSurplus(): Promise<void> {
    const source = this.sorted();
    const kept: Row[] = [];
    let bytes = 0;
    while (kept.length < this.limit) {
      for (const row of (await source())!.slice(0, this.limit - kept.length)) {
        kept.push(row);
        bytes += rowBytes(row);
      }
    }
    this.chunks = [kept];
    this.cutOff = kept.at(-1);
    this.hold(kept.length - this.heldRows, bytes - this.heldBytes);
  }

  private hold(rows: number, bytes: number): void {
    this.heldRows += rows;
    this.heldBytes += bytes;
    this.run.hold(bytes);
  }
}
