import {
  type Carried,
  type Intent,
  IntentKind,
  type Intents,
  type Stage,
  type TransactionHeader,
} from '../../proto/partition.js';
import { refusal } from '../../shared/cluster/contract.js';
import type { Runtime } from '../../shared/runtime/runtime.js';
import { isLive } from '../storage/versions.js';
import type { Leadership } from './leadership.js';
import { LockTable, type RangeMode } from './lock-table.js';
import { LockWaits } from './lock-waits.js';
import { OpenTransaction } from './open-transaction.js';
import type { Staging } from './staging.js';
import { TableGates } from './table-gates.js';

const RELEASE_SLICE_KEYS = 8192;
/** How much of open transactions one log entry carries to another leader, and what a lock counts for in that. */
const MAX_CARRIED_BYTES = 16 * 1024 * 1024;
const LOCK_BYTES = 128;
const LOCK_KINDS: Record<RangeMode, IntentKind> = {
  shared: IntentKind.SHARED_LOCK,
  exclusive: IntentKind.EXCLUSIVE_LOCK,
  gap: IntentKind.GAP_LOCK,
};

/** The transactions that a leader holds, open or prepared, with their locks. */
export class Transactions {
  readonly byId = new Map<number, OpenTransaction>();
  readonly locks: LockTable<OpenTransaction>;
  readonly waits: LockWaits;
  readonly gates: TableGates;
  /** The open transactions have gone to the next leader. */
  areCarried = false;
  private readonly staging: Staging;

  constructor(
    private readonly leadership: Leadership,
    private readonly runtime: Runtime,
    carried: readonly Carried[],
  ) {
    const { ledger } = leadership;
    this.locks = new LockTable((key) => isLive(ledger.store.versions.latest.get(key)));
    this.waits = new LockWaits(this.locks, runtime);
    this.gates = new TableGates(this.locks);
    this.staging = ledger.staging;

    // Open transactions died with the former leader, unless it passed them on. Prepared ones get their locks back.
    for (const transaction of carried) this.takeOn(transaction);
    for (const { intents } of ledger.prepared.values()) this.recall(intents!);
    this.discard(this.staging.transactions().filter((id) => !ledger.prepared.has(id)));
  }

  /** Whether any is in the middle of its prepare or its commit. */
  get areEnding(): boolean {
    return [...this.byId.values()].some(({ state }) => state === 'preparing' || state === 'committing');
  }

  /** Whether `carry` would leave nothing behind. */
  get canBeCarried(): boolean {
    return this.portable().length === this.open().length && !this.gates.isAnyShut;
  }

  /** The open transactions, for the next leader. This one must stop at once. */
  carry(): Carried[] {
    this.areCarried = true;
    return this.portable().map((transaction) => {
      const { id, attempt, undoneStatement } = transaction;
      return { id, attempt, undoneStatement, statements: transaction.byStatement(), locks: this.locksOf(transaction) };
    });
  }

  /** Finds the caller's open transaction, or opens it if this is its first call. */
  enter({ id, attempt, opened }: TransactionHeader): OpenTransaction {
    this.leadership.checkLive();
    let transaction = this.byId.get(id);
    if (!opened && (!transaction || (transaction.attempt < attempt && transaction.state === 'open'))) {
      if (transaction) this.end(transaction);
      transaction = new OpenTransaction(id, attempt, this.staging);
      this.byId.set(id, transaction);
    }
    if (transaction?.attempt !== attempt || transaction.state !== 'open') throw refusal('transactionLost');
    transaction.idleTicks = 0;
    return transaction;
  }

  /** To be called after every wait: the call may have been overtaken by an undo, a rollback or a new leader. */
  checkCurrent(transaction: OpenTransaction, header: TransactionHeader): void {
    this.leadership.check();
    if (transaction.state !== 'open' || header.statement <= transaction.undoneStatement) {
      throw refusal('transactionLost');
    }
  }

  undo(transaction: OpenTransaction, first: number, last: number): void {
    transaction.undoneStatement = Math.max(transaction.undoneStatement, last);
    for (const key of transaction.undoFrom(first)) this.locks.release(transaction, key);
    this.waits.wake(transaction.id);
    this.waits.wakeBehind(transaction);
  }

  /** Moves an open transaction's writes, and their locks, from memory to the store. */
  async spill(transaction: OpenTransaction): Promise<void> {
    while (transaction.overflows && transaction.state === 'open') {
      const { intents } = await this.stageNext(transaction, true);
      if (transaction.ended) return;
      this.locks.spill(transaction, transaction.forget(intents), this.staging.locksOf(transaction.id));
    }
  }

  /** Copies the intents of a transaction that is ending to the store, until the rest fit in one entry. */
  async stage(transaction: OpenTransaction): Promise<void> {
    while (transaction.overflows && !transaction.ended) await this.stageNext(transaction, false);
  }

  /** The locks that its writes do not imply. */
  locksOf(transaction: OpenTransaction): Intent[] {
    const locks: Intent[] = [];
    for (const key of transaction.lockedKeys) {
      const mode = transaction.wrote(key) ? undefined : this.locks.modeHeld(transaction, key);
      if (mode) locks.push({ kind: LOCK_KINDS[mode], key, hash: 0, end: '' });
    }
    for (const [mode, { start, end }] of this.locks.rangesHeld(transaction)) {
      locks.push({ kind: LOCK_KINDS[mode], key: start, hash: 0, end });
    }
    return locks;
  }

  /** Releases its locks. A command that uses its staged intents must have been proposed by now. */
  end(transaction: OpenTransaction): void {
    if (transaction.ended) return;
    transaction.state = 'ended';
    if (transaction.hasStaged) this.discard([transaction.id]);
    this.byId.delete(transaction.id);
    this.clearLocks(transaction);
    this.waits.wake(transaction.id);
    this.waits.wakeBehind(transaction);
  }

  /** Wakes every waiting call, to find that the leadership has ended. */
  close(): void {
    for (const id of this.byId.keys()) this.waits.wake(id);
  }

  private open(): OpenTransaction[] {
    return [...this.byId.values()].filter(({ state }) => state === 'open');
  }

  private portable(): OpenTransaction[] {
    let bytes = 0;
    return this.open().filter((transaction) => {
      const own = transaction.bytes + transaction.lockedKeys.length * LOCK_BYTES;
      if (transaction.hasStaged || bytes + own > MAX_CARRIED_BYTES) return false;
      bytes += own;
      return true;
    });
  }

  private takeOn({ id, attempt, undoneStatement, statements, locks }: Carried): void {
    const transaction = new OpenTransaction(id, attempt, this.staging);
    transaction.undoneStatement = undoneStatement;
    this.byId.set(id, transaction);
    for (const lock of locks) this.grant(transaction, lock);
    for (const { statement, intents } of statements) {
      transaction.enter(statement);
      for (const intent of intents) this.relock(transaction, intent);
    }
  }

  private async stageNext(transaction: OpenTransaction, spills: boolean): Promise<Stage> {
    const stage = { transaction: transaction.id, first: transaction.staged, intents: transaction.takeEntry(), spills };
    try {
      await this.leadership.propose({ stage });
      return stage;
    } catch (error) {
      this.end(transaction);
      throw error;
    }
  }

  /** Takes on a transaction that an earlier leader prepared. What it spilled stays in the store. */
  private recall({ transaction: id, spilled, staged, rest }: Intents): void {
    const transaction = OpenTransaction.prepared(id, this.staging, spilled, staged);
    this.byId.set(id, transaction);
    if (this.staging.hasSpilled(id)) this.locks.spill(transaction, [], this.staging.locksOf(id));
    for (let position = spilled; position < staged; position++)
      this.relock(transaction, this.staging.at(id, position)!);
    for (const intent of rest) this.relock(transaction, intent);
  }

  private clearLocks(transaction: OpenTransaction): void {
    if (!this.locks.releaseAll(transaction, RELEASE_SLICE_KEYS)) this.runtime.defer(() => this.clearLocks(transaction));
  }

  private discard(discarded: number[]): void {
    // If this is lost, so is the leadership, and the next leader finds what is left.
    if (discarded.length > 0) this.leadership.propose({ tidy: { horizon: 0, settled: [], discarded } }).catch(() => {});
  }

  private relock(transaction: OpenTransaction, intent: Intent): void {
    this.grant(transaction, intent);
    transaction.add(intent);
  }

  private grant(transaction: OpenTransaction, { kind, key, end }: Intent): void {
    const mode = kind === IntentKind.SHARED_LOCK ? 'shared' : 'exclusive';
    if (end) this.locks.grantRange(transaction, { start: key, end }, kind === IntentKind.GAP_LOCK ? 'gap' : mode);
    else this.locks.grant(transaction, key, mode);
  }
}
