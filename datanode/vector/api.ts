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
  /** An estimate of the table's rows. */
  rowCount(tableId: number): number;
}

/**
 * The rows of one snapshot, each once, roughly nearest first. Pulled to its end, it gives every row whose vector is
 * not NULL. Rows that have no place in the graph (a wrong length, a zero vector under cosine) come first.
 *
 * Distances in the graph are estimates, so the caller measures each row exactly, keeps the best k that pass its
 * filter, and passes the k-th distance back as `limit`. A cursor stays valid across an `await`.
 */
export interface NearestCursor {
  /**
   * The next row that may lie within `limit`, included: a distance as SQL gives it, or Infinity while any row will do.
   * Undefined when there is none, or when `paused`.
   */
  next(limit: number): Key | undefined;
  /** The last `next` gave up after about a millisecond of work. Let the event loop turn if it is due, and call again. */
  readonly paused: boolean;
  /** No row still to come is nearer than this, as far as the graph knows. It is what `next` compares with `limit`. */
  readonly bound: number;
  /** Ends the search. Forgetting to leaks nothing, but costs the next search a copy. */
  close(): void;
}

/** A replica's graphs as one snapshot sees them. They know committed rows only. */
export interface NearestSource {
  /**
   * Starts a search, by the index's own metric, that expects to be asked for `k` rows and can give any number.
   * `query` is packed float32, and must not change until the cursor is closed. Undefined means scan the table instead:
   * it is small, its graph is not ready, or the query has no place in the graph.
   */
  open(indexId: number, query: Buffer, k: number, efSearch: number): NearestCursor | undefined;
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
   * Repeating a call is harmless. `row` is lent until the call returns.
   */
  changed(tableId: number, key: Key, ts: number, row: Buffer | null): void;
  /** For searches at the snapshot `ts`, all of whose changes must have been reported. */
  at(ts: number): NearestSource;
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
  /** When a replica's rows are replaced wholesale, close its `ReplicaVectors` (no need to wait) and open it again. */
  open(partition: number, source: RowSource): ReplicaVectors;
  close(): Promise<void>;
}
