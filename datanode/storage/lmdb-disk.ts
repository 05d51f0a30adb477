import { open, type RootDatabase, type RootDatabaseOptionsWithPath, type Transaction } from 'lmdb';
import type { Key } from '../../shared/codec/keys.js';
import { type Deferred, deferred } from '../../shared/runtime/deferred.js';
import type { Disk, DiskReader, DiskWrite } from './disk.js';
import { isLong, keyEncoder, longKeyOf, longKeyValue, stemOf, storedEnd, storedKey, storedValue } from './lmdb-keys.js';

type Store = RootDatabase<Buffer, Key>;
type Visitor = (key: Key, load: () => Buffer) => boolean;

/** Address space, not memory. The map grows by itself, but each growth maps the file once more. */
const MAP_BYTES = 2 ** 36;
/** Each frozen view that outlives a write takes one reader. */
const MAX_READERS = 1024;
/** A scan fetches values along with keys, until it has passed over this much that nobody loaded. */
const WASTED_BYTES = 64 * 1024;
const LONGEST_REUSED_VIEW = 8192;

let viewed: Uint8Array | undefined;
let views: (Buffer | undefined)[] = [];

/**
 * The library copies each value into one large buffer and only overrides its `length`, which native methods ignore.
 * This gives a true Buffer over the same bytes, made once for each length.
 */
function lend(bytes: Uint8Array): Buffer {
  const { length } = bytes;
  // A huge value points into the map instead, where a later write could change it.
  if (!('isGlobal' in bytes)) return Buffer.from(bytes);
  if (length > LONGEST_REUSED_VIEW) return Buffer.from(bytes.buffer, bytes.byteOffset, length);
  if (bytes !== viewed) {
    viewed = bytes;
    views = new Array(LONGEST_REUSED_VIEW + 1);
  }
  views[length] ??= Buffer.from(bytes.buffer, bytes.byteOffset, length);
  return views[length];
}

class LmdbReader implements DiskReader {
  /** Without a transaction, reads see the latest commit. */
  constructor(
    protected readonly store: Store,
    private readonly within?: { readonly transaction: Transaction },
  ) {}

  get(key: Key): Buffer | undefined {
    const value = this.store.get(storedKey(key), this.within);
    return value && isLong(key) ? longKeyValue(value) : value;
  }

  scan(start: Key, end: Key, backward: boolean, visit: Visitor): void {
    if (start >= end) return;
    let longKeys: Key[] = [];
    const visitLongKeys = () => {
      const sorted = longKeys.filter((long) => long >= start && long < end).sort();
      longKeys = [];
      return (backward ? sorted.reverse() : sorted).every((key) => visit(key, () => this.get(key)!));
    };

    const finished = this.scanStored(stemOf(start), storedEnd(end), backward, (stored, loadStored) => {
      if (longKeys.length > 0 && !(isLong(stored) && stemOf(stored) === stemOf(longKeys[0]!))) {
        if (!visitLongKeys()) return false;
        // Those visits have overwritten the value that came with this key.
        loadStored = () => this.store.get(stored, this.within)!;
      }
      if (!isLong(stored)) return stored < start || visit(stored, loadStored);
      longKeys.push(longKeyOf(stored, loadStored()));
      return true;
    });
    if (finished && longKeys.length > 0) visitLongKeys();
  }

  /** Visits LMDB's own entries. Returns false if `visit` ended the scan. */
  private scanStored(start: Key, end: Key, backward: boolean, visit: Visitor): boolean {
    const transaction = this.within?.transaction;
    const range = backward
      ? { start: end, end: start, reverse: true, exclusiveStart: true, inclusiveEnd: true, transaction }
      : { start, end, reverse: false, exclusiveStart: false, inclusiveEnd: false, transaction };
    let key = '';
    let value: Buffer;
    let wastedBytes = 0;
    const loadFetched = () => {
      wastedBytes = 0;
      return value;
    };
    for ({ key, value } of this.store.getRange(range)) {
      wastedBytes += value.length;
      if (!visit(key, loadFetched)) return false;
      if (wastedBytes > WASTED_BYTES) break;
    }
    if (wastedBytes <= WASTED_BYTES) return true;

    const loadByKey = () => this.store.get(key, this.within)!;
    for (key of this.store.getKeys({ ...range, start: key, exclusiveStart: true })) {
      if (!visit(key, loadByKey)) return false;
    }
    return true;
  }
}

class FrozenReader extends LmdbReader {
  private isOpen = true;

  constructor(
    store: Store,
    private readonly transaction: Transaction,
    private readonly onClose: () => void,
  ) {
    super(store, { transaction });
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.transaction.done();
    this.onClose();
  }
}

/** The library reports the cause of a failed commit through a promise of its own. */
async function causeOf(error: Error & { commitError?: Promise<never> }): Promise<Error> {
  return (await error.commitError?.catch((cause: Error) => cause)) ?? error;
}

/**
 * A `Disk` in one LMDB file. Keys may not be empty. One commit is under way at a time, on a thread of the library's,
 * and the batches that arrive meanwhile share the next. After a failure nothing more is written.
 */
export class LmdbDisk extends LmdbReader implements Disk {
  private waiting: { batches: (readonly DiskWrite[])[]; synced: Deferred<void> } | undefined;
  private committing: Promise<void> | undefined;
  private failure: Error | undefined;
  private closing: Promise<void> | undefined;
  private readonly frozen = new Set<FrozenReader>();

  private constructor(
    store: Store,
    private readonly file: string,
  ) {
    super(store);
  }

  /** Creates the file if it is missing. LMDB trusts what it finds: see `findDamage`. */
  static open(file: string): LmdbDisk {
    const options = {
      path: file,
      noSubdir: true,
      mapSize: MAP_BYTES,
      maxReaders: MAX_READERS,
      // With this on, as it is by default, a write resolves before it is synced.
      overlappingSync: false,
      eventTurnBatching: false,
      txnStartThreshold: 1,
      keyEncoder,
      encoder: { encode: (value: Buffer) => value, decode: lend },
    };
    return new LmdbDisk(open(options as RootDatabaseOptionsWithPath), file);
  }

  write(batch: readonly DiskWrite[]): Promise<void> {
    if (this.closing) return Promise.reject(new Error(`${this.file} is closed`));
    if (this.failure) return Promise.reject(this.failure);
    this.waiting ??= { batches: [], synced: deferred() };
    const { batches, synced } = this.waiting;
    batches.push(batch);
    this.committing ??= this.commitWaiting();
    return synced.promise;
  }

  freeze(): DiskReader & { close(): void } {
    const reader = new FrozenReader(this.store, this.store.useReadTransaction(), () => this.frozen.delete(reader));
    this.frozen.add(reader);
    return reader;
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      await this.committing;
      for (const reader of this.frozen) reader.close();
      await this.store.close();
    })();
    return this.closing;
  }

  private async commitWaiting(): Promise<void> {
    while (this.waiting) {
      const { batches, synced } = this.waiting;
      this.waiting = undefined;
      try {
        if (!this.failure) await this.commit(batches);
      } catch (error) {
        const cause = await causeOf(error as Error);
        this.failure = new Error(`cannot write to ${this.file}: ${cause.message}`, { cause });
      }
      if (this.failure) synced.reject(this.failure);
      else synced.resolve();
    }
    this.committing = undefined;
  }

  private commit(batches: readonly (readonly DiskWrite[])[]): Promise<unknown> {
    const { store } = this;
    // The library leaves a first batch for the end of the turn, but starts its thread at once on a second.
    store.batch(() => {}).catch(causeOf);
    return store.batch(() => {
      for (const batch of batches) {
        for (const [key, value] of batch) {
          if (value) store.put(storedKey(key), storedValue(key, value));
          else store.remove(storedKey(key));
        }
      }
    });
  }
}
