import type { Key, KeyRange } from '../../shared/codec/keys.js';

/**
 * One partition as one statement sees it: a snapshot or the latest versions, under its transaction's own writes.
 * Values are lent: each is overwritten by the next call on any view, so decode or copy it first.
 */
export interface ReadView {
  get(key: Key): Buffer | undefined;
  /**
   * Visits the range in order until `visit` returns false or the page's time is spent. Returns the last key passed
   * if it stopped early, and undefined if it reached the end. `visit` may call `get`, but not `scan`.
   */
  scan(range: KeyRange, backward: boolean, visit: (key: Key, value: Buffer) => boolean): Key | undefined;
  /** Whether the page has had its share of the event loop. */
  spent(): boolean;
  /** To be called for each row that passed the filter. False means leave it out: SKIP LOCKED found it taken. */
  claim(rowKey: Key): boolean;
}
