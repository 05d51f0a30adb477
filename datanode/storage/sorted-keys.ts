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

/** Bounds the work that one scan may inherit. */
const MAX_UNSORTED = 32_768;
/** Keys that have left are cleared away no sooner than this many have gathered. */
const MIN_SWEEP = 256;

/** A set of keys that is put in order only when someone scans it, since most keys come and go unscanned. */
export class SortedKeys implements OrderedKeys {
  private readonly tree = new btree.default<Key, undefined>(undefined, compareKeys);
  /** May hold a key twice, and keys that have left. */
  private unsorted: Key[] = [];

  /** Keys may be deleted only if `members` is given, and always holds exactly the keys of the set. */
  constructor(private readonly members?: ReadonlyMap<Key, unknown>) {}

  add(key: Key): void {
    if (this.unsorted.push(key) > MAX_UNSORTED) this.sort();
  }

  delete(key: Key): void {
    if (this.tree.size > 0) this.tree.delete(key);
    if (this.unsorted.length >= MIN_SWEEP + 2 * this.members!.size) this.unsorted = this.remaining();
  }

  /** The set may change while the cursor is in use. */
  cursor({ start, end }: KeyRange, backward: boolean): KeyCursor {
    const { tree } = this;
    if (this.unsorted.length > 0) this.sort();
    let bound = backward ? end : start;
    return () => {
      const key = backward ? tree.nextLowerKey(bound) : tree.getPairOrNextHigher(bound)?.[0];
      if (key === undefined || key < start || key >= end) return undefined;
      bound = backward ? key : keyAfter(key);
      return key;
    };
  }

  private remaining(): Key[] {
    const { members, unsorted } = this;
    if (!members) return unsorted;
    return this.tree.size === 0 ? [...members.keys()] : [...new Set(unsorted.filter((key) => members.has(key)))];
  }

  private sort(): void {
    for (const key of this.remaining()) this.tree.set(key, undefined);
    this.unsorted = [];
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
