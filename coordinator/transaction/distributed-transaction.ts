import { type Branch, Insistence, type Xid } from '../../proto/partition.js';
import { ABORTED, isRefusal, META_PARTITION, PENDING } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import { LONG_CALL_MS, PERIODIC, QUICK, type RouteOptions } from '../../shared/cluster/router.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Isolation } from './api.js';
import type { Link } from './link.js';
import { Participant, ParticipantLost } from './participant.js';

const ONCE: RouteOptions = { timeoutMs: LONG_CALL_MS, repeatable: false };
const UNDO: RouteOptions = { timeoutMs: limits.unavailableMs, repeatable: true };

/** A transaction across its statements: the partitions that it has touched, and how it ends on them. */
export class DistributedTransaction {
  /** Its first timestamp; 0 until it has one. */
  id = 0;
  /** Taken by its first plain read at REPEATABLE READ, and its first statement at SERIALIZABLE; 0 until then. */
  snapshotTs = 0;
  /** The number of its latest statement. Each attempt at a statement counts. */
  statement = 0;
  weight = 0;
  readonly participants = new Map<number, Participant>();
  /** Set if it is an XA branch. */
  xid: Xid | undefined;
  private attempts = 0;
  private finished = false;

  constructor(
    private readonly link: Link,
    readonly isolation: Isolation,
    /** It consists of one statement. */
    readonly isAutocommit: boolean,
  ) {}

  identify(ts: number): void {
    if (this.id > 0 || this.finished) return;
    this.id = ts;
    this.link.transactions.add(this);
  }

  participant(partition: number): Participant {
    let participant = this.participants.get(partition);
    if (!participant) {
      participant = new Participant(partition, this.id, ++this.attempts, this.statement);
      this.participants.set(partition, participant);
    }
    return participant;
  }

  /** Undoes the statements from `first` on. Throws `ParticipantLost` if what came before them is gone too. */
  async undoFrom(first: number): Promise<void> {
    const undo = async (participant: Participant) => {
      const { partition } = participant;
      if (participant.opened && !participant.lost) {
        const request = { partition, transaction: participant.header(), first, last: this.statement };
        await this.link.router.callLeader(partition, partitionMethods.undo, request, UNDO).catch(() => {
          participant.lost = true;
        });
        if (!participant.lost) return;
      }
      if (participant.firstStatement < first) throw new ParticipantLost(participant);
      this.participants.delete(partition);
      await this.release(participant);
    };
    await Promise.all([...this.participants.values()].filter(({ lastStatement }) => lastStatement >= first).map(undo));
  }

  /** Ends the transaction. After any error but `commitOutcomeUnknown`, it has been rolled back. */
  async commit(): Promise<void> {
    // In one phase, the lock on an xid has no part to play.
    const claim = this.xid && this.participants.get(META_PARTITION);
    if (claim) {
      this.participants.delete(META_PARTITION);
      return this.commit().finally(() => this.release(claim));
    }
    if (this.participants.size === 0) return this.finish();
    const participants = [...this.participants.values()];
    const writers = participants.filter(({ hasWrites }) => hasWrites);
    try {
      if (writers.length === 0) {
        await Promise.all(participants.map((participant) => this.commitOn(participant, [])));
        return this.finish();
      }
      // A change to the catalog is decided in the meta group, so that the catalog never lags behind its partitions.
      const primary = this.participants.get(META_PARTITION) ?? writers[0]!;
      const secondaries = participants.filter((participant) => participant !== primary);
      if (secondaries.length > 0) await Promise.all(secondaries.map((secondary) => this.prepare(secondary, primary)));
      await this.decide(primary, this.commitOn(primary, secondaries));
      this.finish();
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  /** Prepares an XA branch everywhere, and leaves the decision to the client. Fails as `commit` does. */
  async prepareBranch(): Promise<void> {
    const primary = this.participants.get(META_PARTITION)!;
    const secondaries = [...this.participants.values()].filter((participant) => participant !== primary);
    const branch = { xid: this.xid, secondaries: secondaries.map(({ partition }) => partition) };
    try {
      await Promise.all(secondaries.map((secondary) => this.prepare(secondary, primary)));
      await this.decide(primary, this.prepare(primary, primary, branch));
      this.finish();
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  /**
   * Follows the call that commits on the primary, or prepares an XA branch there. If no answer comes, asks for the outcome,
   * which also bars the call from taking effect later. Resolves to undefined if it had taken effect.
   */
  decide<Response>(primary: Participant, sent: Promise<Response>): Promise<Response | undefined> {
    return sent.catch(async (error: unknown) => {
      if (wasDeclined(error)) throw error;
      const { partition } = primary;
      const request = { partition, transactions: [this.id], insistence: Insistence.NOW };
      const answer = await this.link.router
        .callLeader(partition, partitionMethods.outcome, request, QUICK)
        .catch(() => undefined);
      const outcome = answer?.outcomes[0];
      if (outcome !== undefined && (outcome > ABORTED || outcome === PENDING)) return undefined;
      if (outcome === ABORTED) throw error;
      // The secondaries must be left prepared: they will learn the outcome from the primary.
      this.finish();
      throw errors.commitOutcomeUnknown(`the leader of partition ${partition} did not answer`);
    });
  }

  async rollback(): Promise<void> {
    const participants = [...this.participants.values()];
    this.finish();
    if (participants.length > 0) await Promise.all(participants.map((participant) => this.release(participant)));
  }

  /** Forgets a transaction that has ended everywhere, or that we have no more say in. */
  finish(): void {
    this.finished = true;
    this.participants.clear();
    this.link.transactions.delete(this);
  }

  private prepare(secondary: Participant, primary: Participant, branch?: Branch): Promise<unknown> {
    const { partition } = secondary;
    const request = { partition, transaction: secondary.header(), primary: primary.partition, branch };
    return secondary.call(() => this.link.router.callLeader(partition, partitionMethods.prepare, request, ONCE));
  }

  private commitOn(primary: Participant, secondaries: readonly Participant[]): Promise<unknown> {
    const { partition } = primary;
    const request = { partition, transaction: primary.header(), secondaries: secondaries.map((one) => one.partition) };
    return primary.call(() => this.link.router.callLeader(partition, partitionMethods.commit, request, ONCE));
  }

  /** Best effort: a leader that is not told will find the transaction abandoned. */
  private async release(participant: Participant): Promise<void> {
    const { partition } = participant;
    const request = { partition, transaction: participant.header() };
    const released = this.link.router
      .callLeader(partition, partitionMethods.rollback, request, PERIODIC)
      .catch(() => {});
    if (!participant.lost) await released;
  }
}

/** Whether the error proves that the leader did not propose the commit. */
function wasDeclined(error: unknown): boolean {
  const { lockWaitTimeout, deadlock, recordChanged, transactionTooLarge, unavailable } = errors;
  const verdicts = [lockWaitTimeout, deadlock, recordChanged, transactionTooLarge, unavailable];
  return isRefusal(error, 'staleTable') || verdicts.some((verdict) => verdict.is(error));
}
