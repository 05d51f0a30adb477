import { type Key, type KeyRange, keyAfter, prefixEnd } from '../../shared/codec/keys.js';
import { Overlay } from './overlay.js';

/** Above every key that a section holds: none starts with eight bytes of 255. */
const LAST_KEY = '\xff'.repeat(8);
export const EVERYTHING: KeyRange = { start: '', end: LAST_KEY };
/** The keys that long work changes between two turns of the event loop. */
export const SLICE_KEYS = 1024;

/** One kind of record in a store, and work on ranges of them. */
export class Section extends Overlay {
  /** Up to `max` leading keys of the range. */
  keys({ start, end }: KeyRange, max: number, backward = false): Key[] {
    const keys: Key[] = [];
    this.scan(start, end, backward, (key) => keys.push(key) < max);
    return keys;
  }

  /** Deletes the range, and yields between slices. */
  *erase(range: KeyRange): Generator<void> {
    for (let { start } = range; ; ) {
      const keys = this.keys({ start, end: range.end }, SLICE_KEYS);
      for (const key of keys) this.set(key, null);
      if (keys.length < SLICE_KEYS) return;
      start = keys.at(-1)!;
      yield;
    }
  }

  /** Copies the range to a section of another store, and yields between slices. */
  *copy(range: KeyRange, target: Section, convert = (value: Buffer) => value): Generator<void> {
    for (let { start } = range; ; ) {
      const keys = this.keys({ start, end: range.end }, SLICE_KEYS);
      for (const key of keys) target.set(key, convert(Buffer.from(this.get(key)!)));
      if (keys.length < SLICE_KEYS) return;
      start = keyAfter(keys.at(-1)!);
      yield;
    }
  }

  /** Every key, with a value that the caller may keep. For small sections. */
  entries(): [Key, Buffer][] {
    const entries: [Key, Buffer][] = [];
    this.scan('', LAST_KEY, false, (key, load) => entries.push([key, Buffer.from(load())]) > 0);
    return entries;
  }

  /** The distinct beginnings of this length, at one seek each. */
  prefixes(length: number): Key[] {
    const found: Key[] = [];
    for (let start = ''; ; start = prefixEnd(found.at(-1)!)) {
      const [key] = this.keys({ start, end: LAST_KEY }, 1);
      if (key === undefined) return found;
      found.push(key.slice(0, length));
    }
  }
}
