import { isRefusal } from '../../shared/cluster/contract.js';
import { errors, SqlError } from '../../shared/errors/index.js';
import type { SessionTransactions, StatementOptions } from './api.js';
import type { DistributedTransaction } from './distributed-transaction.js';
import { Savepoints } from './savepoints.js';
import type { Statement } from './statement.js';

/**
 * A session's transactions as a stored function sees them, from inside the statement that called it.
 *
 * An inner statement has a number of its own, so it can be undone alone if a handler is to take its error. Anything
 * worse is left to the outer statement, which alone can be run again, and whose undoing covers all that it holds.
 */
export class InnerTransactions implements SessionTransactions {
  readonly active = true;
  readonly rolledBackBy = undefined;
  /** Those from outside the function are out of its reach. */
  private readonly savepoints = new Savepoints();
  private running: Statement | undefined;

  constructor(
    private readonly outer: Statement,
    private readonly transaction: DistributedTransaction,
  ) {}

  static async of(outer: Statement | undefined): Promise<InnerTransactions | undefined> {
    if (!outer || outer.ended) return undefined;
    await outer.stamped();
    // A call that is still under way would be taken for one of a statement that has been undone, and be refused.
    for (const participant of outer.transaction.participants.values()) await participant.idle();
    return new InnerTransactions(outer, outer.transaction);
  }

  inside(): Promise<SessionTransactions | undefined> {
    return InnerTransactions.of(this.running);
  }

  async run<Result>(options: StatementOptions, body: (statement: Statement) => Promise<Result>): Promise<Result> {
    const statement = this.outer.inner(options);
    this.running = statement;
    try {
      return await body(statement);
    } catch (error) {
      statement.end();
      if (error instanceof SqlError && !isConflict(error)) await this.undoFrom(statement.number);
      throw error;
    } finally {
      statement.end();
      this.outer.hasOwnSnapshot &&= statement.hasOwnSnapshot;
    }
  }

  savepoint(name: string): void {
    this.savepoints.set(name, this.transaction.statement);
  }

  rollbackTo(savepoint: string): Promise<void> {
    return this.undoFrom(this.savepoints.returnTo(savepoint) + 1);
  }

  release(savepoint: string): void {
    this.savepoints.release(savepoint);
  }

  readonly begin = refuse;
  readonly commit = refuse;
  readonly rollback = refuse;
  readonly beginBranch = refuse;
  readonly prepareBranch = refuse;
  readonly finishBranch = refuse;
  readonly runAlone = refuse;

  /** The outer statement goes on under a new number, as partitions refuse those that have been undone. */
  private async undoFrom(first: number): Promise<void> {
    await this.transaction.undoFrom(first);
    this.transaction.statement++;
  }
}

/** Whether the error takes the whole transaction with it. */
export function isConflict(error: unknown): boolean {
  return errors.deadlock.is(error) || errors.recordChanged.is(error) || isRefusal(error, 'snapshotTooOld');
}

function refuse(): Promise<never> {
  return Promise.reject(errors.commitInFunction());
}
