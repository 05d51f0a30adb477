/** What a replica and its vector indexes know of each other. */
import type { Metric, VectorIndexSpec } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import type { Row, Value } from '../../shared/values/types.js';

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

/** Something that filters ask of each row: a column, or a part of a JSON one. */
export interface Attribute {
  /** Attributes of one name have the same value in every row. */
  readonly name: string;
  /** The result may share the memory of the lent row. Undefined if there is no telling. */
  valueIn(row: Buffer): Value | undefined;
}

/** A condition that every wanted row meets. */
export interface AttributeTest {
  readonly attributes: readonly Attribute[];
  /** Takes a value for each attribute. If in doubt, it says yes. */
  passes(values: Row): boolean;
}

/** The keys of all wanted rows, and perhaps of others, from an ordered index. */
export interface KeyListing {
  /** Those read so far, each at most once. */
  readonly keys: readonly Key[];
  /** Reads up to `count` more. Returns whether the listing is complete. */
  extend(count: number): boolean;
}

export interface Search {
  readonly indexId: number;
  /** The index's own, or cosine from a Euclidean index. */
  readonly metric: Metric;
  /** Packed float32. It must not change until the cursor is closed. */
  readonly query: Buffer;
  /** How many rows are expected to be asked for. Any number can be. */
  readonly k: number;
  readonly efSearch: number;
  /** When rows whose vector is NULL come. The last come only within a limit of `Number.MAX_VALUE`. */
  readonly nulls: 'first' | 'last' | 'never';
  readonly tests: readonly AttributeTest[];
  readonly listing?: KeyListing | undefined;
}

/**
 * The rows of one snapshot, each once, roughly nearest first. Pulled to its end, it gives every row that has a vector
 * and passes the search's tests, and perhaps others. Rows that have no place in the graph (a wrong length, a zero
 * vector under cosine) come first.
 *
 * Distances in the graph are estimates, so the caller measures each row exactly, keeps the best k that pass its
 * filter, and passes the k-th distance back as `limit`. A cursor stays valid across an `await`.
 */
export interface NearestCursor {
  /**
   * The next row that may lie within `limit`, included: a distance as SQL gives it, or Infinity while any row will do.
   * Undefined when there is none, or when `paused`. It may read rows, which ends any loan of the caller's.
   */
  next(limit: number): Key | undefined;
  /** The last `next` gave up after about a millisecond of work. Let the event loop turn if it is due, and call again. */
  readonly paused: boolean;
  /** Ends the search. Forgetting to leaks nothing, but costs the next search a copy. */
  close(): void;
}

/** A replica's graphs as one snapshot sees them. They know committed rows only. */
export interface NearestSource {
  /** Undefined means scan the table instead: it is small, its graph is not ready, or the query has no place in it. */
  open(search: Search): NearestCursor | undefined;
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
  /** Whether the node is at its memory budget. Graphs may then not be built. */
  readonly isFull: boolean;
  /** Throws the error that refuses a write, if the node is at its memory budget. */
  checkRoom(): void;
  /** Stops, after writing checkpoints. */
  close(): Promise<void>;
}

/** One per data node: the worker threads and the checkpoint folder. */
export interface VectorService {
  /** When a replica's rows are replaced wholesale, close its `ReplicaVectors` (no need to wait) and open it again. */
  open(partition: number, source: RowSource): ReplicaVectors;
  close(): Promise<void>;
}
