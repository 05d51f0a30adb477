import { Membership, type RaftMessage, type SnapshotPoint } from '../../proto/raft.js';
import { assert } from '../../shared/runtime/assert.js';
import { AppendWindow } from './append-window.js';
import type { ReplicaContext } from './context.js';
import {
  type Entry,
  Message,
  MessageType,
  ProgressStateType,
  type Raft,
  RaftConfig,
  RawNode,
  StateType,
} from './etcd.js';
import { etcdId, etcdLogger, etcdSnapshot, etcdStorage, fromWire, switchMembership, toWire } from './etcd-bridge.js';
import type { ReplicaLog } from './log.js';
import { MEMBERSHIP_ENTRY, membersOf } from './membership.js';
import { raftMethods } from './peers.js';

const MAX_UNANSWERED_APPENDS = 256;

export interface ConsensusEvents {
  /** The read-index round `round` is confirmed: it may read once `index` is applied. */
  onReadIndex(round: string, index: number): void;
  /** A follower is behind the start of the log. `reportSnapshot` must follow. */
  onSnapshotNeeded(followerId: number): void;
  /** Whether heartbeats are to tell the followers to doze. */
  announcesDoze(): boolean;
}

/** Messages that vouch for what the sender has on disk. */
function isPromise(type: number): boolean {
  return type === MessageType.MsgAppResp || type === MessageType.MsgVote || type === MessageType.MsgVoteResp;
}

/**
 * etcd's Raft for one replica, with its writes made asynchronous. It is synchronous itself, and each method leaves
 * the results in the log and on the network.
 *
 * etcd's Ready loop would stop everything during a sync. Instead, new entries move straight into the `ReplicaLog`,
 * so that etcd believes them saved, and three rules keep that belief from doing harm:
 *
 * 1. A vote or an acknowledgement leaves only when every change before it is synced. So does any message at all while
 *    the term is not synced.
 * 2. A leader counts itself towards every quorum, so it takes in a follower's acknowledgement only once it has synced
 *    those entries too.
 * 3. `commitIndex` never passes the synced index, and no learner is told of a higher one.
 */
export class Consensus {
  /** As of the last entry applied. */
  membership: Membership;
  private readonly node: RawNode;
  private readonly raft: Raft;
  /** Rule 1, in the order of their marks. */
  private heldMessages: { readonly message: RaftMessage; readonly mark: number }[] = [];
  /** Rule 2. */
  private earlyAcknowledgements: RaftMessage[] = [];
  private readonly windows = new Map<string, AppendWindow>();
  private windowsTerm = 0;
  /** True while a heartbeat's answer is allowed to cause an empty append. */
  private isNudging = false;
  private forwardedReads = 0;
  /** The highest read index that a leader has given us: it is committed, even if its entry has yet to arrive. */
  private knownCommit = { index: 0, term: 0 };

  constructor(
    private readonly context: ReplicaContext,
    private readonly log: ReplicaLog,
    appliedIndex: number,
    private readonly events: ConsensusEvents,
  ) {
    const { tuning, runtime } = context;
    this.membership = log.membershipAt(appliedIndex);
    this.node = RawNode.NewRawNode(
      new RaftConfig({
        id: etcdId(context.nodeId),
        storage: etcdStorage(log, this.membership, tuning.messageBytes),
        applied: appliedIndex,
        electionTick: tuning.electionTicks,
        heartbeatTick: tuning.heartbeatTicks,
        maxSizePerMsg: tuning.messageBytes,
        maxInflightMsgs: MAX_UNANSWERED_APPENDS,
        checkQuorum: true,
        preVote: true,
        disableProposalForwarding: true,
        logger: etcdLogger,
      }),
    );
    const { raft } = this.node;
    this.raft = raft;
    raft.resetRandomizedElectionTimeout = () => {
      raft.randomizedElectionTimeout = Math.floor(tuning.electionTicks * (1 + runtime.random()));
    };
    raft.resetRandomizedElectionTimeout();
    const sendAppend = raft.maybeSendAppend.bind(raft);
    raft.maybeSendAppend = (to, evenIfEmpty) => this.meterAppend(sendAppend, to, evenIfEmpty);
    // etcd looks for unapplied changes too, but only in as many entries as one message holds.
    const promotable = raft.promotable.bind(raft);
    raft.promotable = () => promotable() && log.membershipAt(raft.raftLog.committed) === this.membership;
  }

  get term(): number {
    return this.raft.term;
  }

  /** 0 for none. */
  get leaderId(): number {
    return Number(this.raft.lead);
  }

  get isLeader(): boolean {
    return this.raft.state === StateType.StateLeader;
  }

  get isCanvassing(): boolean {
    return this.raft.state === StateType.StatePreCandidate;
  }

  /** Proposals must wait meanwhile. */
  get isHandingOver(): boolean {
    return this.raft.leadTransferee !== '';
  }

  /** Entries up to here may be applied. */
  get commitIndex(): number {
    return Math.min(this.raft.raftLog.committed, this.log.syncedIndex);
  }

  /** The last entry that every live follower is known to hold. Infinite if there are none to care for. */
  get followersIndex(): number {
    let index = Number.POSITIVE_INFINITY;
    if (!this.isLeader) return index;
    for (const [id, window] of this.windows) {
      if (window.isLive) index = Math.min(index, this.raft.prs.progress.get(id)!.match);
    }
    return index;
  }

  /** How many committed entries a follower lacks. Infinite unless this replica leads, and streams entries to it. */
  lagOf(nodeId: number): number {
    const id = etcdId(nodeId);
    const progress = this.raft.prs.progress.get(id);
    const isStreaming = this.isLeader && progress?.state === ProgressStateType.StateReplicate;
    const isLive = nodeId === this.context.nodeId || this.windows.get(id)?.isLive;
    return isStreaming && isLive ? Math.max(0, this.commitIndex - progress.match) : Infinity;
  }

  tick(): void {
    for (const window of this.windows.values()) window.tick();
    this.node.tick();
    this.drain();
  }

  campaign(): void {
    this.node.campaign();
    this.drain();
  }

  transferLeadership(nodeId: number): void {
    this.node.transferLeader(etcdId(nodeId));
    this.drain();
  }

  /** Appends the commands at the end of the log. Only for a leader that is not handing over. */
  propose(commands: readonly Buffer[]): void {
    const message = new Message({ type: MessageType.MsgProp, from: etcdId(this.context.nodeId) });
    message.entries = commands.map((data) => ({ term: 0, index: 0, type: 0, data }));
    assert(this.raft.Step(message) === null, 'a leader accepts proposals');
    this.drain();
  }

  /** As `propose`, and only once every earlier change has been applied. */
  proposeMembership(membership: Membership): void {
    this.raft.appendEntry({ term: 0, index: 0, type: MEMBERSHIP_ENTRY, data: Membership.encode(membership).finish() });
    this.raft.bcastAppend();
    this.drain();
  }

  /** Starts a read-index round, whose name must never be used again. It may be lost without a word. */
  readIndex(round: string): void {
    this.node.readIndex(round);
    this.drain();
  }

  markApplied(index: number): void {
    this.raft.raftLog.appliedTo(index);
    const membership = this.log.membershipAt(index);
    if (membership !== this.membership) this.adopt(membership);
  }

  receive(wire: RaftMessage): void {
    if (wire.type === MessageType.MsgAppResp && this.isEarly(wire)) {
      this.earlyAcknowledgements.push(wire);
      return;
    }
    if (this.log.isForgetful && (wire.type === MessageType.MsgVote || wire.type === MessageType.MsgPreVote)) return;
    const message = fromWire(wire);
    // The leader may remember what a replica held before it was removed and came back.
    if (this.log.lastIndex === 0 && wire.type === MessageType.MsgHeartbeat) message.commit = 0;
    if (this.isLeader && wire.term === this.term) this.noteAnswer(message);
    if (wire.type === MessageType.MsgReadIndex) {
      // A repeated request must open a round of its own, or late answers to the first would confirm later reads.
      message.entries = [{ data: `${wire.context} ${++this.forwardedReads}` }];
    } else if (wire.type === MessageType.MsgReadIndexResp && wire.index > this.knownCommit.index) {
      this.knownCommit = { index: wire.index, term: wire.term };
    }
    this.node.step(message);
    this.isNudging = false;
    this.drain();
  }

  /** Releases what waited for the log's latest sync. */
  onSynced(): void {
    const held = this.heldMessages;
    this.heldMessages = held.filter(({ mark }) => !this.log.hasSynced(mark));
    for (const { message } of held.slice(0, held.length - this.heldMessages.length)) this.transmit(message);
    const early = this.earlyAcknowledgements;
    this.earlyAcknowledgements = [];
    for (const acknowledgement of early) this.receive(acknowledgement);
  }

  /** Takes a snapshot chunk as a sign of life from its sender. Returns false if that is no longer the leader. */
  acceptLeader(leaderId: number, term: number): boolean {
    if (term < this.term) return false;
    this.node.step(new Message({ type: MessageType.MsgHeartbeat, from: etcdId(leaderId), term }));
    this.drain();
    return true;
  }

  /** Moves a follower's log to a snapshot that its state machine has installed. */
  restore(point: SnapshotPoint): void {
    assert(this.raft.state === StateType.StateFollower, 'a replica stays a follower while it installs a snapshot');
    if (this.raft.restore(etcdSnapshot(point))) {
      this.log.restartAt(point);
      this.raft.raftLog.stableSnapTo(point.index);
    }
    this.drain();
  }

  /** Ends a transfer that began in `term`. `index` is where the follower now stands, or undefined after a failure. */
  reportSnapshot(followerId: number, term: number, index: number | undefined): void {
    if (!this.isLeader || term !== this.term) return;
    const from = etcdId(followerId);
    if (index !== undefined) this.raft.Step(new Message({ type: MessageType.MsgAppResp, from, term, index }));
    // This does nothing if that acknowledgement has already ended the follower's wait.
    this.raft.Step(new Message({ type: MessageType.MsgSnapStatus, from, reject: true }));
    this.drain();
  }

  private adopt(membership: Membership): void {
    const { raft, context } = this;
    this.membership = membership;
    switchMembership(raft, membership, this.log.lastIndex);
    const members = membersOf(membership);
    for (const id of this.windows.keys()) if (!members.includes(Number(id))) this.windows.delete(id);
    if (this.isLeader && !members.includes(context.nodeId)) raft.becomeFollower(raft.term, '');
    this.drain();
  }

  private isEarly({ term, index, reject }: RaftMessage): boolean {
    return this.isLeader && term === this.term && !reject && index > this.log.syncedIndex;
  }

  private windowOf(id: string): AppendWindow {
    if (this.windowsTerm !== this.term) this.windows.clear();
    this.windowsTerm = this.term;
    let window = this.windows.get(id);
    if (!window) {
      window = new AppendWindow(this.context.tuning);
      this.windows.set(id, window);
    }
    return window;
  }

  private noteAnswer({ type, from, index, reject, rejectHint }: Message): void {
    if (type !== MessageType.MsgAppResp && type !== MessageType.MsgHeartbeatResp) return;
    const progress = this.raft.prs.progress.get(from);
    if (!progress) return;
    if (reject && rejectHint === 0 && progress.isLearner && progress.match > 0) {
      progress.match = 0;
      progress.BecomeProbe();
    }
    const window = this.windowOf(from);
    window.heard();
    if (type === MessageType.MsgHeartbeatResp) this.isNudging = window.takeNudge();
    else if (reject) window.clear();
    else window.acknowledged(index);
  }

  /**
   * Stands in front of every append. etcd would also send an empty one, and get an answer, for each commit and each
   * read-index round. Followers learn the commit index from the next append, heartbeat or read index instead.
   */
  private meterAppend(sendAppend: Raft['maybeSendAppend'], to: string, evenIfEmpty: boolean): boolean {
    const window = this.windowOf(to);
    const isStreaming = this.raft.prs.progress.get(to)!.state === ProgressStateType.StateReplicate;
    if (!window.isOpen || !sendAppend(to, evenIfEmpty && (this.isNudging || !isStreaming))) return false;
    const entries = this.raft.msgs.at(-1)!.entries as Entry[];
    const bytes = entries.reduce((sum, entry) => sum + (entry.data?.length ?? 0), 0);
    if (bytes > 0) window.sent(entries.at(-1)!.index, bytes);
    return true;
  }

  /** Takes what etcd would put in a Ready. */
  private drain(): void {
    const { raft, log } = this;
    const entries = raft.raftLog.unstableEntries();
    const last = entries.at(-1);
    if (last) {
      log.append(entries);
      raft.raftLog.stableTo(last.index, last.term);
    }
    raft.raftLog.maybeCommit(this.knownCommit.index, this.knownCommit.term);
    log.setVote(raft.term, Number(raft.vote));
    log.commit = raft.raftLog.committed;

    const { msgs, readStates } = raft;
    raft.msgs = [];
    raft.readStates = [];
    for (const message of msgs) this.dispatch(message);
    for (const { requestCtx, index } of readStates) this.events.onReadIndex(requestCtx.split(' ')[0]!, index);
  }

  private dispatch(message: Message): void {
    const { log } = this;
    if (message.type === MessageType.MsgSnap) {
      this.events.onSnapshotNeeded(Number(message.to));
      return;
    }
    const wire = toWire(message, this.context);
    // A sole voter's entries count as committed before they are synced.
    wire.commit = Math.min(wire.commit, log.syncedIndex);
    if (wire.type === MessageType.MsgReadIndexResp && this.membership.voters.length === 1) {
      wire.index = Math.min(wire.index, log.syncedIndex);
    }
    if (wire.type === MessageType.MsgHeartbeat) wire.dozes = this.events.announcesDoze();
    const mustWait = !log.isVoteSynced || (isPromise(wire.type) && !log.hasSynced(log.mark));
    if (mustWait) this.heldMessages.push({ message: wire, mark: log.mark });
    else this.transmit(wire);
  }

  private transmit(message: RaftMessage): void {
    const isAppend = message.type === MessageType.MsgApp;
    const isSent = this.context.peers.send(message.to, isAppend ? raftMethods.append : raftMethods.signal, message);
    if (isSent || !isAppend) return;
    this.windows.get(etcdId(message.to))?.clear();
    this.node.reportUnreachable(etcdId(message.to));
  }
}
