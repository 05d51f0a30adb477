/**
 * The intents of transactions that are too large for one log entry, kept in the store until their transactions end.
 *
 * Those that a leader *spills* are also indexed by key. The index then stands for the transaction's locks on those keys
 * and leads it to its own writes, so the leader forgets them, and its memory does not grow with the transaction.
 *
 *     intents    transaction · position        → the intent
 *     newest     transaction · key             → the position of its last write
 *     earlier    transaction · key · position     for each write before that
 *
 * An undo only lowers the transaction's count of intents, and later ones overwrite what lay above. So the index may
 * name a position that is void or holds another key. Its lock stays, and a reader goes on to the earlier writes.
 */
import { Intent, type Stage } from '../../proto/partition.js';
import { type Key, type KeyRange, keyAfter, numberAt, numberKey, prefixRange } from '../../shared/codec/keys.js';
import type { Section } from '../storage/section.js';
import type { KeyCursor } from '../storage/sorted-keys.js';
import type { Store } from '../storage/store.js';
import type { SpilledLocks } from './lock-table.js';

const NUMBER_BYTES = 8;
const SLICE_INTENTS = 512;
const SLICE_BYTES = 4 * 1024 * 1024;
const CURSOR_KEYS = 64;
const NOTHING = Buffer.alloc(0);

export class Staging {
  private readonly intents: Section;
  private readonly newest: Section;
  private readonly earlier: Section;

  constructor(store: Store) {
    this.intents = store.staged;
    this.newest = store.newestSpilled;
    this.earlier = store.earlierSpilled;
  }

  /** Those that have anything here. */
  transactions(): number[] {
    const prefixes = new Set([...this.intents.prefixes(NUMBER_BYTES), ...this.newest.prefixes(NUMBER_BYTES)]);
    return [...prefixes].map((prefix) => numberAt(prefix, 0));
  }

  hasSpilled(transaction: number): boolean {
    return this.newest.keys(prefixRange(numberKey(transaction)), 1).length > 0;
  }

  /** Yields between slices. Doing it again after a crash is harmless. */
  *put({ transaction, first, intents, spills }: Stage): Generator<void> {
    const prefix = numberKey(transaction);
    for (const [i, intent] of intents.entries()) {
      if (i > 0 && i % SLICE_INTENTS === 0) yield;
      const position = numberKey(first + i);
      this.intents.set(prefix + position, Intent.encode(intent).finish());
      if (!spills) continue;
      const former = this.newest.get(prefix + intent.key)?.toString('latin1');
      if (former) this.earlier.set(prefix + intent.key + former, NOTHING);
      this.newest.set(prefix + intent.key, Buffer.from(position, 'latin1'));
    }
  }

  /** Undefined once it has been drained. */
  at(transaction: number, position: number): Intent | undefined {
    const bytes = this.intents.get(numberKey(transaction) + numberKey(position));
    return bytes && Intent.decode(Buffer.from(bytes));
  }

  /** The last write to the key among the transaction's first `count` intents, all of which were spilled. */
  lastWrite(transaction: number, key: Key, count: number): Intent | undefined {
    const entry = numberKey(transaction) + key;
    const writeAt = (position: number) => {
      const intent = position < count ? this.at(transaction, position) : undefined;
      return intent?.key === key ? intent : undefined;
    };
    const newest = this.newest.get(entry)?.toString('latin1');
    if (!newest) return undefined;
    let write = writeAt(numberAt(newest, 0));
    if (write) return write;
    this.earlier.scan(entry, entry + numberKey(count), true, (found) => {
      write = writeAt(numberAt(found, entry.length));
      return !write;
    });
    return write;
  }

  locksOf(transaction: number): SpilledLocks {
    const prefix = numberKey(transaction);
    return {
      has: (key) => this.newest.get(prefix + key) !== undefined,
      cursor: ({ start, end }, backward) => this.cursor({ start: prefix + start, end: prefix + end }, backward),
    };
  }

  /**
   * Hands the first `count` intents to `use`, and erases them all, in slices. Each is erased as it is used, so a replay
   * after a crash goes on from where the store stands. The index stays, since the locks must outlast the writing.
   */
  *drain(transaction: number, count: number, use: (intent: Intent) => void): Generator<void> {
    const range = prefixRange(numberKey(transaction));
    let bytes = 0;
    for (let { start } = range; ; ) {
      const keys = this.intents.keys({ start, end: range.end }, SLICE_INTENTS);
      for (const key of keys) {
        const position = numberAt(key, NUMBER_BYTES);
        const intent = position < count ? this.at(transaction, position) : undefined;
        if (intent) use(intent);
        this.intents.set(key, null);
        bytes += intent?.value?.length ?? 0;
        if (bytes < SLICE_BYTES) continue;
        bytes = 0;
        yield;
      }
      if (keys.length < SLICE_INTENTS) return;
      start = keys.at(-1)!;
      yield;
    }
  }

  /** Erases all that is left of a transaction that has ended, in slices. */
  *discard(transaction: number): Generator<void> {
    const range = prefixRange(numberKey(transaction));
    for (const section of [this.earlier, this.newest, this.intents]) yield* section.erase(range);
  }

  private cursor(range: KeyRange, backward: boolean): KeyCursor {
    let rest: KeyRange | undefined = range;
    let fetched: Key[] = [];
    return () => {
      if (fetched.length === 0 && rest) {
        fetched = this.newest.keys(rest, CURSOR_KEYS, backward).reverse();
        if (fetched.length < CURSOR_KEYS) rest = undefined;
        else rest = backward ? { ...rest, end: fetched[0]! } : { ...rest, start: keyAfter(fetched[0]!) };
      }
      return fetched.pop()?.slice(NUMBER_BYTES);
    };
  }
}
