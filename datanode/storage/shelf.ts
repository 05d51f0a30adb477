import { SnapshotPairs } from '../../proto/partition.js';
import { type Key, keyAfter, prefixEnd, SPACE_BYTES, spaceOf, spacePrefix } from '../../shared/codec/keys.js';
import { StartupError } from '../../shared/runtime/startup-error.js';
import type { SnapshotSource } from '../raft/api.js';
import type { Disk, DiskWrite } from './disk.js';
import { readProgress, startingProgress } from './store.js';

const CHUNK_BYTES = 1024 * 1024;
const CHUNK_KEYS = 4096;

/** Prefix 0 holds the node's own records. */
const OWN = spacePrefix(0);
const NODE_KEY = `${OWN}node`;
const LAST_PREFIX_KEY = `${OWN}last`;
const ASSIGNED = `${OWN}a`;
const GARBAGE = `${OWN}g`;
const NOTHING = Buffer.alloc(0);

/** A store that is being filled, from a snapshot or by a split. It is garbage, to be erased after a crash, until it is installed. */
export interface IncomingStore {
  readonly prefix: Key;
  write(chunk: Buffer): Promise<void>;
  /** In one atomic step, makes it the partition's store and the former one garbage. */
  install(partition: number): Promise<void>;
}

/**
 * Divides the state disk among replicas. Each store has a prefix that is never reused, so a snapshot is received
 * beside the store that it will replace.
 */
export class Shelf {
  private lastPrefix: number;
  private closed = false;

  constructor(
    readonly disk: Disk,
    private readonly onFatal: (error: Error) => void,
  ) {
    this.lastPrefix = spaceOf(disk.get(LAST_PREFIX_KEY)?.toString('latin1') ?? OWN);
    for (const key of this.keysUnder(GARBAGE, Infinity)) this.discard(key.slice(GARBAGE.length));
  }

  readNodeRecord(): Buffer | undefined {
    const record = this.disk.get(NODE_KEY);
    return record && Buffer.from(record);
  }

  writeNodeRecord(record: Buffer): Promise<void> {
    return this.disk.write([[NODE_KEY, record]]);
  }

  /** Those that have a store. */
  partitions(): number[] {
    return this.keysUnder(ASSIGNED, Infinity).map((key) => spaceOf(key.slice(ASSIGNED.length)));
  }

  prefixOf(partition: number): Key {
    const prefix = this.assignedTo(partition);
    if (!prefix) throw new StartupError(`The data directory is damaged: group ${partition} has a log, but no state`);
    return prefix;
  }

  /** Gives a partition, which must have no store, an empty one that stands at `appliedIndex`. Returns its prefix. */
  async create(partition: number, appliedIndex: number): Promise<Key> {
    const prefix = spacePrefix(++this.lastPrefix);
    await this.write([startingProgress(prefix, appliedIndex), ...this.assignment(partition, prefix)]);
    return prefix;
  }

  /** Takes away a partition's store, which nothing reads any more. */
  async remove(partition: number): Promise<void> {
    const prefix = this.prefixOf(partition);
    await this.write(this.assignment(partition, undefined));
    this.discard(prefix);
  }

  receive(): IncomingStore {
    const prefix = spacePrefix(++this.lastPrefix);
    this.write([[GARBAGE + prefix, NOTHING]]).catch(this.onFatal);
    return {
      prefix,
      write: (chunk) => this.write(SnapshotPairs.decode(chunk).pairs.map(({ key, value }) => [prefix + key, value])),
      install: (partition) => this.write([[GARBAGE + prefix, null], ...this.assignment(partition, prefix)]),
    };
  }

  /** Reads a store as it stands on the disk now. */
  snapshot(prefix: Key): SnapshotSource {
    const frozen = this.disk.freeze();
    let start = prefix;
    return {
      index: readProgress(frozen, prefix).appliedIndex,
      next() {
        const pairs: { key: Key; value: Buffer }[] = [];
        let bytes = 0;
        frozen.scan(start, prefixEnd(prefix), false, (key, load) => {
          const value = Buffer.from(load());
          pairs.push({ key: key.slice(SPACE_BYTES), value });
          bytes += key.length + value.length;
          start = keyAfter(key);
          return bytes < CHUNK_BYTES && pairs.length < CHUNK_KEYS;
        });
        return pairs.length > 0 ? SnapshotPairs.encode({ pairs }).finish() : undefined;
      },
      close: () => frozen.close(),
    };
  }

  /** Erases, in the background, a store that is garbage and that nothing reads any more. */
  discard(prefix: Key): void {
    this.erase(prefix).catch(this.onFatal);
  }

  close(): void {
    this.closed = true;
  }

  private assignedTo(partition: number): Key | undefined {
    return this.disk.get(ASSIGNED + spacePrefix(partition))?.toString('latin1');
  }

  /** The writes that make this the partition's store, and any former one garbage. */
  private assignment(partition: number, prefix: Key | undefined): DiskWrite[] {
    const former = this.assignedTo(partition);
    const slot: DiskWrite = [ASSIGNED + spacePrefix(partition), prefix ? Buffer.from(prefix, 'latin1') : null];
    return former ? [slot, [GARBAGE + former, NOTHING]] : [slot];
  }

  private write(batch: readonly DiskWrite[]): Promise<void> {
    return this.disk.write([[LAST_PREFIX_KEY, Buffer.from(spacePrefix(this.lastPrefix), 'latin1')], ...batch]);
  }

  private async erase(prefix: Key): Promise<void> {
    // Writes are ordered, so after this one every earlier write to the store can be seen.
    await this.disk.write([[GARBAGE + prefix, NOTHING]]);
    while (!this.closed) {
      const keys = this.keysUnder(prefix, CHUNK_KEYS);
      if (keys.length === 0) return this.disk.write([[GARBAGE + prefix, null]]);
      await this.disk.write(keys.map((key) => [key, null]));
    }
  }

  private keysUnder(prefix: Key, max: number): Key[] {
    const keys: Key[] = [];
    this.disk.scan(prefix, prefixEnd(prefix), false, (key) => keys.push(key) < max);
    return keys;
  }
}
