import { type Key, prefixEnd, SPACE_BYTES, spaceOf } from '../../shared/codec/keys.js';
import type { DiskReader, DiskWrite } from './disk.js';
import { SortedKeys, scanMerged } from './sorted-keys.js';

/** How much the overlays of one store have gathered since their last batch. */
export interface Gathered {
  keys: number;
  bytes: number;
}

/**
 * Recent changes to the keys that start with one prefix, held in memory over the disk, and seen without that prefix.
 * Synced random writes are slow, so changes gather here and reach the disk in large batches. Until then the Raft log is
 * what makes them durable. Nothing else may write to these keys meanwhile.
 */
export class Overlay implements DiskReader {
  private changes = new Map<Key, Buffer | null>();
  /** The batch on its way to the disk. */
  private flushing: Map<Key, Buffer | null> | undefined;
  private order = new SortedKeys();
  /** For each space that has been asked about, a key above which the disk has none. New keys mostly rise. */
  private readonly ceilings = new Map<number, Key>();
  private readonly stored: DiskReader;

  constructor(
    disk: DiskReader,
    private readonly prefix: Key,
    private readonly gathered: Gathered,
  ) {
    this.stored = {
      get: (key) => disk.get(prefix + key),
      scan: (start, end, backward, visit) =>
        disk.scan(prefix + start, prefix + end, backward, (key, load) => visit(key.slice(prefix.length), load)),
    };
  }

  get(key: Key): Buffer | undefined {
    const changed = this.changed(key);
    if (changed !== undefined) return changed ?? undefined;
    return key.length > SPACE_BYTES && key > this.ceilingOver(key) ? undefined : this.stored.get(key);
  }

  /** The overlay must not be changed during a scan. */
  scan(start: Key, end: Key, backward: boolean, visit: (key: Key, load: () => Buffer) => boolean): void {
    if (this.changes.size === 0 && !this.flushing) {
      this.stored.scan(start, end, backward, visit);
      return;
    }
    scanMerged(this.stored, this.order, { start, end }, backward, (key, load, isChanged) => {
      if (!isChanged) return visit(key, load!);
      const value = this.changed(key);
      return !value || visit(key, () => value);
    });
  }

  /** Null deletes. The overlay keeps the buffer. */
  set(key: Key, value: Buffer | null): void {
    const { changes, gathered } = this;
    const { size } = changes;
    changes.set(key, value);
    gathered.bytes += key.length + (value?.length ?? 0);
    if (changes.size === size) return;
    gathered.keys++;
    this.order.add(key);
  }

  /** Adds every change so far to a batch. `endFlush` must follow once that is on disk, before the next call. */
  startFlush(batch: DiskWrite[]): void {
    if (this.changes.size === 0) return;
    const { changes, ceilings, prefix } = this;
    this.flushing = changes;
    this.changes = new Map();
    changes.forEach((value, key) => {
      batch.push([prefix + key, value]);
      if (value && key.length > SPACE_BYTES && key > this.ceilingOver(key)) ceilings.set(spaceOf(key), key);
    });
  }

  endFlush(): void {
    if (!this.flushing) return;
    this.flushing = undefined;
    this.order = new SortedKeys();
    for (const key of this.changes.keys()) this.order.add(key);
  }

  private changed(key: Key): Buffer | null | undefined {
    // Even an empty Map would hash the key.
    const value = this.changes.size > 0 ? this.changes.get(key) : undefined;
    return value === undefined ? this.flushing?.get(key) : value;
  }

  private ceilingOver(key: Key): Key {
    let ceiling = this.ceilings.get(spaceOf(key));
    if (ceiling === undefined) {
      const space = key.slice(0, SPACE_BYTES);
      ceiling = space;
      this.stored.scan(space, prefixEnd(space), true, (last) => {
        ceiling = last;
        return false;
      });
      this.ceilings.set(spaceOf(key), ceiling);
    }
    return ceiling;
  }
}
