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
 *
 * An XA branch is prepared on its primary too, which is the meta group, and stays so until a client decides.
 */
import {
  type Command,
  type Decision,
  Insistence,
  type Intents,
  type PrepareRequest,
  type Resolve,
} from '../../proto/partition.js';
import { ABORTED, PENDING, refusal } from '../../shared/cluster/contract.js';
import { tellDecision } from '../../shared/cluster/splits.js';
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
  /** Those that all secondaries have, with their timestamps. */
  private readonly settled = new Map<number, number>();

  constructor(
    private readonly leadership: Leadership,
    private readonly transactions: Transactions,
    private readonly node: Surroundings,
  ) {
    this.unsettled = new Map(leadership.ledger.decisions());
  }

  async prepare(transaction: OpenTransaction, { primary, branch }: PrepareRequest): Promise<void> {
    transaction.state = 'preparing';
    // Listed, so that a later leader can take them again.
    for (const lock of this.transactions.locksOf(transaction)) transaction.add(lock);
    await this.transactions.stage(transaction);
    if (transaction.ended) throw refusal('transactionLost');
    transaction.state = 'prepared';
    transaction.idleTicks = 0;
    try {
      const outcome = await this.leadership.propose({ prepare: { intents: intentsOf(transaction), primary, branch } });
      if (outcome !== PENDING) throw refusal('transactionLost');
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
    transaction.state = 'committing';
    let outcome: number;
    try {
      if (transaction.overflows) await this.transactions.stage(transaction);
      outcome = await this.decide(transaction.id, (ts) => ({
        commit: { intents: intentsOf(transaction), ts, secondaries },
      }));
    } finally {
      this.transactions.end(transaction);
    }
    if (outcome <= ABORTED) throw refusal('transactionLost');
    if (secondaries.length > 0) await this.announceFirst(transaction.id, { ts: outcome, secondaries });
  }

  /** Decides a prepared XA branch, unless it is decided already. Returns its outcome. */
  async finishBranch(id: number, commit: boolean): Promise<number> {
    while (this.underWay.has(id)) await this.underWay.get(id)!.done;
    const secondaries = this.leadership.ledger.prepared.get(id)?.branch?.secondaries ?? [];
    const outcome = await this.decide(id, (ts) => ({ resolve: { transaction: id, ts: commit ? ts : ABORTED } }));
    this.endPrepared(id);
    if (secondaries.length > 0) await this.announceFirst(id, { ts: outcome, secondaries });
    return outcome;
  }

  async rollback(transaction: OpenTransaction): Promise<void> {
    if (transaction.state === 'prepared') await this.resolve({ transaction: transaction.id, ts: ABORTED });
    else if (transaction.state !== 'committing') this.transactions.end(transaction);
  }

  /** Goes through the log even if the transaction is unknown here, which may only mean that this leader is deposed. */
  async resolve(resolve: Resolve): Promise<void> {
    await this.leadership.propose({ resolve });
    this.endPrepared(resolve.transaction);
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

  /** Tells the secondaries again of every decision that they may lack. Returns those that can be forgotten. */
  settle(horizon: number): number[] {
    for (const id of this.unsettled.keys()) void this.announce(id);
    // The client that decided an old XA branch may still be asking how that went.
    const settled = [...this.settled].filter(([, ts]) => ts < horizon).map(([id]) => id);
    for (const id of settled) this.settled.delete(id);
    return settled;
  }

  /** Takes a timestamp, and logs the command that commits at it. Readers and askers wait meanwhile. */
  private async decide(id: number, commandAt: (ts: number) => Command): Promise<number> {
    const done = deferred();
    const commit = { ts: 0, done: done.promise };
    this.underWay.set(id, commit);
    try {
      commit.ts = (await this.node.clock.commitStamp()).ts;
      return await this.leadership.propose(commandAt(commit.ts));
    } finally {
      this.underWay.delete(id);
      done.resolve();
    }
  }

  private endPrepared(id: number): void {
    const transaction = this.transactions.byId.get(id);
    if (transaction?.state === 'prepared') this.transactions.end(transaction);
  }

  private announceFirst(id: number, decision: Decision): Promise<void> {
    this.unsettled.set(id, decision);
    return within(this.node.runtime, RESOLVE_WAIT_MS, this.announce(id));
  }

  private async outcome(id: number, insistence: Insistence): Promise<number> {
    await this.underWay.get(id)?.done;
    this.leadership.check();
    this.leadership.checkLive();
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
      secondaries.map((partition) => tellDecision(this.node, partition, resolve)),
    );
    this.announcing.delete(id);
    if (results.some(({ status }) => status === 'rejected')) return;
    this.unsettled.delete(id);
    this.settled.set(id, ts);
  }
}

function intentsOf(transaction: OpenTransaction): Intents {
  const { id, staged, spilled } = transaction;
  return { transaction: id, staged, spilled, rest: transaction.rest() };
}
