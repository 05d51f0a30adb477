/** What the SQL layers know of the cluster: partitions, ids and transactions over keys. */

import type { StoredKey } from '../../proto/backup.js';
import type { VectorIndexSpec, Xid } from '../../proto/partition.js';
import type { NodeReport, ReplicaReport } from '../../shared/cluster/survey.js';
import type { Key } from '../../shared/codec/keys.js';
import type { Page, PageRequest, TableRef } from '../../shared/plan/page.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Board } from './board.js';

export type Isolation = 'READ-UNCOMMITTED' | 'READ-COMMITTED' | 'REPEATABLE-READ' | 'SERIALIZABLE';

/** A key, and the point of the hash space that decides its partition. */
export interface PlacedKey {
  readonly key: Key;
  readonly hash: number;
}

export interface Mutation extends PlacedKey {
  /** Null deletes. */
  readonly value: Buffer | null;
  /** The key must hold no value, counting earlier mutations of the same call. */
  readonly insert: boolean;
}

export interface Locking {
  readonly mode: 'shared' | 'exclusive';
  /** Overrides the session's lock wait timeout; 0 is NOWAIT. */
  readonly waitMs?: number | undefined;
  readonly skipLocked?: boolean | undefined;
  /** For UPDATE. Below REPEATABLE READ, it passes a locked row whose committed version does not match. */
  readonly semiConsistent?: boolean | undefined;
  /**
   * Takes no row locks and waits for none. It only guesses which rows the read would give, or at which key it would first wait.
   * Or it reads the snapshot, which it does not fix if the transaction has none yet.
   */
  readonly peek?: 'rows' | 'firstTaken' | 'snapshot' | undefined;
}

/**
 * What a statement means to do with a key: write it whether or not it has a value, change its value if it has one, or
 * insert it if it has none. It takes no stronger lock than that needs.
 */
export type KeyUse = 'write' | 'change' | 'insert';

/** What each partition must know of a table. Planning with an older `version` is refused from then on. */
export interface TableState {
  readonly version: number;
  readonly vectorIndexes: readonly VectorIndexSpec[];
  /** Spaces that this change gives up. Their contents are erased in the background. */
  readonly droppedSpaces: readonly number[];
  /** An older snapshot can still be read with this version, except in `newSpaces`. */
  readonly keepsSnapshots: boolean;
  readonly newSpaces: readonly number[];
}

export interface IdRequest {
  /** The table's id. */
  readonly counter: number;
  /** How many consecutive values to take. 0 only passes `above`. */
  readonly count: number;
  /** These and all later values lie above this one. */
  readonly above: bigint;
  /** `auto_increment_increment` and `auto_increment_offset`. */
  readonly increment: number;
  readonly offset: number;
}

/**
 * A transaction, as one statement sees it. Calls may overlap. A statement that throws is undone as a whole, and may
 * be run again from the start: after a change of leader, a split, or when it planned with an outdated catalog.
 */
export interface Transaction {
  /** Every data partition, in the order of their hash ranges. They are the same all through one run of a statement. */
  readonly partitions: readonly number[];
  partitionOf(hash: number): number;
  /** For work that spans statements: those of `partitions` that hold what a partition held. Itself, unless it has split. */
  heirsOf(partition: number): readonly number[];
  /** How a read locks if it does not ask to: shared, inside a SERIALIZABLE transaction. */
  readonly implicitLocking: Locking | undefined;
  /** It may update a row whose index entries differ from those in its snapshot, and so must write them all. */
  readonly mayWriteOverSnapshot: boolean;

  /** Without `locking`, reads the snapshot. With it, reads the latest versions and locks what it passes. */
  read(partition: number, table: TableRef, request: PageRequest, locking?: Locking): Promise<Page>;
  /** Locks the keys, by default for writing, and returns their latest values. */
  lock(table: TableRef, keys: readonly PlacedKey[], use?: KeyUse): Promise<(Buffer | undefined)[]>;
  /**
   * Locks and writes, in order. Returns -1, or the position of the first `insert` that met a value, after which the
   * statement must throw. `last` promises that nothing in the statement follows or can fail after this call, so that
   * an autocommit statement on one partition writes and commits in one round trip.
   */
  write(table: TableRef, mutations: readonly Mutation[], last?: boolean): Promise<number>;

  /** Returns the first of the values; the rest follow at `increment`. Not undone by a rollback. */
  takeIds(request: IdRequest): Promise<bigint>;
  /** Returns the first of `count` consecutive safe integers, unique in the cluster and rising: for hidden keys. */
  takeRowIds(count: number): Promise<number>;

  /** Locks and reads catalog records, which live in the meta group under any text as their name. */
  lockCatalog(names: readonly string[]): Promise<(Buffer | undefined)[]>;
  writeCatalog(records: readonly { readonly name: string; readonly value: Buffer | null }[]): Promise<void>;
  /** Waits for every transaction that has written or locked in the table, and keeps new ones out. */
  lockTable(table: TableRef): Promise<void>;
  /** Takes effect on every partition at commit. A new table needs this only if it has a vector index. */
  writeTableState(tableId: number, state: TableState): Promise<void>;
}

/** The session's settings, as they stand for one statement. */
export interface StatementOptions {
  readonly autocommit: boolean;
  readonly isolation: Isolation;
  /** `innodb_snapshot_isolation`. */
  readonly snapshotIsolation: boolean;
  readonly lockWaitMs: number;
  readonly cancellation: Cancellation;
  /**
   * Start the body on the cached catalog, without waiting for a timestamp, so that `takeIds` shares that round trip.
   * If the catalog proves outdated, the body runs again, also when it threw.
   */
  readonly optimistic?: boolean | undefined;
  /** Gives the name under which a catalog record is really kept. */
  readonly recordNames?: ((name: string) => string) | undefined;
  /** False once the statement has sent rows to its client, and so cannot be run again. */
  canRetry(): boolean;
}

/** One session's transactions, one at a time. */
export interface SessionTransactions {
  /** Whether a transaction is open: the IN_TRANS status flag. */
  readonly active: boolean;
  /** The error of the latest statement that took its whole transaction with it. */
  readonly rolledBackBy: unknown;
  /** Commits any open transaction, and opens another. */
  begin(options: StatementOptions, consistentSnapshot: boolean): Promise<void>;
  commit(): Promise<void>;
  /** Never fails. A prepared XA branch is not rolled back, but left for any session to finish. */
  rollback(): Promise<void>;
  /** Marks the present point of the open transaction or, if none is open, the start of the next. */
  savepoint(name: string): void;
  /** Undoes the writes since the mark, and forgets later marks. Locks stay, unless nothing came before the mark. */
  rollbackTo(savepoint: string): Promise<void>;
  /** Forgets the mark and later ones. */
  release(savepoint: string): void;

  /** Opens a transaction as an XA branch, which `commit` commits in one phase. False if the xid is in use. */
  beginBranch(options: StatementOptions, xid: Xid): Promise<boolean>;
  /** Ends the open branch's time as this session's transaction. After any error but an unknown outcome it is gone. */
  prepareBranch(options: StatementOptions): Promise<void>;
  /** A session that has prepared a branch may finish only that one. False if no such branch is prepared, or if it is another session's and that is still connected. */
  finishBranch(xid: Xid, commit: boolean): Promise<boolean>;

  /**
   * Runs one statement in the open transaction, or in one of its own under autocommit. The catalog is up to date
   * when `body` starts. `body` may run more than once, so it must plan inside and leave no trace outside.
   */
  run<Result>(options: StatementOptions, body: (transaction: Transaction) => Promise<Result>): Promise<Result>;
  /** For a stored function: runs statements as parts of the one that is running. Undefined if none is. */
  inside(): Promise<SessionTransactions | undefined>;
  /** As `run`, for DDL: commits any open transaction first, and always commits itself. */
  runAlone<Result>(options: StatementOptions, body: (transaction: Transaction) => Promise<Result>): Promise<Result>;
}

export type { NodeReport, ReplicaReport };

/** All that is committed at one timestamp. No later write, schema change or split alters it, or waits for it. */
export interface Snapshot {
  readonly ts: number;
  readonly catalog: ReadonlyMap<string, Buffer>;
  /** Every key of a space, one partition after another. */
  pagesOf(space: number, cancellation: Cancellation): AsyncIterable<readonly StoredKey[]>;
}

export interface Cluster {
  readonly board: Board;
  /** Unique among the coordinators that are running, from 1 to 1023. */
  readonly coordinatorId: number;
  /** This coordinator's id among `nodes`. */
  readonly nodeId: number;
  /** Every catalog record, as of the latest `run` or `refreshCatalog`. A new map after each change, never mutated. */
  readonly catalog: ReadonlyMap<string, Buffer>;
  /** How many replicas each partition has, among how many data nodes. */
  readonly replication: { readonly replicas: number; readonly dataNodes: number };
  /** For statements that need the catalog and no transaction, such as USE and SHOW TABLES. */
  refreshCatalog(): Promise<void>;
  openSession(): SessionTransactions;
  /** The snapshot is of now, and lasts until `work` ends. */
  withSnapshot(work: (snapshot: Snapshot) => Promise<void>): Promise<void>;
  preparedBranches(): Promise<Xid[]>;
  nodes(): Promise<NodeReport[]>;
  /** The replicas of data partitions on every node that answers. */
  replicas(): Promise<ReplicaReport[]>;
}
