import type { Membership, RaftMessage, SnapshotChunk, SnapshotPoint } from '../../proto/raft.js';
import { Refusal } from '../../shared/rpc/transport.js';
import { type Deferred, deferred } from '../../shared/runtime/deferred.js';
import type { DiskWrite } from '../storage/disk.js';
import { NotLeaderError, type RaftGroup, type SnapshotSink, type StateMachine } from './api.js';
import { Applier } from './applier.js';
import { needsFlush, nextCut } from './compaction.js';
import { Consensus } from './consensus.js';
import type { ReplicaContext } from './context.js';
import { Doze } from './doze.js';
import { MessageType } from './etcd.js';
import type { ReplicaLog } from './log.js';
import type { LogClient, LogWriter } from './log-writer.js';
import { membersOf } from './membership.js';
import { ReadBarriers } from './read-barriers.js';
import { SnapshotReceiver } from './snapshot-receiver.js';
import { SnapshotSender } from './snapshot-sender.js';

/** If every client's proposal went into one batch, the processor would have nothing to do during its sync. */
const EARLY_BATCH_ENTRIES = 24;

/** This node's member of one group. Every event goes through `react`, which then brings all the parts up to date. */
export class Replica<Result> implements RaftGroup<Result>, LogClient {
  private readonly consensus: Consensus;
  private readonly applier: Applier<Result>;
  private readonly reads: ReadBarriers;
  private readonly receiver: SnapshotReceiver;
  private readonly doze: Doze;
  private readonly senders = new Set<SnapshotSender>();
  private syncWaiters: { readonly mark: number; readonly synced: Deferred<void> }[] = [];
  /** The last node known to lead, and the ticks since a leader last spoke. */
  private lastLeaderId = 0;
  private leaderlessTicks = 0;
  /** While the state machine swaps in a snapshot, the log must stand still: only heartbeats are heard. */
  private isInstalling = false;
  private stopping: Promise<void> | undefined;
  private isStopped = false;
  private hasFailed = false;

  constructor(
    private readonly context: ReplicaContext,
    private readonly log: ReplicaLog,
    private readonly writer: LogWriter,
    private readonly machine: StateMachine<Result>,
    private readonly onStopped: () => void,
  ) {
    this.doze = new Doze(context.tuning);
    this.consensus = new Consensus(context, log, machine.durableIndex, {
      onReadIndex: (round, index) => this.reads.confirm(round, index),
      onSnapshotNeeded: (followerId) => this.sendSnapshot(followerId),
      announcesDoze: () => this.doze.isAnnounced,
    });
    this.applier = new Applier(context, log, this.consensus, machine, () => this.onApplied());
    this.reads = new ReadBarriers(context, this.consensus);
    this.receiver = new SnapshotReceiver(context, machine, (sink, point) => this.install(sink, point));
    // A pre-vote disturbs no leader that is already there.
    if (this.isFirstVoter) this.consensus.campaign();
    context.runtime.defer(() => this.react(() => {}));
  }

  get leaderId(): number {
    return this.isStopped ? 0 : this.consensus.leaderId;
  }

  get appliedIndex(): number {
    return this.applier.appliedIndex;
  }

  get membership(): Membership {
    return this.consensus.membership;
  }

  get latestMembership(): Membership {
    return this.log.latestMembership;
  }

  lagOf(nodeId: number): number {
    return this.consensus.lagOf(nodeId);
  }

  propose(command: Buffer, decoded?: unknown): Promise<Result> {
    this.doze.wake();
    const outcome = this.applier.propose(command, decoded);
    if (this.applier.hasProposals) this.writer.request(this);
    if (this.applier.queueLength >= EARLY_BATCH_ENTRIES) this.writer.hurry();
    return outcome;
  }

  readBarrier(): Promise<void> | undefined {
    if (this.isStopped) return Promise.reject(new NotLeaderError(false));
    if (!this.isSoleVoter) {
      this.doze.wake();
      return this.reads.join();
    }
    const index = this.applier.isLeading ? this.consensus.commitIndex : this.log.lastIndex;
    return index <= this.appliedIndex ? undefined : this.reads.waitFor(index);
  }

  campaign(): void {
    this.doze.wake();
    if (!this.isInstalling) this.react(() => this.consensus.campaign());
  }

  transferLeadership(nodeId: number): void {
    this.doze.wake();
    this.react(() => this.consensus.transferLeadership(nodeId));
  }

  changeMembership(membership: Membership): void {
    if (!this.applier.isLeading || this.consensus.isHandingOver || this.latestMembership !== this.membership) return;
    this.doze.wake();
    this.react(() => this.consensus.proposeMembership(membership));
  }

  /** A node's pulse has stopped. A follower that dozed under it makes up for the ticks that it has skipped since. */
  onNodeLost(nodeId: number): void {
    if (!membersOf(this.membership).includes(nodeId)) return;
    const { pulses, tuning } = this.context;
    const wasDozingUnder = this.doze.isDozing && nodeId === this.leaderId;
    this.doze.wake();
    if (!wasDozingUnder) return;
    for (let tick = tuning.heartbeatTicks; tick < pulses.patienceTicks; tick++) this.tick();
    // If the leader was only held up, it still dozes. A read wakes it before anyone stands for election.
    this.readBarrier()?.catch(() => {});
  }

  stop(): Promise<void> {
    this.stopping ??= this.windDown();
    return this.stopping;
  }

  /** Stops without waiting for the disk, which may be what failed. */
  halt(): void {
    this.hasFailed = true;
    for (const { synced } of this.syncWaiters.splice(0)) synced.reject(new Refusal('the node has failed'));
    this.stop().catch(() => {});
  }

  receive(message: RaftMessage): void {
    if (this.isInstalling && message.type !== MessageType.MsgHeartbeat) return;
    this.react(() => {
      this.consensus.receive(message);
      const isFromLeader = message.from === this.consensus.leaderId;
      if (isFromLeader) this.leaderlessTicks = 0;
      if (message.dozes && isFromLeader && this.context.pulses.isAlive(message.from)) this.doze.follow();
      else if (message.type !== MessageType.MsgHeartbeatResp) this.doze.wake();
    });
  }

  async receiveChunk(chunk: SnapshotChunk): Promise<void> {
    let isFromLeader = false;
    this.react(() => {
      isFromLeader = this.consensus.acceptLeader(chunk.from, chunk.term);
    });
    if (!isFromLeader || this.isStopped) throw new Refusal('not following the sender');
    try {
      await this.receiver.accept(chunk);
    } catch (error) {
      if (!(error instanceof Refusal)) this.context.fail(error);
      throw error;
    }
  }

  tick(): void {
    if (this.doze.skipsTick()) return;
    this.react(() => {
      if (this.isAtRest) this.doze.rest();
      else if (this.consensus.isLeader || this.consensus.leaderId === 0) this.doze.wake();
      this.reads.tick(this.isSoleVoter ? this.log.lastIndex : this.consensus.commitIndex);
      if (this.isInstalling) return;
      this.leaderlessTicks = this.consensus.isLeader ? 0 : this.leaderlessTicks + 1;
      for (let ticks = this.isInHaste ? this.context.tuning.haste : 1; ticks > 0; ticks--) this.consensus.tick();
      // The other founders may not have been there to be asked.
      if (this.lastLeaderId === 0 && this.isInHaste && this.consensus.isCanvassing) this.consensus.campaign();
      this.receiver.tick();
      this.compact();
    });
  }

  takeWrites(): readonly DiskWrite[] {
    try {
      if (this.applier.hasProposals) this.applier.logProposals();
    } catch (error) {
      this.context.fail(error);
    }
    return this.hasFailed ? [] : this.log.takeWrites();
  }

  onSynced(): void {
    this.log.markSynced();
    if (this.syncWaiters.length > 0) {
      for (const { mark, synced } of this.syncWaiters) if (this.log.hasSynced(mark)) synced.resolve();
      this.syncWaiters = this.syncWaiters.filter(({ mark }) => !this.log.hasSynced(mark));
    }
    this.react(() => this.consensus.onSynced());
  }

  private get isFirstVoter(): boolean {
    return this.membership.voters[0] === this.context.nodeId;
  }

  private get isSoleVoter(): boolean {
    return this.membership.voters.length === 1 && this.membership.outgoing.length === 0 && this.isFirstVoter;
  }

  /** It leads, and all members are alive and hold the whole log. */
  private get isAtRest(): boolean {
    const { nodeId, pulses } = this.context;
    const isSettled = (id: number) => id === nodeId || (pulses.isAlive(id) && this.lagOf(id) === 0);
    return (
      this.applier.isLeading && this.appliedIndex === this.log.lastIndex && membersOf(this.membership).every(isSettled)
    );
  }

  /**
   * Whether to hurry towards an election. Silence may mean a busy leader, so the timeout is long; but silence from an
   * address that refuses connections means a dead one. At start the first voter hurries. Haste wears off, lest
   * elections outrun a slow disk for ever.
   */
  private get isInHaste(): boolean {
    const { heartbeatTicks, electionTicks } = this.context.tuning;
    if (this.leaderlessTicks <= heartbeatTicks || this.leaderlessTicks > 2 * electionTicks) return false;
    if (this.lastLeaderId === 0) return this.isFirstVoter;
    return this.lastLeaderId !== this.context.nodeId && this.context.peers.isDown(this.lastLeaderId);
  }

  private react(event: () => void): void {
    if (this.isStopped) return;
    try {
      const { leaderId } = this.consensus;
      event();
      if (this.consensus.leaderId !== leaderId) this.onLeaderChange();
      this.applier.advance();
      this.reads.release(this.appliedIndex);
      if (this.log.hasWrites || this.applier.hasProposals) this.writer.request(this);
    } catch (error) {
      this.context.fail(error);
    }
  }

  private onLeaderChange(): void {
    const { leaderId, term } = this.consensus;
    for (const sender of this.senders) sender.cancel();
    if (leaderId === 0) return;
    this.context.logger.debug({ groupId: this.context.groupId, leaderId, term }, 'a group has a new leader');
    this.lastLeaderId = leaderId;
    this.reads.ask();
  }

  private onApplied(): void {
    this.reads.release(this.appliedIndex);
    for (const sender of this.senders) if (!membersOf(this.membership).includes(sender.followerId)) sender.cancel();
    this.trimCache();
  }

  private trimCache(): void {
    this.log.trimCache(Math.min(this.appliedIndex, this.consensus.followersIndex), this.context.tuning.cacheBytes);
  }

  private compact(): void {
    const { tuning } = this.context;
    const applied = this.appliedIndex;
    const durable = Math.min(this.machine.durableIndex, applied);
    const use = { applied, durable, followers: this.consensus.followersIndex };
    if (needsFlush(this.log, use, tuning)) this.machine.flush();
    const cut = nextCut(this.log, use, tuning);
    if (cut !== undefined) this.log.cutThrough(cut);
    this.trimCache();
  }

  private sendSnapshot(followerId: number): void {
    const { runtime, tuning, fail } = this.context;
    const sender = new SnapshotSender(this.context, this.log, this.machine, followerId, this.consensus.term);
    this.senders.add(sender);
    sender.outcome.then((index) => {
      this.senders.delete(sender);
      const report = () => this.react(() => this.consensus.reportSnapshot(followerId, sender.term, index));
      // The report of a failure brings on the next attempt, so it waits a little.
      if (index !== undefined) report();
      else if (!this.isStopped) runtime.after((tuning.electionTicks * tuning.tickMs) / 2, report);
    }, fail);
  }

  /**
   * The state machine and the log are on different disks, so the log first notes what is coming. Whichever step a
   * crash cuts short, `durableIndex` then tells the log whether to stay as it was or to restart at the snapshot.
   */
  private async install(sink: SnapshotSink, point: SnapshotPoint): Promise<void> {
    if (!membersOf(point.membership!).includes(this.context.nodeId)) {
      sink.abandon();
      throw new Refusal('not a member');
    }
    this.isInstalling = true;
    await this.applier.pause();
    await this.logSynced();
    if (point.index <= this.consensus.commitIndex) {
      sink.abandon();
      this.applier.resumeAt(this.appliedIndex);
    } else {
      this.log.expectSnapshot(point);
      await this.logSynced();
      await sink.finish(point.index);
      this.consensus.restore(point);
      this.applier.resumeAt(point.index);
      this.consensus.markApplied(point.index);
      this.context.logger.info({ groupId: this.context.groupId, index: point.index }, 'installed a snapshot');
    }
    this.isInstalling = false;
    this.react(() => {});
  }

  /** Resolves once every change so far is on disk. */
  private async logSynced(): Promise<void> {
    const { mark } = this.log;
    if (this.hasFailed) throw new Refusal('the node has failed');
    if (this.log.hasSynced(mark)) return;
    const synced = deferred();
    this.syncWaiters.push({ mark, synced });
    this.writer.request(this);
    await synced.promise;
  }

  private async windDown(): Promise<void> {
    this.isStopped = true;
    this.reads.stop();
    for (const sender of this.senders) sender.cancel();
    await this.applier.stop();
    await Promise.allSettled([...this.senders].map((sender) => sender.outcome));
    await this.receiver.stop();
    // Stopping is no promise that anything was saved, so a failure here is only reported through `fail`.
    await this.logSynced().catch(() => {});
    this.onStopped();
  }
}
