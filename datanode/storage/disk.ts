import type { Key } from '../../shared/codec/keys.js';

/** A put, or with a null value a delete. */
export type DiskWrite = readonly [key: Key, value: Buffer | null];

/** Values are lent: each may be overwritten by the next read from any disk. */
export interface DiskReader {
  get(key: Key): Buffer | undefined;
  /**
   * Visits `start` ≤ key < `end` in order until `visit` returns false. `load` reads the value, so that keys alone are
   * cheap; `visit` may call `get` and `scan`, but calls `load` first if it needs it.
   */
  scan(start: Key, end: Key, backward: boolean, visit: (key: Key, load: () => Buffer) => boolean): void;
}

/** An ordered, durable map with keys of any length: LMDB in production, memory in the simulation. */
export interface Disk extends DiskReader {
  /**
   * Writes atomically, in the order of the calls, and resolves once the batch is synced. Reads see it by then, and
   * perhaps sooner. The buffers must stay unchanged until then.
   */
  write(batch: readonly DiskWrite[]): Promise<void>;
  /** What reads see now, held still until it is closed. */
  freeze(): DiskReader & { close(): void };
  close(): Promise<void>;
}
