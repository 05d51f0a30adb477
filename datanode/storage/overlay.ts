import type { Key } from '../../shared/codec/keys.js';
import type { Disk, DiskReader } from './disk.js';
import { SortedKeys, scanMerged } from './sorted-keys.js';

const BATCH_BYTES = 8 * 1024 * 1024;
const BATCH_KEYS = 8192;

/**
 * Recent changes, held in memory over a disk. Synced random writes are slow, so changes gather here and reach the
 * disk in large batches. Until then the Raft log is what makes them durable.
 */
export class Overlay implements DiskReader {
  private changes = new Map<Key, Buffer | null>();
  private changedBytes = 0;
  /** The batch on its way to the disk. */
  private flushing: Map<Key, Buffer | null> | undefined;
  private order = new SortedKeys(BATCH_KEYS);

  constructor(private readonly disk: Disk) {}

  /** How much has gathered, in batches of the intended size. */
  get fill(): number {
    return Math.max(this.changedBytes / BATCH_BYTES, this.changes.size / BATCH_KEYS);
  }

  get(key: Key): Buffer | undefined {
    const changed = this.changed(key);
    return changed === undefined ? this.disk.get(key) : (changed ?? undefined);
  }

  /** The overlay must not be changed during a scan. */
  scan(start: Key, end: Key, backward: boolean, visit: (key: Key, load: () => Buffer) => boolean): void {
    scanMerged(this.disk, this.order, { start, end }, backward, (key, load, isChanged) => {
      if (!isChanged) return visit(key, load!);
      const value = this.changed(key);
      return !value || visit(key, () => value);
    });
  }

  /** Null deletes. The overlay keeps the buffer. */
  set(key: Key, value: Buffer | null): void {
    this.changes.set(key, value);
    this.order.add(key);
    this.changedBytes += key.length + (value?.length ?? 0);
  }

  /** Writes every change so far as one atomic batch. Only one flush may be under way. */
  async flush(): Promise<void> {
    this.flushing = this.changes;
    this.changes = new Map();
    this.changedBytes = 0;
    await this.disk.write([...this.flushing]);
    this.flushing = undefined;
    this.order = new SortedKeys(BATCH_KEYS);
    for (const key of this.changes.keys()) this.order.add(key);
  }

  private changed(key: Key): Buffer | null | undefined {
    // Even an empty Map would hash the key.
    const value = this.changes.size > 0 ? this.changes.get(key) : undefined;
    return value === undefined ? this.flushing?.get(key) : value;
  }
}
