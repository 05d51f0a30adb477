import type { Wait } from '../../proto/meta.js';
import type { TransactionHeader } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import { errors } from '../../shared/errors/index.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { MAX_TIMER_MS, type Runtime } from '../../shared/runtime/runtime.js';
import { meters } from '../meters.js';
import { findVictim } from './deadlock.js';
import type { Access, LockTable } from './lock-table.js';
import type { OpenTransaction } from './open-transaction.js';

/** Thrown by an attempt that needs a lock which it cannot have yet. */
export class Blocked {
  constructor(
    readonly key: Key,
    readonly access: Access,
    readonly blockers: readonly OpenTransaction[],
  ) {}
}

interface Sleeper {
  readonly transaction: OpenTransaction;
  readonly blockers: readonly OpenTransaction[];
  readonly weight: number;
  readonly since: number;
  /** Ends the sleep: to try again, or with an error. */
  wake(error?: Error): void;
}

function addTo<Index>(index: Map<Index, Set<Sleeper>>, key: Index, sleeper: Sleeper): void {
  index.set(key, (index.get(key) ?? new Set<Sleeper>()).add(sleeper));
}

function removeFrom<Index>(index: Map<Index, Set<Sleeper>>, key: Index, sleeper: Sleeper): void {
  const sleepers = index.get(key);
  if (sleepers?.delete(sleeper) && sleepers.size === 0) index.delete(key);
}

/** The calls that wait for locks on one partition. A cycle among them is broken at once. */
export class LockWaits {
  private readonly byWaiter = new Map<number, Set<Sleeper>>();
  private readonly byBlocker = new Map<OpenTransaction, Set<Sleeper>>();

  constructor(
    private readonly locks: LockTable<OpenTransaction>,
    private readonly runtime: Runtime,
  ) {}

  /** Runs `attempt` until it is not `Blocked`. Each run must check afresh all that may have changed meanwhile. */
  untilGranted<Result>(
    transaction: OpenTransaction,
    header: TransactionHeader,
    cancellation: Cancellation,
    attempt: () => Result,
  ): Result | Promise<Result> {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof Blocked)) throw error;
      return this.retry(transaction, header, cancellation, attempt, error);
    }
  }

  /** Lets those who wait for this transaction try again. */
  wakeBehind(transaction: OpenTransaction): void {
    const sleepers = this.byBlocker.get(transaction);
    if (sleepers) for (const sleeper of [...sleepers]) sleeper.wake();
  }

  /** Ends the transaction's own waits. */
  wake(transaction: number, error?: Error): void {
    const sleepers = this.byWaiter.get(transaction);
    if (sleepers) for (const sleeper of [...sleepers]) sleeper.wake(error);
  }

  all(): Wait[] {
    return [...this.byWaiter.keys()].flatMap((waiter) => this.waitsOf(waiter));
  }

  private waitsOf(waiter: number): Wait[] {
    const now = this.runtime.now();
    return [...(this.byWaiter.get(waiter) ?? [])].map(({ blockers, weight, since }) => ({
      waiter,
      blockers: blockers.map(({ id }) => id),
      weight,
      waitedMs: now - since,
    }));
  }

  private async retry<Result>(
    transaction: OpenTransaction,
    header: TransactionHeader,
    cancellation: Cancellation,
    attempt: () => Result,
    first: Blocked,
  ): Promise<Result> {
    const since = this.runtime.now();
    let blocked = first;
    let leave = this.locks.enqueue(transaction, blocked.key, blocked.access);
    try {
      for (;;) {
        const leftMs = since + header.waitMs - this.runtime.now();
        if (leftMs <= 0) throw errors.lockWaitTimeout();
        cancellation.throwIfCancelled();
        await this.sleep(
          { transaction, blockers: blocked.blockers, weight: header.weight, since },
          leftMs,
          cancellation,
        );
        try {
          return attempt();
        } catch (error) {
          if (!(error instanceof Blocked)) throw error;
          if (error.key !== blocked.key) {
            leave();
            this.wakeBehind(transaction);
            leave = this.locks.enqueue(transaction, error.key, error.access);
          }
          blocked = error;
        }
      }
    } catch (error) {
      if (errors.deadlock.is(error)) meters.deadlocks.add();
      if (errors.lockWaitTimeout.is(error) && header.waitMs > 0) meters.lockTimeouts.add();
      throw error;
    } finally {
      meters.lockWaits.observe(this.runtime.now() - since);
      leave();
      this.wakeBehind(transaction);
    }
  }

  private sleep(wait: Omit<Sleeper, 'wake'>, timeoutMs: number, cancellation: Cancellation): Promise<void> {
    const { transaction, blockers } = wait;
    return new Promise((resolve, reject) => {
      const sleeper: Sleeper = {
        ...wait,
        wake: (error) => {
          cancelTimer();
          stopListening();
          removeFrom(this.byWaiter, transaction.id, sleeper);
          for (const blocker of blockers) removeFrom(this.byBlocker, blocker, sleeper);
          if (error) reject(error);
          else resolve();
        },
      };
      const cancelTimer = this.runtime.after(Math.min(Math.ceil(timeoutMs), MAX_TIMER_MS), () => sleeper.wake());
      const stopListening = cancellation.onCancel(sleeper.wake);
      addTo(this.byWaiter, transaction.id, sleeper);
      for (const blocker of blockers) addTo(this.byBlocker, blocker, sleeper);
      // Only a transaction that others wait for can close a cycle.
      while (this.byBlocker.has(transaction)) {
        const victim = findVictim(transaction.id, (waiter) => this.waitsOf(waiter));
        if (!victim) break;
        this.wake(victim.waiter, errors.deadlock());
      }
    });
  }
}
