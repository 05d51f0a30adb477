/**
 * Commit, as a partition's leader sees it.
 *
 * A transaction on one partition takes a timestamp and commits with one log entry. A transaction on several first
 * prepares on all but one, its *secondaries*: each replicates its writes and locks, and gives up the right to decide.
 * Then it commits on the last, its *primary*, just as if that were the only one. That entry is the decision.
 *
 *     coordinator        secondary            primary
 *         ├── prepare ──────▶ log: writes, locks
 *         ├── commit ─────────────────────────────▶ take a timestamp; log: writes, decision
 *         │                   log: resolve ◀────────┤
 *         ◀──────────────────────────────────────────┘
 *
 * Any one process may die at any point. A secondary that has waited long asks the primary, which records an abort
 * unless the transaction has committed or its coordinator is alive. The first outcome in the primary's log stands.
 * A primary keeps each decision, and goes on telling the secondaries, until all have applied it.
 */
import { type Decision, Insistence, type Intents, type Resolve } from '../../proto/partition.js';
import { ABORTED, PENDING, refusal } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import { QUICK } from '../../shared/cluster/router.js';
import { deferred } from '../../shared/runtime/deferred.js';
import { within } from '../../shared/runtime/runtime.js';
import type { Leadership, Surroundings } from './leadership.js';
import type { OpenTransaction } from './open-transaction.js';
import type { Transactions } from './transactions.js';

/** How long the answer to a commit waits for the secondaries. It has committed either way. */
const RESOLVE_WAIT_MS = 1000;

interface CommitUnderWay {
  /** 0 until the timestamp has come. */
  ts: number;
  readonly done: Promise<void>;
}

export class Committer {
  /** Commits that have asked for a timestamp, and are not yet applied. */
  private readonly underWay = new Map<number, CommitUnderWay>();
  /** Decisions that some secondary may lack. */
  private readonly unsettled: Map<number, Decision>;
  private readonly announcing = new Set<number>();
  private settled: number[] = [];

  constructor(
    private readonly leadership: Leadership,
    private readonly transactions: Transactions,
    private readonly node: Surroundings,
  ) {
    this.unsettled = new Map(leadership.ledger.decisions());
  }

  async prepare(transaction: OpenTransaction, primary: number): Promise<void> {
    transaction.state = 'preparing';
    this.transactions.listLocks(transaction);
    await this.transactions.spill(transaction);
    if (transaction.ended) throw refusal('transactionLost');
    transaction.state = 'prepared';
    transaction.idleTicks = 0;
    try {
      await this.leadership.propose({ prepare: { intents: intentsOf(transaction), primary } });
    } catch (error) {
      this.transactions.end(transaction);
      throw error;
    }
  }

  async commit(transaction: OpenTransaction, secondaries: readonly number[]): Promise<void> {
    if (!transaction.hasWrites && secondaries.length === 0) {
      // Nothing to record. What counts is that its locks were held until now.
      this.transactions.end(transaction);
      return this.leadership.confirm();
    }
    const ts = await this.decide(transaction, secondaries);
    if (ts <= ABORTED) throw refusal('transactionLost');
    if (secondaries.length === 0) return;
    this.unsettled.set(transaction.id, { ts, secondaries });
    await within(this.node.runtime, RESOLVE_WAIT_MS, this.announce(transaction.id));
  }

  async rollback(transaction: OpenTransaction): Promise<void> {
    if (transaction.state === 'prepared') await this.resolve({ transaction: transaction.id, ts: ABORTED });
    else if (transaction.state !== 'committing') this.transactions.end(transaction);
  }

  /** Goes through the log even if the transaction is unknown here, which may only mean that this leader is deposed. */
  async resolve(resolve: Resolve): Promise<void> {
    await this.leadership.propose({ resolve });
    const transaction = this.transactions.byId.get(resolve.transaction);
    if (transaction?.state === 'prepared') this.transactions.end(transaction);
  }

  /** Answers for transactions whose primary this is. */
  async outcomes(ids: readonly number[], insistence: Insistence): Promise<number[]> {
    const [outcomes] = await Promise.all([
      Promise.all(ids.map((id) => this.outcome(id, insistence))),
      this.leadership.confirm(),
    ]);
    return outcomes;
  }

  /** The commits under way that may have a timestamp at or below `ts`. Any that starts later will have a higher one. */
  commitsUpTo(ts: number): Promise<unknown> | undefined {
    if (this.underWay.size === 0) return undefined;
    const earlier = [...this.underWay.values()].filter((commit) => commit.ts <= ts);
    return earlier.length > 0 ? Promise.all(earlier.map(({ done }) => done)) : undefined;
  }

  /** Tells the secondaries again of every decision that they may lack. Returns those that all have by now. */
  settle(): number[] {
    for (const id of this.unsettled.keys()) void this.announce(id);
    const { settled } = this;
    this.settled = [];
    return settled;
  }

  private async decide(transaction: OpenTransaction, secondaries: readonly number[]): Promise<number> {
    const { id } = transaction;
    transaction.state = 'committing';
    const done = deferred<void>();
    const commit = { ts: 0, done: done.promise };
    this.underWay.set(id, commit);
    try {
      if (transaction.overflows) await this.transactions.spill(transaction);
      commit.ts = (await this.node.clock.stamp()).ts;
      if (transaction.ended) return ABORTED;
      return await this.leadership.propose({
        commit: { intents: intentsOf(transaction), ts: commit.ts, secondaries },
      });
    } finally {
      this.transactions.end(transaction);
      this.underWay.delete(id);
      done.resolve();
    }
  }

  private async outcome(id: number, insistence: Insistence): Promise<number> {
    await this.underWay.get(id)?.done;
    this.leadership.check();
    const recorded = this.leadership.ledger.outcomeOf(id);
    if (recorded !== undefined) return recorded;
    const open = this.transactions.byId.get(id);
    if (insistence === Insistence.ASK || (insistence === Insistence.IF_ABANDONED && open)) return PENDING;
    if (open?.state === 'open') this.transactions.end(open);
    return this.leadership.propose({ abort: id });
  }

  /** Never rejects: what fails is tried again by `settle`. */
  private async announce(id: number): Promise<void> {
    if (this.announcing.has(id)) return;
    this.announcing.add(id);
    const { ts, secondaries } = this.unsettled.get(id)!;
    const resolve = { transaction: id, ts };
    const results = await Promise.allSettled(
      secondaries.map((partition) =>
        this.node.router.callLeader(partition, partitionMethods.resolve, { partition, resolve }, QUICK),
      ),
    );
    this.announcing.delete(id);
    if (results.some(({ status }) => status === 'rejected')) return;
    this.unsettled.delete(id);
    this.settled.push(id);
  }
}

function intentsOf(transaction: OpenTransaction): Intents {
  return { transaction: transaction.id, staged: transaction.staged, rest: transaction.rest() };
}
