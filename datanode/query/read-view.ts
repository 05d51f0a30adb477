import type { Key, KeyRange } from '../../shared/codec/keys.js';

/**
 * One partition as one statement sees it: a snapshot or the latest versions, under its transaction's own writes.
 * Values are lent: each is overwritten by the next call on any view, so decode or copy it first.
 * A view stays valid across an `await`.
 */
export interface ReadView {
  get(key: Key): Buffer | undefined;
  /**
   * Visits the range in order until `visit` returns false or the page's time is spent. Returns the last key passed
   * if it stopped early, and undefined if it reached the end. `visit` may call `get`, but not `scan`.
   */
  scan(range: KeyRange, backward: boolean, visit: (key: Key, value: Buffer) => boolean): Key | undefined;
  /** Whether the page has had its share of the event loop, since the view was made or renewed. */
  spent(): boolean;
  /** Starts a new share, after the event loop has had a turn. */
  renew(): void;
  /**
   * To be called for each row that passed the filter, whose lent value it leaves intact. False means leave the row
   * out: SKIP LOCKED found it taken.
   */
  claim(rowKey: Key): boolean;
  /**
   * Whether an index entry of the snapshot describes a version that the transaction no longer sees, because it has
   * written the row on top of a newer one. Such a write brings all its entries (`Transaction.mayWriteOverSnapshot`).
   */
  isStaleEntry?(entry: Key, rowKey: Key): boolean;
  /** The keys in the range that this transaction wrote or deleted; undefined if there are more than `max`. */
  ownWrites(range: KeyRange, max: number): Key[] | undefined;
  /** An estimate of the keys in a space. */
  rowCount(space: number): number;
  /** How many rows of a table the view sees; undefined if only a scan can tell. */
  exactRowCount?(table: number): number | undefined;
}
