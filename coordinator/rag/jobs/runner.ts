/** Claims tasks and works on a few at a time. Every coordinator has one. */
import type { Logger } from '../../../shared/runtime/logger.js';
import { every, systemRuntime } from '../../../shared/runtime/runtime.js';
import type { SessionPool, Sql } from '../../local/index.js';
import { repeat } from './repeat.js';
import { LeaseLost, type Outcome, Task } from './task.js';

export interface Worker<Input> {
  /** Ends with `task.finish`, or throws. */
  run(task: Task<Input>): Promise<void>;
  /** The words for an error that trying again would not mend. Undefined for any other. */
  causeOf(error: unknown): string | undefined;
  /** Records, in the task's last transaction, that it has failed for good. */
  giveUp(sql: Sql, task: Task<Input>, cause: string): Promise<Outcome>;
}

/** Thrown by a task that must wait for another. */
export class NotYet extends Error {}

const POLL_MS = 500;
const WAIT_MS = 300;
const RENEWALS_PER_LEASE = 3;
const FIRST_RETRY_MS = 250;
/** Enough to outlast the election of a leader, and few enough that a file which kills coordinators is soon dropped. */
const MAX_ATTEMPTS = 8;

export class Runner<Input> {
  private readonly running = new Map<Task<Input>, Promise<void>>();
  private readonly stopPolling = every(systemRuntime, POLL_MS, () => this.wake());
  private claiming: Promise<void> | undefined;
  /** The front of the queue is full of dead index entries, so only a poll or new work looks there. */
  private position: string | undefined;
  private startsAtFront = true;
  private isWanted = false;
  private isClosed = false;

  constructor(
    private readonly pool: SessionPool,
    private readonly worker: Worker<Input>,
    private readonly options: { readonly concurrency: number; readonly leaseMs: number },
    private readonly logger: Logger,
  ) {}

  /** Looks for work now, and not only at the next poll. */
  wake(): void {
    this.startsAtFront = true;
    this.fill();
  }

  /** Hands its tasks back, so that others need not wait for the leases to end. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.stopPolling();
    await this.claiming;
    for (const task of this.running.keys()) task.abort(new NotYet());
    await Promise.all(this.running.values());
  }

  private fill(): void {
    this.isWanted = true;
    if (this.claiming || this.isClosed || this.running.size >= this.options.concurrency) return;
    this.isWanted = false;
    this.claiming = this.claim().finally(() => {
      this.claiming = undefined;
      if (this.isWanted) this.fill();
    });
  }

  private async claim(): Promise<void> {
    const { concurrency, leaseMs } = this.options;
    const from = this.startsAtFront ? undefined : this.position;
    this.startsAtFront = false;
    try {
      for (const task of await Task.claim<Input>(this.pool, concurrency - this.running.size, leaseMs, from)) {
        this.position = task.dueAt;
        this.running.set(task, this.hold(task));
      }
    } catch (error) {
      this.logger.debug({ cause: String(error) }, 'cannot claim tasks');
    }
  }

  private async hold(task: Task<Input>): Promise<void> {
    const { leaseMs } = this.options;
    const stopRenewing = repeat(
      leaseMs / RENEWALS_PER_LEASE,
      () => task.renew(leaseMs),
      (error) => error instanceof LeaseLost && task.abort(error),
    );
    try {
      await this.attempt(task);
    } catch (error) {
      if (!(error instanceof LeaseLost)) this.logger.warn({ cause: String(error) }, 'a task is left to its lease');
    } finally {
      stopRenewing();
      this.running.delete(task);
      if (this.running.size === 0) this.wake();
      else this.fill();
    }
  }

  private async attempt(task: Task<Input>): Promise<void> {
    const giveUp = (cause: string) => task.finish((sql) => this.worker.giveUp(sql, task, cause));
    if (task.attempt > MAX_ATTEMPTS) return giveUp(`The work was interrupted ${MAX_ATTEMPTS} times`);
    try {
      await this.worker.run(task);
    } catch (thrown) {
      const error = task.signal.aborted ? task.signal.reason : thrown;
      if (error instanceof LeaseLost) return;
      if (error instanceof NotYet) return task.release(WAIT_MS, 'waiting');
      const cause = this.worker.causeOf(error);
      if (cause !== undefined) return giveUp(cause);
      this.logger.warn({ job: task.jobId, attempt: task.attempt, cause: String(error) }, 'a task has failed');
      if (task.attempt === MAX_ATTEMPTS) return giveUp(`The work failed ${MAX_ATTEMPTS} times: ${error}`);
      await task.release(FIRST_RETRY_MS * 2 ** (task.attempt - 1), 'failed');
    }
  }
}
