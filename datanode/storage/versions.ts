/**
 * Multi-version storage.
 *
 * Every commit has a timestamp, and a snapshot at `ts` sees each key as the last commit at or below `ts` left it. The
 * latest version of a key is stored under the key itself, so that reading the present costs one lookup. A write moves
 * the version that it replaces to the history, under the key and the time of its death:
 *
 *     latest    k      → born 30, deleted
 *     history   k · 20 → born 10, "a"        snapshots 10 to 19 see "a"
 *               k · 30 → born 20, "b"        snapshots 20 to 29 see "b"
 *
 * Once no snapshot lies below a version's death it is collected, and so is a deletion that was the last thing to
 * happen to its key. Only committed data is here: locks and open transactions are the leader's.
 */
import { SpaceSize } from '../../proto/partition.js';
import {
  type Key,
  keyAfter,
  numberAt,
  numberKey,
  prefixEnd,
  spaceOf,
  spacePrefix,
  spaceRange,
} from '../../shared/codec/keys.js';
import type { RowSource, RowVersion } from '../vector/api.js';
import { RowCountChanges } from './row-count-changes.js';
import { EVERYTHING, type Section } from './section.js';

/** A stored version: timestamp (8 bytes), placement hash (4), whether it holds a value (1), the value. */
const HEADER_BYTES = 13;
const TS_BYTES = 8;

export function bornAt(version: Buffer): number {
  return version.readDoubleBE(0);
}

export function placementOf(version: Buffer): number {
  return version.readUInt32BE(TS_BYTES);
}

export function isLive(version: Buffer | undefined): version is Buffer {
  return version?.[HEADER_BYTES - 1] === 1;
}

/** Undefined for a deletion. Shares the version's memory. */
export function valueIn(version: Buffer | undefined): Buffer | undefined {
  return isLive(version) ? version.subarray(HEADER_BYTES) : undefined;
}

function encodeVersion(ts: number, hash: number, value: Buffer | null): Buffer {
  const version = Buffer.allocUnsafe(HEADER_BYTES + (value?.length ?? 0));
  version.writeDoubleBE(ts, 0);
  version.writeUInt32BE(hash, TS_BYTES);
  version[HEADER_BYTES - 1] = value ? 1 : 0;
  if (value) version.set(value, HEADER_BYTES);
  return version;
}

export class Versions implements RowSource {
  /** The live keys and their bytes, for each space that has been written. */
  readonly sizes = new Map<number, SpaceSize>();
  private readonly resized = new Set<number>();
  /** Kept only for the spaces that `rowCountAt` has been asked about. */
  private readonly countChanges = new Map<number, RowCountChanges>();

  constructor(
    readonly latest: Section,
    readonly history: Section,
    private readonly savedSizes: Section,
  ) {
    for (const [, bytes] of savedSizes.entries()) {
      const { space, rows, bytes: size, changedTs } = SpaceSize.decode(bytes);
      this.sizes.set(space, { space, rows, bytes: size, changedTs });
    }
  }

  rowAt(key: Key, ts: number): Buffer | undefined {
    return this.valueAt(key, this.latest.get(key), ts);
  }

  rowCount(space: number): number {
    return this.sizes.get(space)?.rows ?? 0;
  }

  /** Exactly as many keys as the snapshot sees. Undefined if it is too old to tell without counting them. */
  rowCountAt(space: number, ts: number): number | undefined {
    if (!this.countChanges.has(space))
      this.countChanges.set(space, new RowCountChanges(this.sizes.get(space)?.changedTs ?? 0));
    const added = this.countChanges.get(space)!.since(ts);
    return added === undefined ? undefined : this.rowCount(space) - added;
  }

  /** What the snapshot sees of a key whose latest version is at hand. The result is lent. */
  valueAt(key: Key, latest: Buffer | undefined, ts: number): Buffer | undefined {
    if (!latest || bornAt(latest) <= ts) return valueIn(latest);
    let value: Buffer | undefined;
    this.history.scan(key + numberKey(ts + 1), prefixEnd(key), false, (_, load) => {
      const version = load();
      if (bornAt(version) <= ts) value = valueIn(Buffer.from(version));
      return false;
    });
    return value;
  }

  versions(tableId: number, after: Key, maxKeys: number, visit: (version: RowVersion) => void): Key | undefined {
    const { start, end } = spaceRange(tableId);
    const from = after ? prefixEnd(after) : start;
    const hasHistory = this.history.keys({ start: from, end }, 1).length > 0;
    let count = 0;
    let last: Key | undefined;
    this.latest.scan(from, end, false, (key, load) => {
      if (hasHistory) this.visitHistory(key, visit);
      const version = hasHistory ? this.latest.get(key) : load();
      if (isLive(version)) visit({ key, bornTs: bornAt(version), diedTs: Infinity, row: valueIn(version)! });
      last = key;
      return ++count < maxKeys;
    });
    return last;
  }

  /** The writes that made a key's stored versions, oldest first. The caller may keep their values. */
  writesOf(key: Key): { ts: number; hash: number; value: Buffer | null }[] {
    const writes: ReturnType<Versions['writesOf']> = [];
    const add = (version: Buffer) => {
      const [ts, hash] = [bornAt(version), placementOf(version)];
      if (writes.at(-1)?.ts === ts) writes.pop();
      writes.push({ ts, hash, value: valueIn(version) ?? null });
      return hash;
    };
    this.history.scan(key, prefixEnd(key), false, (entry, load) => {
      // Each is taken to have been deleted, until the next proves to have been born at its death.
      const hash = add(Buffer.from(load()));
      return writes.push({ ts: numberAt(entry, key.length), hash, value: null }) > 0;
    });
    add(Buffer.from(this.latest.get(key)!));
    return writes;
  }

  /** Null deletes. Writing a key again at the same timestamp replaces the first write. */
  write(key: Key, hash: number, value: Buffer | null, ts: number): void {
    const stored = this.latest.get(key);
    const former = isLive(stored) ? Buffer.from(stored) : undefined;
    if (!former && !value) return;
    const rewritten = former !== undefined && bornAt(former) === ts;
    if (former && !rewritten) this.history.set(key + numberKey(ts), former);
    // A deletion is collected along with its history. Without any, it would stay for ever.
    const vanishes = rewritten && !value && this.history.keys({ start: key, end: prefixEnd(key) }, 1).length === 0;
    this.latest.set(key, vanishes ? null : encodeVersion(ts, hash, value));

    const size = this.resize(spaceOf(key));
    const added = (value ? 1 : 0) - (former ? 1 : 0);
    if (added !== 0) {
      size.rows += added;
      size.changedTs = Math.max(size.changedTs ?? 0, ts);
      this.countChanges.get(size.space)?.add(ts, added);
    }
    size.bytes += (value ? key.length + value.length : 0) - (former ? key.length + former.length - HEADER_BYTES : 0);
  }

  /** Looks at up to `max` old versions from `start`, and drops those dead by `horizon`. Returns where to go on. */
  collect(start: Key, horizon: number, max: number): Key | undefined {
    const entries = this.history.keys({ start, end: EVERYTHING.end }, max);
    for (const entry of entries) {
      const diedTs = numberAt(entry, entry.length - TS_BYTES);
      if (diedTs > horizon) continue;
      this.history.set(entry, null);
      const key = entry.slice(0, -TS_BYTES);
      const latest = this.latest.get(key);
      if (latest && !isLive(latest) && bornAt(latest) <= horizon) this.latest.set(key, null);
    }
    return entries.length < max ? undefined : keyAfter(entries.at(-1)!);
  }

  /** Stops counting a space that will be erased. */
  forget(space: number): void {
    this.sizes.delete(space);
    this.countChanges.delete(space);
    this.resized.add(space);
  }

  /** To be called before each flush, so that the sizes on disk match the rows. */
  saveSizes(): void {
    for (const space of this.resized) {
      const size = this.sizes.get(space);
      this.savedSizes.set(spacePrefix(space), size ? SpaceSize.encode(size).finish() : null);
    }
    this.resized.clear();
  }

  private resize(space: number): SpaceSize {
    this.resized.add(space);
    let size = this.sizes.get(space);
    if (!size) {
      size = { space, rows: 0, bytes: 0, changedTs: 0 };
      this.sizes.set(space, size);
    }
    return size;
  }

  private visitHistory(key: Key, visit: (version: RowVersion) => void): void {
    this.history.scan(key, prefixEnd(key), false, (entry, load) => {
      const version = load();
      visit({ key, bornTs: bornAt(version), diedTs: numberAt(entry, key.length), row: valueIn(version)! });
      return true;
    });
  }
}
