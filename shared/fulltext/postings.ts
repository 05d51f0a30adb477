/** Space + the word's key + the row's key parts → how often the word occurs in the row. Disk format. */
import { type Key, type KeyRange, prefixRange, SPACE_BYTES, spacePrefix } from '../codec/keys.js';
import type { Collation } from '../collation/index.js';
import type { Term } from './query.js';

const ONCE = Buffer.alloc(0);
const FREQUENCY_BYTES = 3;

export function postingKey(space: number, word: Key, rowKey: Key): Key {
  return spacePrefix(space) + word + rowKey.slice(SPACE_BYTES);
}

/** The postings of all the words that the term stands for. */
export function postingRange(space: number, { sought }: Term): KeyRange {
  return prefixRange(spacePrefix(space) + sought);
}

/** Where the row's key parts start in a posting's key. */
export function wordEnd(posting: Key, collation: Collation): number {
  return collation.skipKey(posting, SPACE_BYTES, 0, false);
}

/** Most words occur once, which takes no bytes. */
export function encodeFrequency(frequency: number): Buffer {
  if (frequency === 1) return ONCE;
  const value = Buffer.allocUnsafe(FREQUENCY_BYTES);
  value.writeUIntBE(frequency, 0, FREQUENCY_BYTES);
  return value;
}

export function decodeFrequency(value: Buffer): number {
  return value.length === 0 ? 1 : value.readUIntBE(0, FREQUENCY_BYTES);
}
