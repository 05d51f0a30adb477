import { isRefusal } from '../../shared/cluster/contract.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { sleep } from '../../shared/runtime/runtime.js';
import type { SessionTransactions, StatementOptions, Transaction } from './api.js';
import { DistributedTransaction } from './distributed-transaction.js';
import type { Link } from './link.js';
import { asClientError, ParticipantLost } from './participant.js';
import { OutdatedCatalog, Statement } from './statement.js';

const MAX_RETRY_PAUSE_MS = 50;

type Body<Result> = (transaction: Transaction) => Promise<Result>;

/** Opens and ends one session's transactions, and decides what a failed statement takes with it. */
export class TransactionsOfSession implements SessionTransactions {
  private open: DistributedTransaction | undefined;

  constructor(private readonly link: Link) {}

  get active(): boolean {
    return this.open !== undefined;
  }

  async begin({ isolation }: StatementOptions, consistentSnapshot: boolean): Promise<void> {
    if (this.open) await this.commit();
    const transaction = new DistributedTransaction(this.link, isolation, false);
    if (consistentSnapshot && isolation === 'REPEATABLE-READ') {
      transaction.snapshotTs = (await this.link.stamp()).ts;
      transaction.identify(transaction.snapshotTs);
    }
    this.open = transaction;
  }

  async commit(): Promise<void> {
    const transaction = this.open;
    this.open = undefined;
    try {
      await transaction?.commit();
    } catch (error) {
      throw asClientError(error);
    }
  }

  async rollback(): Promise<void> {
    const transaction = this.open;
    this.open = undefined;
    await transaction?.rollback();
  }

  run<Result>(options: StatementOptions, body: Body<Result>): Promise<Result> {
    if (!options.autocommit) this.open ??= new DistributedTransaction(this.link, options.isolation, false);
    return this.runWithRetries(options, body);
  }

  async runAlone<Result>(options: StatementOptions, body: Body<Result>): Promise<Result> {
    await this.commit();
    return this.runWithRetries({ ...options, isolation: 'REPEATABLE-READ' }, body);
  }

  private async runWithRetries<Result>(options: StatementOptions, body: Body<Result>): Promise<Result> {
    const { link } = this;
    let deadline = 0;
    for (let failures = 0; ; failures++) {
      const transaction = this.open ?? new DistributedTransaction(link, options.isolation, true);
      const statement = new Statement(link, transaction, options, options.optimistic ? undefined : await link.stamp());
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
    const isLost = error instanceof ParticipantLost;
    const isConflict =
      errors.deadlock.is(error) || errors.recordChanged.is(error) || isRefusal(error, 'snapshotTooOld');

    if (transaction.isAutocommit) {
      await transaction.rollback();
      if (mayRetry && (isOutdated || isChanged || isLost || isConflict)) return;
    } else if (isConflict || (isLost && !mayRetry)) {
      await this.rollback();
    } else {
      await transaction.undoFrom(statement.number).catch(async (lost: unknown) => {
        await this.rollback();
        throw asClientError(lost);
      });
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
