import type { Xid } from '../../proto/partition.js';
import { errors } from '../../shared/errors/index.js';
import type { Isolation, SessionTransactions, StatementOptions } from '../transaction/api.js';
import type { Settings } from './context.js';
import type { TableUse } from './peers/table-locks.js';
import { XaBranch } from './xa-branch.js';

export interface Characteristics {
  readonly isolation: Isolation;
  readonly readOnly: boolean;
}

/** Decides the isolation level and access mode of each transaction of a session. */
export class TransactionControl {
  /** Those of the open transaction, or else of the latest. */
  private latest: Characteristics | undefined;
  /** From SET TRANSACTION without a scope: good for one transaction. */
  nextIsolation: Isolation | undefined;
  nextReadOnly: boolean | undefined;

  readonly branch: XaBranch;

  /** While a stored function runs, `transactions` are those inside its statement. */
  constructor(public transactions: SessionTransactions) {
    this.branch = new XaBranch(transactions);
  }

  /** A prepared branch counts until its session finishes it. */
  get inTransaction(): boolean {
    return this.transactions.active || this.branch.state === 'PREPARED';
  }

  /** Those that a statement would run with now. */
  current(settings: Settings): Characteristics {
    return this.transactions.active && this.latest ? this.latest : this.upcoming(settings);
  }

  /** Those that a new transaction would get. */
  upcoming(settings: Settings): Characteristics {
    if (this.nextIsolation === undefined && this.nextReadOnly === undefined) return settings;
    return { isolation: this.nextIsolation ?? settings.isolation, readOnly: this.nextReadOnly ?? settings.readOnly };
  }

  requireIdle(): void {
    if (this.inTransaction) throw errors.transactionInProgress();
  }

  /** Admits a statement that uses tables, and so opens a transaction if none is open. */
  admit(settings: Settings, writes: boolean): void {
    this.branch.requireUsable();
    const characteristics = this.current(settings);
    if (writes && characteristics.readOnly) throw errors.readOnlyTransaction();
    this.adopt(characteristics);
  }

  /** For an admitted statement, once its plan shows what it locks at any depth. */
  admitUses(uses: readonly TableUse[]): void {
    if (this.latest?.readOnly && uses.some(({ writes }) => writes)) throw errors.readOnlyTransaction();
  }

  async begin(characteristics: Characteristics, options: StatementOptions, consistentSnapshot: boolean): Promise<void> {
    this.branch.requireNone();
    this.adopt(characteristics);
    await this.transactions.begin({ ...options, isolation: characteristics.isolation }, consistentSnapshot);
  }

  async startBranch(xid: Xid, settings: Settings, options: StatementOptions): Promise<void> {
    const characteristics = this.upcoming(settings);
    await this.branch.start(xid, options);
    this.adopt(characteristics);
  }

  /** For a session that ends or is reset. A prepared branch is left for others to finish, and all else rolled back. */
  abandon(): Promise<void> {
    this.branch.forget();
    return this.finish('rollback');
  }

  /** Also for implicit commits. */
  async finish(how: 'commit' | 'rollback'): Promise<void> {
    this.branch.requireNone();
    this.adopt(undefined);
    await this.transactions[how]();
  }

  private adopt(characteristics: Characteristics | undefined): void {
    this.latest = characteristics;
    this.nextIsolation = undefined;
    this.nextReadOnly = undefined;
  }
}
