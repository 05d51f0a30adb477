import {
  type Command,
  type Commit,
  Decision,
  type Intent,
  IntentKind,
  type Intents,
  Prepare,
  type Resolve,
  Split,
  TableRecord,
  type Tidy,
} from '../../proto/partition.js';
import { ABORTED, CATALOG_SPACE, FORGOTTEN, PENDING, TABLE_SPACE } from '../../shared/cluster/contract.js';
import {
  isRowSpace,
  type Key,
  numberAt,
  numberKey,
  SPACE_BYTES,
  spaceOf,
  spacePrefix,
  spaceRange,
} from '../../shared/codec/keys.js';
import { assert } from '../../shared/runtime/assert.js';
import type { Store } from '../storage/store.js';
import { Sweeper } from '../storage/sweeper.js';
import { bornAt, valueIn } from '../storage/versions.js';
import type { ReplicaVectors } from '../vector/api.js';
import { Staging } from './staging.js';
import { TableVersions } from './table-versions.js';

/** Yields between the slices of a long command. The store may be flushed there, and the command replayed on top. */
export type Applying = Generator<void, number>;

/** Told of each change to committed data, once it is made. */
export interface Mirror {
  write(intent: Intent, ts: number): void;
  record(key: Key, outcome: Buffer): void;
}

const SLICE_INTENTS = 4096;
const SPLIT_REGISTER = 'split';
const SEARCHABLE_PENDING_ROWS = 4096;

/**
 * A partition's replicated state, and what each command in its log does to it. Every replica comes to the same
 * result, so nothing here may depend on time, chance or who leads.
 */
export class Ledger {
  readonly prepared = new Map<number, Prepare>();
  readonly staging: Staging;
  readonly tables = new TableVersions();
  /** Set once the partition has split. */
  split: Split | undefined;
  mirror: Mirror | undefined;
  private readonly sweeper: Sweeper;

  constructor(
    readonly store: Store,
    readonly vectors: ReplicaVectors,
    onFatal: (error: Error) => void,
  ) {
    for (const [key, bytes] of store.prepared.entries()) this.prepared.set(numberAt(key, 0), Prepare.decode(bytes));
    const split = store.registers.get(SPLIT_REGISTER);
    this.split = split && Split.decode(split);
    const { latest } = store.versions;
    for (const key of latest.keys(spaceRange(TABLE_SPACE), Infinity)) {
      const version = Buffer.from(latest.get(key)!);
      // What earlier versions did to snapshots is not stored, so this one is taken to have barred them all.
      this.noteTable(key, { ...TableRecord.decode(valueIn(version)!), keepsSnapshots: false }, bornAt(version));
    }
    this.staging = new Staging(store);
    this.sweeper = new Sweeper(store, onFatal);
    this.sweep();
  }

  /** Of all keys and their latest values. */
  get bytes(): number {
    return [...this.store.versions.sizes.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** Whether searches are about as fast as they will be: few vectors wait to be linked, or there is no room for them. */
  get isSearchable(): boolean {
    return this.vectors.pendingRows <= SEARCHABLE_PENDING_ROWS || this.vectors.isFull;
  }

  /** The commit timestamp or ABORTED; PENDING if it is prepared; FORGOTTEN if it can no longer commit; else undefined. */
  outcomeOf(transaction: number): number | undefined {
    if (this.prepared.has(transaction)) return PENDING;
    const key = numberKey(transaction);
    const recorded = this.store.outcomes.get(key)?.readDoubleBE(0);
    if (transaction >= this.store.progress.horizon) return recorded;
    // Below the horizon, replicas differ in which outcomes they have swept. Decisions are never swept.
    const decision = this.store.decisions.get(key);
    return decision ? Decision.decode(decision).ts : FORGOTTEN;
  }

  decisions(): [number, Decision][] {
    return this.store.decisions.entries().map(([key, bytes]) => [numberAt(key, 0), Decision.decode(bytes)]);
  }

  /** The result of a command about a transaction's fate is its outcome from then on. */
  *apply(command: Command): Applying {
    if (command.commit) return yield* this.commit(command.commit);
    if (command.prepare) return this.prepare(command.prepare);
    if (command.resolve) return yield* this.resolve(command.resolve);
    if (command.abort) return this.outcomeOf(command.abort) ?? this.record(command.abort, ABORTED, []);
    if (command.stage) yield* this.staging.put(command.stage);
    else if (command.tidy) yield* this.tidy(command.tidy);
    else {
      assert(command.register, 'every command in the log is of a known kind');
      this.store.registers.set(command.register.key, Buffer.from(command.register.value));
    }
    return 0;
  }

  write(intent: Intent, ts: number): void {
    const { kind, key, hash, value = null } = intent;
    if (kind !== IntentKind.WRITE) return;
    this.store.versions.write(key, hash, value, ts);
    const space = spaceOf(key);
    if (isRowSpace(space)) this.vectors.changed(space, key, ts, value);
    else if (space === TABLE_SPACE) this.changeTable(key, TableRecord.decode(value!), ts);
    else if (space === CATALOG_SPACE) this.store.progress.catalogTs = Math.max(this.store.progress.catalogTs, ts);
    this.mirror?.write(intent, ts);
  }

  keepPrepared(prepare: Prepare): void {
    const { transaction } = prepare.intents!;
    this.store.prepared.set(numberKey(transaction), Prepare.encode(prepare).finish());
    this.prepared.set(transaction, prepare);
  }

  raiseHorizon(horizon: number): void {
    if (horizon <= this.store.progress.horizon) return;
    this.store.progress.horizon = horizon;
    this.sweep();
  }

  retire({ heirs, middle, voters, bytes }: Split): void {
    this.split = { heirs, middle, voters, bytes, transactions: [] };
    this.store.registers.set(SPLIT_REGISTER, Split.encode(this.split).finish());
  }

  /** Closes a ledger that will never be opened again, and deletes its graphs' checkpoints. */
  async discard(): Promise<void> {
    for (const table of this.tables.ids()) this.vectors.declare(table, []);
    await Promise.all([this.store.close(), this.vectors.close()]);
  }

  private prepare(prepare: Prepare): number {
    const { transaction } = prepare.intents!;
    const earlier = prepare.branch ? this.outcomeOf(transaction) : undefined;
    if (earlier !== undefined) return earlier;
    this.keepPrepared(prepare);
    return PENDING;
  }

  private *commit({ intents, ts, secondaries }: Commit): Applying {
    const { transaction } = intents!;
    const earlier = this.outcomeOf(transaction);
    yield* this.finish(intents!, earlier === undefined ? ts : ABORTED);
    return earlier ?? this.record(transaction, ts, secondaries);
  }

  private *resolve({ transaction, ts }: Resolve): Applying {
    const prepare = this.prepared.get(transaction);
    if (!prepare) return this.outcomeOf(transaction) ?? FORGOTTEN;
    yield* this.finish(prepare.intents!, ts);
    this.prepared.delete(transaction);
    this.store.prepared.set(numberKey(transaction), null);
    return prepare.branch ? this.record(transaction, ts, prepare.branch.secondaries) : ts;
  }

  private *tidy({ horizon, settled, discarded }: Tidy): Generator<void> {
    for (const transaction of discarded) {
      if (!this.prepared.has(transaction)) yield* this.staging.discard(transaction);
    }
    for (const transaction of settled) this.store.decisions.set(numberKey(transaction), null);
    this.raiseHorizon(horizon);
  }

  private record(transaction: number, outcome: number, secondaries: readonly number[]): number {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeDoubleBE(outcome);
    const key = numberKey(transaction);
    this.store.outcomes.set(key, bytes);
    this.mirror?.record(key, bytes);
    if (secondaries.length > 0) this.store.decisions.set(key, Decision.encode({ ts: outcome, secondaries }).finish());
    return outcome;
  }

  /** Makes the writes at `ts`, unless that is ABORTED. The leader has what is left staged discarded afterwards. */
  private *finish(intents: Intents, ts: number): Generator<void> {
    if (ts === ABORTED) return;
    if (intents.staged > 0)
      yield* this.staging.drain(intents.transaction, intents.staged, (one) => this.write(one, ts));
    let written = 0;
    for (const intent of intents.rest) {
      this.write(intent, ts);
      if (++written % SLICE_INTENTS === 0) yield;
    }
    const { progress } = this.store;
    progress.lastCommitTs = Math.max(progress.lastCommitTs, ts);
  }

  private changeTable(key: Key, record: TableRecord, ts: number): void {
    this.noteTable(key, record, ts);
    for (const space of record.droppedSpaces) {
      this.store.versions.forget(space);
      this.store.dropped.set(spacePrefix(space), Buffer.from(numberKey(ts), 'latin1'));
    }
    if (record.droppedSpaces.length > 0 && ts <= this.store.progress.horizon) this.sweeper.wake();
  }

  private noteTable(key: Key, record: TableRecord, ts: number): void {
    const id = spaceOf(key.slice(SPACE_BYTES));
    this.tables.note(id, record, ts, this.store.progress.horizon);
    this.vectors.declare(id, record.vectorIndexes);
  }

  private sweep(): void {
    this.vectors.collect(this.store.progress.horizon);
    this.sweeper.wake();
  }
}
