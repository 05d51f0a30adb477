import { isDeepStrictEqual } from 'node:util';
import {
  type Gate,
  LockPurpose,
  ReadMode,
  TableRecord,
  type TransactionHeader,
  type Xid,
} from '../../proto/partition.js';
import type { Stamp } from '../../shared/cluster/clock.js';
import { branchKey, catalogKey, isRefusal, META_PARTITION, refusal, tableKey } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import type { PartitionMap } from '../../shared/cluster/partition-map.js';
import { LONG_CALL_MS, type RouteOptions } from '../../shared/cluster/router.js';
import { acrossSplits } from '../../shared/cluster/splits.js';
import type { Key } from '../../shared/codec/keys.js';
import type { Page, PageRequest, TableRef } from '../../shared/plan/page.js';
import type { Method } from '../../shared/rpc/transport.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import type {
  IdRequest,
  KeyUse,
  Locking,
  Mutation,
  PlacedKey,
  StatementOptions,
  TableState,
  Transaction,
} from './api.js';
import type { DistributedTransaction } from './distributed-transaction.js';
import type { Link } from './link.js';

/** The statement was planned with a catalog, or a map of partitions, that had changed before it began. */
export class OutdatedCatalog extends Error {}

/** Ids that an attempt asked for before it knew whether its catalog was up to date. */
export interface EarlyIds {
  readonly request: IdRequest;
  readonly first: Promise<bigint>;
}

const SHARED: Locking = { mode: 'shared' };
const ignore = () => {};
const ENDED = new Error('the statement has ended');

/**
 * One attempt at one statement. Its reads keep to the partitions that there were at its timestamp, since one that
 * splits later still serves its snapshot. Its writes go by hash, to wherever that is now.
 */
export class Statement implements Transaction {
  readonly number: number;
  /** Whether its snapshot is the statement's own, so that another attempt would get a newer one. */
  hasOwnSnapshot = true;
  earlyIds: EarlyIds | undefined;
  ended = false;
  private ts = 0;
  private lastCommitTs = 0;
  private stamping: Promise<void> | undefined;
  private readonly catalog: unknown;
  private readonly map: PartitionMap;
  /** Stops the locking calls that are still under way when the statement fails. Made by the first of them. */
  private calls: { readonly cancellation: Cancellation; detach(): void } | undefined;
  /** It runs in a stored function, and so is never the last of its transaction. */
  private isInner = false;

  /** Without a `stamp`, one is fetched when it is first needed. */
  constructor(
    private readonly link: Link,
    readonly transaction: DistributedTransaction,
    private readonly options: StatementOptions,
    stamp: Omit<Stamp, 'catalogTs'> | undefined,
    /** Left by an attempt that was outdated. Taking them over keeps unrelated DDL from making gaps in ids. */
    private spareIds?: EarlyIds,
  ) {
    this.number = ++transaction.statement;
    this.catalog = link.catalog.records;
    this.map = link.router.map;
    if (stamp) this.accept(stamp);
  }

  get partitions(): readonly number[] {
    return this.map.partitions;
  }

  partitionOf(hash: number): number {
    return this.map.partitionOf(hash);
  }

  heirsOf(partition: number): readonly number[] {
    return this.map.heirsOf(partition);
  }

  get implicitLocking(): Locking | undefined {
    const { isolation, isAutocommit } = this.transaction;
    return isolation === 'SERIALIZABLE' && !isAutocommit ? SHARED : undefined;
  }

  get mayWriteOverSnapshot(): boolean {
    return !this.options.snapshotIsolation && this.transaction.snapshotTs > 0;
  }

  /** Undefined once it has its timestamp. Rejects with `OutdatedCatalog` if the body must start again. */
  stamped(): Promise<void> | undefined {
    if (this.ts > 0) return undefined;
    this.stamping ??= this.link.stamp().then((stamp) => {
      if (this.ended) throw ENDED;
      if (this.link.catalog.records !== this.catalog || this.link.router.map !== this.map) throw new OutdatedCatalog();
      this.accept(stamp);
    });
    return this.stamping;
  }

  /** A statement inside this one, with its timestamp, which it must have. */
  inner(options: StatementOptions): Statement {
    const inner = new Statement(this.link, this.transaction, options, { ts: this.ts, lastCommitTs: this.lastCommitTs });
    inner.isInner = true;
    return inner;
  }

  end(): void {
    this.ended = true;
    this.calls?.detach();
    this.calls?.cancellation.cancel(ENDED);
  }

  read(partition: number, table: TableRef, page: PageRequest, locking?: Locking): Promise<Page> {
    // In-process, pages would otherwise follow each other without the event loop ever turning.
    const waiting = this.stamped() ?? (page.resume ? nextTurn(this.link.runtime) : undefined);
    const read = () => this.readNow(partition, table, page, locking);
    return waiting ? waiting.then(read) : read();
  }

  async lock(table: TableRef, keys: readonly PlacedKey[], use: KeyUse = 'write'): Promise<(Buffer | undefined)[]> {
    const values = new Array<Buffer | undefined>(keys.length);
    const lockOn = async ([partition, positions]: [number, number[]]) => {
      const own = positions.map((position) => keys[position]!);
      const found = await this.lockOn(
        partition,
        table,
        own.map(({ key }) => key),
        this.purposeOf(use),
      ).catch((error) => this.afterSplit(error, partition, () => this.lock(table, own, use)));
      positions.forEach((position, i) => {
        values[position] = found[i];
      });
    };
    await Promise.all([...this.byPartition(keys)].map(lockOn));
    return values;
  }

  write(table: TableRef, mutations: readonly Mutation[], last = false): Promise<number> {
    if (mutations.length === 0) return Promise.resolve(-1);
    const { map } = this.link.router;
    const partition = map.partitionOf(mutations[0]!.hash);
    if (mutations.some(({ hash }) => map.partitionOf(hash) !== partition)) return this.writeAcross(table, mutations);
    const { participants, isAutocommit } = this.transaction;
    const isAlone = participants.size === (participants.has(partition) ? 1 : 0);
    return this.writeOn(partition, table, mutations, last && isAutocommit && isAlone && !this.isInner);
  }

  private async writeAcross(table: TableRef, mutations: readonly Mutation[]): Promise<number> {
    const writeOn = async ([partition, positions]: [number, number[]]) =>
      positions[
        await this.writeOn(
          partition,
          table,
          positions.map((position) => mutations[position]!),
        )
      ] ?? [];
    const duplicates = (await Promise.all([...this.byPartition(mutations)].map(writeOn))).flat();
    return duplicates.length > 0 ? Math.min(...duplicates) : -1;
  }

  takeIds(request: IdRequest): Promise<bigint> {
    const { counter, count, above, increment, offset } = request;
    const spare = this.spareIds;
    this.spareIds = undefined;
    const first =
      spare && isDeepStrictEqual(spare.request, request)
        ? spare.first
        : this.link.clock.ids({ counter, count, above: String(above), increment, offset });
    if (this.ts === 0) this.earlyIds = { request, first };
    return this.withStamp(first);
  }

  takeRowIds(count: number): Promise<number> {
    return this.withStamp(this.link.clock.stamp(count).then(({ ts }) => ts));
  }

  /** Takes the xid's lock anew, as a new leader of the meta group would not have it. Fails if another branch has it. */
  async claimXid(xid: Xid): Promise<void> {
    this.transaction.participants.delete(META_PARTITION);
    await this.lockOn(META_PARTITION, undefined, [branchKey(xid)]);
  }

  lockCatalog(names: readonly string[]): Promise<(Buffer | undefined)[]> {
    return this.lockOn(
      META_PARTITION,
      undefined,
      names.map((name) => this.keyOfRecord(name)),
    );
  }

  async writeCatalog(records: readonly { readonly name: string; readonly value: Buffer | null }[]): Promise<void> {
    const writes = records.map(({ name, value }) => ({ key: this.keyOfRecord(name), hash: 0, value, insert: false }));
    await this.writeOn(META_PARTITION, undefined, writes);
  }

  async lockTable(table: TableRef): Promise<void> {
    if (this.partitions.length > 1) {
      await this.stamped();
      await this.setGates({ table: table.id, admitsBelow: 0 });
      await this.setGates({ table: table.id, admitsBelow: (await this.link.clock.stamp(1)).ts });
    }
    await Promise.all(this.partitions.map((partition) => this.lockOn(partition, undefined, [tableKey(table.id)])));
  }

  async writeTableState(tableId: number, state: TableState): Promise<void> {
    const writes = [{ key: tableKey(tableId), hash: 0, value: TableRecord.encode(state).finish(), insert: false }];
    await Promise.all(this.partitions.map((partition) => this.writeOn(partition, undefined, writes)));
  }

  /** Asks for the statement's timestamp in the same round as `result`, and waits for both. */
  private withStamp<Result>(result: Promise<Result>): Promise<Result> {
    const stamping = this.stamped();
    if (!stamping) return result;
    // The two share a request, so when this fails so does `stamping`.
    result.catch(ignore);
    return stamping.then(() => result);
  }

  private keyOfRecord(name: string): Key {
    return catalogKey(this.options.recordNames?.(name) ?? name);
  }

  private async setGates(gate: Gate): Promise<void> {
    const setOn = (partition: number) =>
      this.call(partition, partitionMethods.lock, (transaction) => ({
        partition,
        transaction,
        keys: [],
        purpose: LockPurpose.WRITE_KEY,
        gate,
      }));
    await Promise.all(this.partitions.map(setOn));
  }

  private accept({ ts, lastCommitTs }: Omit<Stamp, 'catalogTs'>): void {
    this.ts = ts;
    this.lastCommitTs = lastCommitTs;
    this.transaction.identify(ts);
  }

  private get locksGaps(): boolean {
    const { isolation } = this.transaction;
    return isolation === 'REPEATABLE-READ' || isolation === 'SERIALIZABLE';
  }

  private purposeOf(use: KeyUse): LockPurpose {
    if (use === 'change') return this.locksGaps ? LockPurpose.CHANGE_OR_FENCE : LockPurpose.CHANGE;
    return use === 'insert' ? LockPurpose.INSERT_IF_FREE : LockPurpose.WRITE_KEY;
  }

  private readNow(partition: number, table: TableRef, page: PageRequest, asked: Locking | undefined): Promise<Page> {
    const { transaction } = this;
    const locking = asked ?? this.implicitLocking;
    if (locking && locking.peek !== 'snapshot' && (locking.peek !== 'rows' || locking.skipLocked)) {
      const mode = this.lockingMode(locking);
      const exclusive = locking.mode === 'exclusive';
      const call = (header: TransactionHeader) => ({
        partition,
        table,
        mode,
        exclusive,
        ts: 0,
        quietSpan: 0,
        transaction: header,
        page,
      });
      return this.call(partition, partitionMethods.read, call, locking.waitMs);
    }

    const isPeek = locking?.peek === 'rows';
    if (transaction.isolation === 'REPEATABLE-READ' && !transaction.isAutocommit && !locking)
      transaction.snapshotTs ||= this.ts;
    const ts = isPeek ? this.ts : transaction.snapshotTs || this.ts;
    this.hasOwnSnapshot = ts === this.ts && transaction.snapshotTs === 0;
    const mode = isPeek || transaction.isolation === 'READ-UNCOMMITTED' ? ReadMode.UNCOMMITTED : ReadMode.SNAPSHOT;
    const call = (header?: TransactionHeader) => ({
      partition,
      table,
      mode,
      exclusive: false,
      ts,
      quietSpan: Math.max(0, ts - this.lastCommitTs),
      transaction: header,
      page,
    });
    if (transaction.hasWritesIn(partition)) return this.call(partition, partitionMethods.read, call);
    const options = { timeoutMs: LONG_CALL_MS, repeatable: true, cancellation: this.options.cancellation };
    return this.link.router.callReplica(partition, partitionMethods.read, call(), options);
  }

  private lockingMode({ skipLocked, semiConsistent, peek }: Locking): ReadMode {
    if (peek === 'firstTaken') return ReadMode.FIRST_TAKEN;
    if (skipLocked) return peek ? ReadMode.PEEK_FREE : ReadMode.SKIP_LOCKED;
    if (this.locksGaps) return ReadMode.LOCK_RANGES;
    return semiConsistent ? ReadMode.LOCK_MATCHES : ReadMode.LOCK_ROWS;
  }

  private byPartition(keys: readonly PlacedKey[]): Map<number, number[]> {
    const groups = new Map<number, number[]>();
    keys.forEach(({ hash }, position) => {
      const partition = this.link.router.map.partitionOf(hash);
      const group = groups.get(partition);
      if (group) group.push(position);
      else groups.set(partition, [position]);
    });
    return groups;
  }

  private async lockOn(
    partition: number,
    table: TableRef | undefined,
    keys: readonly Key[],
    purpose: LockPurpose = LockPurpose.WRITE_KEY,
  ): Promise<(Buffer | undefined)[]> {
    await this.stamped();
    const values: (Buffer | undefined)[] = [];
    while (values.length < keys.length) {
      const request = (transaction: TransactionHeader) => ({
        partition,
        transaction,
        table,
        keys: keys.slice(values.length),
        purpose,
      });
      for (const { value } of (await this.call(partition, partitionMethods.lock, request)).values) {
        values.push(value ?? undefined);
      }
    }
    return values;
  }

  private writeOn(
    partition: number,
    table: TableRef | undefined,
    writes: readonly Mutation[],
    commit = false,
  ): Promise<number> {
    if (this.ended) return Promise.reject(ENDED);
    const stamping = this.stamped();
    if (stamping) return stamping.then(() => this.writeOn(partition, table, writes, commit));
    if (this.link.router.map.hasSplit(partition)) return Promise.reject(refusal('split'));
    const { transaction } = this;
    const participant = transaction.participant(partition);
    participant.hasWrites = true;
    transaction.weight += writes.length;
    const request = (header: TransactionHeader) => ({ partition, transaction: header, table, writes, commit });
    const sent = this.call(partition, partitionMethods.write, request);
    return (commit ? transaction.decide(participant, sent) : sent).then(
      (response) => {
        const duplicate = response?.duplicate ?? -1;
        if (commit && duplicate < 0) transaction.finish();
        return duplicate;
      },
      (error) => {
        if (!table) throw error;
        return this.afterSplit(error, partition, () => this.write(table, writes, commit));
      },
    );
  }

  /** Throws the error unless it says that the partition has split. Then makes the call again, once its heirs are known. */
  private async afterSplit<Result>(error: unknown, partition: number, again: () => Promise<Result>): Promise<Result> {
    if (!isRefusal(error, 'split')) throw error;
    const { statement } = this.transaction;
    await acrossSplits(this.link, () => {
      if (!this.link.router.map.hasSplit(partition)) throw error;
    });
    // The call would count as part of an inner statement that has begun meanwhile, and be undone with it.
    if (this.transaction.statement !== statement) throw error;
    return again();
  }

  /** A call that uses the transaction's state on the partition's leader. */
  private call<Request, Response>(
    partition: number,
    method: Method<Request, Response>,
    request: (header: TransactionHeader) => Request,
    waitMs = this.options.lockWaitMs,
  ): Promise<Response> {
    if (this.ended) return Promise.reject(ENDED);
    if (this.link.router.map.hasSplit(partition)) return Promise.reject(refusal('split'));
    const { transaction } = this;
    const participant = transaction.participant(partition);
    // After an inner statement this is above its own number, so that each partition sees numbers only rise.
    const { statement } = transaction;
    participant.lastStatement = statement;
    if (transaction.isolation === 'SERIALIZABLE' && !transaction.isAutocommit && partition !== META_PARTITION) {
      // Its reads all lock, so this only decides which rows count as changed under `innodb_snapshot_isolation`.
      transaction.snapshotTs ||= this.ts;
    }
    const conflictTs = this.options.snapshotIsolation ? transaction.snapshotTs : 0;
    const options: RouteOptions = {
      timeoutMs: waitMs + LONG_CALL_MS,
      repeatable: false,
      cancellation: this.cancellation(),
    };
    return participant.call(() => {
      const header = participant.header(statement, conflictTs, waitMs, transaction.weight);
      return this.link.router.callLeader(partition, method, request(header), options);
    });
  }

  private cancellation(): Cancellation {
    if (!this.calls) {
      const outer = this.options.cancellation;
      const cancellation = new Cancellation();
      if (outer.reason) cancellation.cancel(outer.reason);
      this.calls = { cancellation, detach: outer.onCancel((reason) => cancellation.cancel(reason)) };
    }
    return this.calls.cancellation;
  }
}
