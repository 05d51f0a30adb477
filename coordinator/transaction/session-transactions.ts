import type { Xid } from '../../proto/partition.js';
import { isRefusal } from '../../shared/cluster/contract.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { sleep } from '../../shared/runtime/runtime.js';
import type { SessionTransactions, StatementOptions } from './api.js';
import { finishBranch } from './branches.js';
import { DistributedTransaction } from './distributed-transaction.js';
import { InnerTransactions, isConflict } from './inner.js';
import type { Link } from './link.js';
import { asClientError, hasMoved, ParticipantLost } from './participant.js';
import { Savepoints } from './savepoints.js';
import { type EarlyIds, OutdatedCatalog, Statement } from './statement.js';

const OPTIMISTIC_ATTEMPTS = 2;
const MAX_RETRY_PAUSE_MS = 50;

type Body<Result> = (statement: Statement) => Promise<Result>;

/** Opens and ends one session's transactions, and decides what a failed statement takes with it. */
export class TransactionsOfSession implements SessionTransactions {
  rolledBackBy: unknown;
  private readonly savepoints = new Savepoints();
  private open: DistributedTransaction | undefined;
  private latest: Statement | undefined;
  /** The id of the XA branch that this session prepared, and has not finished. */
  private preparedBranch = 0;

  constructor(private readonly link: Link) {}

  get active(): boolean {
    return this.open !== undefined;
  }

  async begin({ isolation }: StatementOptions, consistentSnapshot: boolean): Promise<void> {
    if (this.open) await this.commit();
    this.savepoints.clear();
    const transaction = new DistributedTransaction(this.link, isolation, false);
    if (consistentSnapshot && (isolation === 'REPEATABLE-READ' || isolation === 'SERIALIZABLE')) {
      transaction.snapshotTs = (await this.link.stamp()).ts;
      transaction.identify(transaction.snapshotTs);
      // It counts as a statement, so that rolling back to a savepoint keeps it.
      transaction.statement++;
    }
    this.open = transaction;
  }

  async commit(): Promise<void> {
    const transaction = this.takeOpen();
    try {
      await transaction?.commit();
    } catch (error) {
      throw asClientError(error);
    }
  }

  async rollback(): Promise<void> {
    await this.takeOpen()?.rollback();
    const branch = this.preparedBranch;
    this.preparedBranch = 0;
    if (branch > 0) await this.link.detachBranch(branch);
  }

  savepoint(name: string): void {
    this.savepoints.set(name, this.open?.statement ?? 0);
  }

  async rollbackTo(savepoint: string): Promise<void> {
    const statement = this.savepoints.returnTo(savepoint);
    const { open } = this;
    if (!open || statement > 0) return this.undoAfter(statement);
    // As in MariaDB, a transaction that goes back to its very start gives up its locks and its snapshot too.
    this.open = new DistributedTransaction(this.link, open.isolation, false);
    await open.rollback();
  }

  release(savepoint: string): void {
    this.savepoints.release(savepoint);
  }

  async beginBranch(options: StatementOptions, xid: Xid): Promise<boolean> {
    await this.begin(options, false);
    this.open!.xid = xid;
    return this.claimXid(options, xid);
  }

  async prepareBranch(options: StatementOptions): Promise<void> {
    const transaction = this.open!;
    if (!(await this.claimXid(options, transaction.xid!))) throw errors.transactionLost('another branch took its xid');
    this.takeOpen();
    try {
      await transaction.prepareBranch();
    } catch (error) {
      throw asClientError(error);
    }
    this.preparedBranch = transaction.id;
    this.link.attachedBranches.add(transaction.id);
  }

  async finishBranch(xid: Xid, commit: boolean): Promise<boolean> {
    const finished = await finishBranch(this.link, xid, commit, this.preparedBranch);
    this.link.attachedBranches.delete(this.preparedBranch);
    this.preparedBranch = 0;
    return finished;
  }

  run<Result>(options: StatementOptions, body: Body<Result>): Promise<Result> {
    if (!options.autocommit) this.open ??= new DistributedTransaction(this.link, options.isolation, false);
    return this.runWithRetries(options, body);
  }

  inside(): Promise<SessionTransactions | undefined> {
    return InnerTransactions.of(this.latest);
  }

  async runAlone<Result>(options: StatementOptions, body: Body<Result>): Promise<Result> {
    await this.commit();
    return this.runWithRetries({ ...options, isolation: 'REPEATABLE-READ' }, body);
  }

  /** From here on the session has no transaction. */
  private takeOpen(): DistributedTransaction | undefined {
    const { open } = this;
    this.open = undefined;
    this.savepoints.clear();
    return open;
  }

  private async undoAfter(statement: number): Promise<void> {
    try {
      await this.open?.undoFrom(statement + 1);
    } catch (error) {
      await this.rollBackFor(error);
      throw asClientError(error);
    }
  }

  private rollBackFor(error: unknown): Promise<void> {
    this.rolledBackBy = error;
    return this.rollback();
  }

  /** Rolls the branch back if it cannot have its xid. */
  private async claimXid(options: StatementOptions, xid: Xid): Promise<boolean> {
    try {
      await this.runWithRetries({ ...options, lockWaitMs: 0 }, (statement) => statement.claimXid(xid));
      return true;
    } catch (error) {
      await this.rollback();
      if (errors.lockWaitTimeout.is(error)) return false;
      throw error;
    }
  }

  private async runWithRetries<Result>(options: StatementOptions, body: Body<Result>): Promise<Result> {
    const { link } = this;
    let deadline = 0;
    let spareIds: EarlyIds | undefined;
    for (let failures = 0; ; failures++) {
      const transaction = this.open ?? new DistributedTransaction(link, options.isolation, true);
      // A slow statement that took its timestamp late each time could be outdated by other tables' DDL for ever.
      const stamp = options.optimistic && failures < OPTIMISTIC_ATTEMPTS ? undefined : await link.stamp();
      const statement = new Statement(link, transaction, options, stamp, spareIds);
      this.latest = statement;
      try {
        const result = await body(statement);
        const unstamped = statement.stamped();
        if (unstamped) await unstamped;
        statement.end();
        if (transaction.isAutocommit && transaction.participants.size > 0) await transaction.commit();
        else if (transaction.isAutocommit) transaction.finish();
        return result;
      } catch (thrown) {
        const error = await causeOf(thrown, statement);
        statement.end();
        spareIds = error instanceof OutdatedCatalog ? statement.earlyIds : undefined;
        deadline ||= link.runtime.now() + limits.unavailableMs;
        const mayRetry = options.canRetry() && !options.cancellation.reason && link.runtime.now() < deadline;
        await this.recover(transaction, statement, error, mayRetry);
      }
      if (failures > 0) await sleep(link.runtime, link.runtime.random() * Math.min(2 ** failures, MAX_RETRY_PAUSE_MS));
    }
  }

  /** Undoes as much as the error calls for. Returns if the statement is to run again, and throws if not. */
  private async recover(
    transaction: DistributedTransaction,
    statement: Statement,
    error: unknown,
    mayRetry: boolean,
  ): Promise<void> {
    const isOutdated = error instanceof OutdatedCatalog || isRefusal(error, 'staleTable');
    const isChanged = isRefusal(error, 'tableChanged');
    const isLost = error instanceof ParticipantLost || hasMoved(error);

    if (transaction.isAutocommit) {
      await transaction.rollback();
      if (mayRetry && (isOutdated || isChanged || isLost || isConflict(error))) return;
    } else if (isConflict(error) || (isLost && !mayRetry)) {
      await this.rollBackFor(error);
    } else {
      await this.undoAfter(statement.number - 1);
      if (mayRetry && (isOutdated || isLost || (isChanged && statement.hasOwnSnapshot))) return;
    }
    throw isOutdated || isChanged ? errors.tableDefinitionChanged() : asClientError(error);
  }
}

/** A body that failed before it had a timestamp may have failed only because its catalog was outdated. */
async function causeOf(thrown: unknown, statement: Statement): Promise<unknown> {
  try {
    await statement.stamped();
    return thrown;
  } catch (error) {
    return error;
  }
}
