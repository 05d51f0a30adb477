import { type Branch, Insistence, type Xid } from '../../proto/partition.js';
import { ABORTED, isRefusal, META_PARTITION, PENDING } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import type { PartitionMap } from '../../shared/cluster/partition-map.js';
import { LONG_CALL_MS, PERIODIC, QUICK, type RouteOptions } from '../../shared/cluster/router.js';
import { acrossSplits, askOutcomes } from '../../shared/cluster/splits.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Isolation } from './api.js';
import type { Link } from './link.js';
import { hasMoved, Participant, ParticipantLost } from './participant.js';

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
  /** Set if it is an XA branch. */
  xid: Xid | undefined;
  private readonly byPartition = new Map<number, Participant>();
  /** The map that `byPartition` agrees with. */
  private map: PartitionMap | undefined;
  private attempts = 0;
  private finished = false;

  constructor(
    private readonly link: Link,
    readonly isolation: Isolation,
    /** It consists of one statement. */
    readonly isAutocommit: boolean,
  ) {}

  /** By live partition: one that has split has given way to its heirs. */
  get participants(): Map<number, Participant> {
    const { map } = this.link.router;
    if (map !== this.map) this.followSplits(map);
    return this.byPartition;
  }

  identify(ts: number): void {
    if (this.id > 0 || this.finished) return;
    this.id = ts;
    this.link.transactions.add(this);
  }

  /** Counts the writes on its heirs, if it has split. */
  hasWritesIn(partition: number): boolean {
    const { participants } = this;
    return (
      participants.size > 0 && this.link.router.map.heirsOf(partition).some((heir) => participants.get(heir)?.hasWrites)
    );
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
    const { router } = this.link;
    const undo = async (participant: Participant) => {
      const { partition } = participant;
      if (participant.opened && !participant.lost) {
        const request = { transaction: participant.header(), first, last: this.statement };
        await this.onHeirs(partition, (heir) =>
          router.callLeader(heir, partitionMethods.undo, { partition: heir, ...request }, UNDO),
        ).catch(() => participant.markLost());
        if (!participant.lost) return;
      }
      if (participant.firstStatement < first) throw new ParticipantLost(participant);
      for (const heir of router.map.heirsOf(partition)) this.participants.delete(heir);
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
    // A change to the catalog is decided in the meta group, so that the catalog never lags behind its partitions.
    const writer = [...this.participants.values()].find(({ hasWrites }) => hasWrites);
    const primary = writer && (this.participants.get(META_PARTITION) ?? writer);
    return this.conclude(() =>
      primary
        ? this.inTwoPhases(primary.partition, (decider, secondaries) => this.commitOn(decider, secondaries))
        : allSealed([...this.participants.values()], (participant) => this.commitOn(participant, [])),
    );
  }

  /** Prepares an XA branch everywhere, and leaves the decision to the client. Fails as `commit` does. */
  prepareBranch(): Promise<void> {
    const { xid } = this;
    return this.conclude(() =>
      this.inTwoPhases(META_PARTITION, (primary, secondaries) => this.prepare(primary, primary, { xid, secondaries })),
    );
  }

  /**
   * Follows the call that commits on the primary, or prepares an XA branch there. If no answer comes, asks for the outcome,
   * which also bars the call from taking effect later. Resolves to undefined if it had taken effect.
   */
  decide<Response>(primary: Participant, sent: Promise<Response>): Promise<Response | undefined> {
    return sent.catch(async (error: unknown) => {
      if (wasDeclined(error)) throw error;
      const { partition } = primary;
      const [outcome] = await askOutcomes(this.link, partition, [this.id], Insistence.NOW, QUICK).catch(() => []);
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

  private followSplits(map: PartitionMap): void {
    this.map = map;
    for (const [partition, participant] of this.byPartition) {
      if (!map.hasSplit(partition)) continue;
      this.byPartition.delete(partition);
      for (const heir of map.heirsOf(partition)) this.byPartition.set(heir, participant.heir(heir));
    }
  }

  /** `attempt` is made again after a split, and must then pick up where it was. */
  private async conclude(attempt: () => Promise<unknown>): Promise<void> {
    try {
      await acrossSplits(this.link, attempt);
      this.finish();
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  private async inTwoPhases(
    primaryPartition: number,
    last: (primary: Participant, secondaries: readonly number[]) => Promise<unknown>,
  ): Promise<void> {
    const primary = this.participants.get(this.link.router.map.heirsOf(primaryPartition)[0]!)!;
    const secondaries = [...this.participants.values()].filter((participant) => participant !== primary);
    if (secondaries.length > 0) await allSealed(secondaries, (secondary) => this.prepare(secondary, primary));
    const partitions = secondaries.map(({ partition }) => partition);
    await this.decide(
      primary,
      primary.call(() => last(primary, partitions)),
    );
  }

  private prepare(participant: Participant, primary: Participant, branch?: Branch): Promise<unknown> {
    const { partition } = participant;
    const request = { partition, transaction: participant.header(), primary: primary.partition, branch };
    return this.link.router.callLeader(partition, partitionMethods.prepare, request, ONCE);
  }

  private commitOn(participant: Participant, secondaries: readonly number[]): Promise<unknown> {
    const { partition } = participant;
    const request = { partition, transaction: participant.header(), secondaries };
    return this.link.router.callLeader(partition, partitionMethods.commit, request, ONCE);
  }

  /** Best effort: a leader that is not told will find the transaction abandoned. */
  private async release(participant: Participant): Promise<void> {
    const transaction = participant.header();
    const released = this.onHeirs(participant.partition, (partition) =>
      this.link.router.callLeader(partition, partitionMethods.rollback, { partition, transaction }, PERIODIC),
    ).catch(() => {});
    if (!participant.lost) await released;
  }

  /** For a call that is harmless to repeat. */
  private onHeirs(partition: number, call: (heir: number) => Promise<unknown>): Promise<unknown> {
    return acrossSplits(this.link, () => Promise.all(this.link.router.map.heirsOf(partition).map(call)));
  }
}

/** Waits for all the calls even if one fails, so that another attempt knows which are still to be made. */
async function allSealed(participants: readonly Participant[], send: (participant: Participant) => Promise<unknown>) {
  const results = await Promise.allSettled(
    participants.map((participant) => participant.seal(() => send(participant))),
  );
  const failures = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
  if (failures.length > 0) throw failures.find((error) => !isRefusal(error, 'split')) ?? failures[0];
}

/** Whether the error proves that the leader did not propose the commit. */
function wasDeclined(error: unknown): boolean {
  const { lockWaitTimeout, deadlock, recordChanged, transactionTooLarge, unavailable } = errors;
  const verdicts = [lockWaitTimeout, deadlock, recordChanged, transactionTooLarge, unavailable];
  return isRefusal(error, 'staleTable') || hasMoved(error) || verdicts.some((verdict) => verdict.is(error));
}
