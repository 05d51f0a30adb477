/** What a replica and its vector indexes know of each other. */
import type { VectorIndexSpec } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';

/** A row version is seen by the snapshots from `bornTs`, included, to `diedTs`, left out. */
export interface RowVersion {
  readonly key: Key;
  readonly bornTs: number;
  /** Infinity while it is the latest. */
  readonly diedTs: number;
  /** The encoded row, lent until the visitor returns. */
  readonly row: Buffer;
}

/** The replica's stored rows, from which its graphs are derived. */
export interface RowSource {
  /**
   * Visits every stored version, oldest first, of up to `maxKeys` keys of the table that lie above `after` (empty to
   * begin). Returns the last key visited, or undefined when there are no more.
   */
  versions(tableId: number, after: Key, maxKeys: number, visit: (version: RowVersion) => void): Key | undefined;
  /** The row as the snapshot at `ts` sees it, lent until the next call. */
  rowAt(key: Key, ts: number): Buffer | undefined;
}

/** Every vector index of one replica. */
export interface ReplicaVectors {
  /**
   * Declares a table's indexes: when the replica opens, and on each change. A new one starts from its checkpoint, if
   * there is a sound one, and catches up with the `RowSource` in the background. One that is left out is dropped.
   */
  declare(tableId: number, indexes: readonly VectorIndexSpec[]): void;
  /**
   * The row at `key` changed at `ts`; null deleted it. Called for every table, after storage has the change.
   * Repeating a call is harmless. `before` is the version that it replaces, lent like `row`.
   */
  changed(tableId: number, key: Key, ts: number, row: Buffer | null, before: Buffer | undefined): void;
  /** No snapshot below `ts` will be read again. */
  collect(ts: number): void;
  /** Rows not yet linked, including an estimate of those not yet caught up with. */
  readonly pendingRows: number;
  /** A promise while the table's unlinked tail is full. Writers wait for it. */
  backPressure(tableId: number): Promise<void> | undefined;
  /** Stops, after writing checkpoints. */
  close(): Promise<void>;
}

/** One per data node: the worker threads and the checkpoint folder. */
export interface VectorService {
  open(partition: number, source: RowSource): ReplicaVectors;
  close(): Promise<void>;
}
