import btree from 'sorted-btree';
import { type Key, type KeyRange, keyAfter } from '../../shared/codec/keys.js';
import type { DiskReader } from './disk.js';

const compareKeys = (a: Key, b: Key) => (a < b ? -1 : a === b ? 0 : 1);

/** Gives a range's keys one by one, then undefined. */
export type KeyCursor = () => Key | undefined;

export interface OrderedKeys {
  cursor(range: KeyRange, backward: boolean): KeyCursor;
}

/** The keys of both cursors, each once. */
export function mergeCursors(left: KeyCursor, right: KeyCursor, backward: boolean): KeyCursor {
  let [a, b] = [left(), right()];
  return () => {
    const key = b === undefined || (a !== undefined && a < b !== backward) ? a : b;
    if (key === undefined) return undefined;
    if (a === key) a = left();
    if (b === key) b = right();
    return key;
  };
}

/** A set of keys that is put in order only when someone scans it, since most keys come and go unscanned. */
export class SortedKeys implements OrderedKeys {
  private readonly tree = new btree.default<Key, undefined>(undefined, compareKeys);
  private readonly unsorted = new Set<Key>();

  /** `maxUnsorted` bounds the work that one scan may inherit. */
  constructor(private readonly maxUnsorted: number) {}

  add(key: Key): void {
    if (this.unsorted.size < this.maxUnsorted) this.unsorted.add(key);
    else this.tree.set(key, undefined);
  }

  delete(key: Key): void {
    this.unsorted.delete(key);
    if (this.tree.size > 0) this.tree.delete(key);
  }

  /** The set may change while the cursor is in use. */
  cursor({ start, end }: KeyRange, backward: boolean): KeyCursor {
    const { tree } = this;
    if (this.unsorted.size > 0) {
      for (const key of this.unsorted) tree.set(key, undefined);
      this.unsorted.clear();
    }
    let bound = backward ? end : start;
    return () => {
      const key = backward ? tree.nextLowerKey(bound) : tree.getPairOrNextHigher(bound)?.[0];
      if (key === undefined || key < start || key >= end) return undefined;
      bound = backward ? key : keyAfter(key);
      return key;
    };
  }
}

/**
 * Visits the keys of `base` and of `extra` in one order, until `visit` returns false. `load` is undefined for a key
 * that only `extra` has.
 */
export function scanMerged(
  base: DiskReader,
  extra: OrderedKeys,
  range: KeyRange,
  backward: boolean,
  visit: (key: Key, load: (() => Buffer) | undefined, isExtra: boolean) => boolean,
): void {
  const nextExtra = extra.cursor(range, backward);
  let waiting = nextExtra();
  let going = true;
  base.scan(range.start, range.end, backward, (key, load) => {
    let loadKey = load;
    while (waiting !== undefined && (backward ? waiting > key : waiting < key)) {
      going = visit(waiting, undefined, true);
      if (!going) return false;
      waiting = nextExtra();
      // The visitor may have read other keys, after which `load` is void.
      loadKey = () => base.get(key)!;
    }
    const isExtra = waiting === key;
    going = visit(key, loadKey, isExtra);
    if (going && isExtra) waiting = nextExtra();
    return going;
  });
  for (; going && waiting !== undefined; waiting = nextExtra()) going = visit(waiting, undefined, true);
}
