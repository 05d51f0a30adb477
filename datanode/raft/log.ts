import type { Membership, SnapshotPoint } from '../../proto/raft.js';
import { assert } from '../../shared/runtime/assert.js';
import { StartupError } from '../../shared/runtime/startup-error.js';
import type { DiskReader, DiskWrite } from '../storage/disk.js';
import { decodeEntry, type Entry, encodeEntry, encodeRecord, entryBytes, LogKeys, readRecord } from './log-format.js';
import { membershipIn } from './membership.js';

/** etcd passes a batch of entries as the arguments of one call. */
export const MAX_BATCH_ENTRIES = 4096;

/**
 * One replica's log, term and vote. Changes show at once and are saved later: `takeWrites` hands them over, and
 * `markSynced` says that they are safe. Entries that are not yet safe stay in memory.
 */
export class ReplicaLog {
  term: number;
  vote: number;
  /** Saved along with other changes, never for its own sake. */
  commit: number;
  /** The entries begin after this point. */
  base: SnapshotPoint;
  /** Entries up to here are on disk. */
  syncedIndex: number;
  /** It may have lost entries that it had acknowledged, and so must not vote. */
  isForgetful: boolean;

  private installing: SnapshotPoint | undefined;
  private readonly keys: LogKeys;
  /** Both start at `base`. Sizes are running totals, so that the size of any span is one subtraction. */
  private terms: number[];
  private totalBytes = [0];
  /** The entries that change the membership, in order. */
  private changes: { readonly index: number; readonly membership: Membership }[] = [];
  /** Every entry from `firstCached` on. */
  private readonly cache = new Map<number, Entry>();
  private firstCached: number;

  private writes: DiskWrite[] = [];
  /** Counts changes, to tell which of them are on disk. */
  private version = 0;
  private syncedVersion = 0;
  private voteVersion = 0;
  private syncing = { version: 0, index: 0 };

  /** Reads and checks the whole log. `durableIndex` is the state machine's. */
  constructor(
    private readonly disk: DiskReader,
    private readonly groupId: number,
    durableIndex: number,
  ) {
    this.keys = new LogKeys(groupId);
    const record = readRecord(disk, groupId);
    if (!record?.base) throw this.damaged('its record is unreadable');
    this.term = record.term;
    this.vote = record.vote;
    this.base = record.base;
    this.isForgetful = record.forgetful;
    this.terms = [this.base.term];
    disk.scan(this.keys.entries.start, this.keys.entries.end, false, (_key, load) => {
      this.track(this.checked(this.lastIndex + 1, load()));
      return true;
    });
    this.syncedIndex = this.lastIndex;
    this.firstCached = this.lastIndex + 1;

    const { installing } = record;
    if (installing && installing.index <= durableIndex && !this.covers(installing)) this.restartAt(installing);
    this.commit = Math.max(record.commit, durableIndex);
    if (durableIndex < this.base.index || this.commit > this.lastIndex) {
      throw this.damaged(`it runs from ${this.base.index} to ${this.lastIndex}, but the state is at ${durableIndex}`);
    }
  }

  get lastIndex(): number {
    return this.base.index + this.terms.length - 1;
  }

  /** It may never be committed. */
  get latestMembership(): Membership {
    return this.membershipAt(this.lastIndex);
  }

  /** The same object for all indexes between two changes. */
  membershipAt(index: number): Membership {
    let membership = this.base.membership!;
    for (const change of this.changes) if (change.index <= index) membership = change.membership;
    return membership;
  }

  /** Undefined outside `base.index` to `lastIndex`. */
  termAt(index: number): number | undefined {
    return this.terms[index - this.base.index];
  }

  /** The size of the entries after `from`, up to and including `to`. */
  bytesBetween(from: number, to: number): number {
    return this.totalBytes[to - this.base.index]! - this.totalBytes[from - this.base.index]!;
  }

  entry(index: number): Entry {
    const cached = this.cache.get(index);
    if (cached) return cached;
    const stored = this.disk.get(this.keys.entry(index));
    return this.checked(index, stored && Buffer.from(stored));
  }

  /** From `from` up to but not including `end`: at least one entry, and otherwise no more than `maxBytes`. */
  entries(from: number, end: number, maxBytes: number): Entry[] {
    const entries = [this.entry(from)];
    const stop = Math.min(end, from + MAX_BATCH_ENTRIES);
    for (let index = from + 1; index < stop && this.bytesBetween(from - 1, index) <= maxBytes; index++) {
      entries.push(this.entry(index));
    }
    return entries;
  }

  /** Replaces whatever the log holds from the first of `entries` on. */
  append(entries: readonly Entry[]): void {
    const first = entries[0]!.index;
    assert(first > this.base.index && first <= this.lastIndex + 1, 'a log has no gaps');
    if (first <= this.lastIndex) this.dropAfter(first - 1);
    for (const entry of entries) {
      this.track(entry);
      this.cache.set(entry.index, entry);
      this.writes.push([this.keys.entry(entry.index), encodeEntry(entry)]);
    }
    this.version++;
  }

  setVote(term: number, vote: number): void {
    if (term === this.term && vote === this.vote) return;
    this.term = term;
    this.vote = vote;
    this.voteVersion = ++this.version;
  }

  /** Forgets the entries up to `index`, whose effect the state machine has made durable. */
  cutThrough(index: number): void {
    const count = index - this.base.index;
    const term = this.termAt(index)!;
    this.erase(this.base.index + 1, index);
    this.terms.splice(0, count);
    this.totalBytes.splice(0, count);
    this.base = { index, term, membership: this.membershipAt(index) };
    this.changes = this.changes.filter((change) => change.index > index);
    this.firstCached = Math.max(this.firstCached, index + 1);
    this.version++;
  }

  /** Once this is synced, the state machine may jump to `point`: after a crash the log will follow it. */
  expectSnapshot(point: SnapshotPoint): void {
    this.installing = point;
    this.version++;
  }

  /** Discards every entry, because the state machine is durably at `point`. */
  restartAt(point: SnapshotPoint): void {
    this.erase(this.base.index + 1, this.lastIndex);
    this.base = point;
    this.changes = [];
    this.isForgetful = false;
    this.terms = [point.term];
    this.totalBytes = [0];
    this.firstCached = point.index + 1;
    this.syncedIndex = this.syncing.index = point.index;
    this.installing = undefined;
    this.version++;
  }

  /** Drops synced entries from memory: those up to `neededAfter`, and more if over `maxBytes` would remain. */
  trimCache(neededAfter: number, maxBytes: number): void {
    while (
      this.firstCached <= this.syncedIndex &&
      (this.firstCached <= neededAfter || this.bytesBetween(this.firstCached - 1, this.syncedIndex) > maxBytes)
    ) {
      this.cache.delete(this.firstCached++);
    }
  }

  /** A mark for all changes so far, to pass to `hasSynced`. */
  get mark(): number {
    return this.version;
  }

  hasSynced(mark: number): boolean {
    return mark <= this.syncedVersion;
  }

  get isVoteSynced(): boolean {
    return this.hasSynced(this.voteVersion);
  }

  get hasWrites(): boolean {
    return this.version > this.syncing.version;
  }

  /** The changes since the last call, to be written atomically. `markSynced` comes before the next call. */
  takeWrites(): DiskWrite[] {
    if (!this.hasWrites) return [];
    const { writes, term, vote, commit, base, installing, isForgetful: forgetful } = this;
    const record = { term, vote, commit, base, installing, removed: false, forgetful };
    writes.push([this.keys.record, encodeRecord(this.groupId, record)]);
    this.writes = [];
    this.syncing = { version: this.version, index: this.lastIndex };
    return writes;
  }

  markSynced(): void {
    this.syncedVersion = this.syncing.version;
    this.syncedIndex = Math.max(this.syncedIndex, this.syncing.index);
  }

  private covers(point: SnapshotPoint): boolean {
    return point.index <= this.base.index || this.termAt(point.index) === point.term;
  }

  private track(entry: Entry): void {
    const membership = membershipIn(entry);
    if (membership) this.changes.push({ index: entry.index, membership });
    this.terms.push(entry.term);
    this.totalBytes.push(this.totalBytes[this.totalBytes.length - 1]! + entryBytes(entry));
  }

  private dropAfter(index: number): void {
    this.erase(index + 1, this.lastIndex);
    this.changes = this.changes.filter((change) => change.index <= index);
    this.terms.length = this.totalBytes.length = index - this.base.index + 1;
    this.firstCached = Math.min(this.firstCached, index + 1);
    this.syncedIndex = Math.min(this.syncedIndex, index);
    this.syncing.index = Math.min(this.syncing.index, index);
  }

  private erase(from: number, to: number): void {
    for (let index = from; index <= to; index++) {
      this.cache.delete(index);
      this.writes.push([this.keys.entry(index), null]);
    }
  }

  private checked(index: number, stored: Buffer | undefined): Entry {
    const entry = stored && decodeEntry(index, stored);
    if (!entry) throw this.damaged(`entry ${index} is missing or fails its checksum`);
    return entry;
  }

  private damaged(what: string): StartupError {
    return new StartupError(`The Raft log of group ${this.groupId} is damaged: ${what}`);
  }
}
