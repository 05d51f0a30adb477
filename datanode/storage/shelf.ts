import { SnapshotPairs } from '../../proto/partition.js';
import { type Key, keyAfter, prefixEnd, SPACE_BYTES, spaceOf, spacePrefix } from '../../shared/codec/keys.js';
import type { SnapshotSource } from '../raft/api.js';
import type { Disk, DiskWrite } from './disk.js';
import { readProgress } from './store.js';

const CHUNK_BYTES = 1024 * 1024;
const CHUNK_KEYS = 4096;

/** Prefix 0 holds the node's own records. */
const OWN = spacePrefix(0);
const NODE_KEY = `${OWN}node`;
const LAST_PREFIX_KEY = `${OWN}last`;
const ASSIGNED = `${OWN}a`;
const GARBAGE = `${OWN}g`;
const NOTHING = Buffer.alloc(0);

/** A store that is being filled from a snapshot. It is garbage, to be erased after a crash, until it is installed. */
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

  /** The prefix of the partition's store, which is made if there is none. */
  async prefixOf(partition: number): Promise<Key> {
    const assigned = this.disk.get(ASSIGNED + spacePrefix(partition))?.toString('latin1');
    if (assigned) return assigned;
    const incoming = this.receive();
    await incoming.install(partition);
    return incoming.prefix;
  }

  receive(): IncomingStore {
    const prefix = spacePrefix(++this.lastPrefix);
    const prefixBytes = Buffer.from(prefix, 'latin1');
    const write = (batch: DiskWrite[]) =>
      this.disk.write([[LAST_PREFIX_KEY, Buffer.from(spacePrefix(this.lastPrefix), 'latin1')], ...batch]);
    return {
      prefix,
      write: (chunk) => {
        const pairs = SnapshotPairs.decode(chunk).pairs.map(({ key, value }): DiskWrite => [prefix + key, value]);
        return write([[GARBAGE + prefix, NOTHING], ...pairs]);
      },
      install: (partition) => {
        const slot = ASSIGNED + spacePrefix(partition);
        const former = this.disk.get(slot)?.toString('latin1');
        const retired: DiskWrite[] = former ? [[GARBAGE + former, NOTHING]] : [];
        return write([[slot, prefixBytes], [GARBAGE + prefix, null], ...retired]);
      },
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
