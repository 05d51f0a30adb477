/** Translates between etcd's shapes and ours: its storage, its logger and its messages. */
import { format } from 'node:util';
import type { Membership, RaftEntry, RaftMessage, SnapshotPoint } from '../../proto/raft.js';
import type { ReplicaContext } from './context.js';
import {
  Changer,
  ConfState,
  type Entry,
  HardState,
  MakeProgressTracker,
  Message,
  MessageType,
  type Raft,
  Restore,
  Snapshot,
  type Storage,
} from './etcd.js';
import type { ReplicaLog } from './log.js';

const NO_BYTES = Buffer.alloc(0);

export function etcdId(nodeId: number): string {
  return nodeId === 0 ? '' : String(nodeId);
}

function confState({ voters, outgoing, learners }: Membership): ConfState {
  return new ConfState({
    voters: voters.map(etcdId),
    votersOutgoing: outgoing.map(etcdId),
    learners: learners.map(etcdId),
  });
}

export function etcdSnapshot({ index, term, membership }: SnapshotPoint): Snapshot {
  return new Snapshot({ metadata: { index, term, confState: confState(membership!) } });
}

/** Gives etcd a whole new membership. What it knows of the members who stay is kept. */
export function switchMembership(raft: Raft, membership: Membership, lastIndex: number): void {
  const changer = new Changer(MakeProgressTracker(raft.prs.maxInflight), lastIndex);
  const [config, progress, error] = Restore(changer, confState(membership));
  if (error) throw error;
  for (const [id, { isLearner }] of progress) {
    const known = raft.prs.progress.get(id);
    if (known) progress.set(id, Object.assign(known, { isLearner }));
  }
  raft.switchToConfig(config, progress);
}

/** etcd checks every index against the first and the last before it asks, so nothing here fails. */
export function etcdStorage(log: ReplicaLog, membership: Membership, messageBytes: number): Storage {
  return {
    InitialState: () => [
      new HardState({ term: log.term, vote: etcdId(log.vote), commit: log.commit }),
      confState(membership),
      null,
    ],
    Entries: (from, end) => [log.entries(from, end, messageBytes), null],
    Term: (index) => [log.termAt(index)!, null],
    FirstIndex: () => [log.base.index + 1, null],
    LastIndex: () => [log.lastIndex, null],
    // Only a signal that one is needed: the real snapshot is taken later, and streamed.
    Snapshot: () => [etcdSnapshot(log.base), null],
  };
}

function ignore(): void {}

function panic(...values: unknown[]): never {
  throw new Error(`raft: ${format(...values)}`);
}

/** The default logger would exit the process. The replica logs the events that matter in its own words. */
export const etcdLogger = {
  debugf: ignore,
  infof: ignore,
  warningf: ignore,
  errorf: ignore,
  fatalf: panic,
  panicf: panic,
};

function isAboutRead(type: number): boolean {
  return type === MessageType.MsgReadIndex || type === MessageType.MsgReadIndexResp;
}

function wireEntry({ term, type, data }: Entry): RaftEntry {
  return { term, type, command: data ?? NO_BYTES };
}

export function toWire(message: Message, { clusterId, groupId, nodeId }: ReplicaContext): RaftMessage {
  const { type, term, logTerm, index, commit, reject, rejectHint } = message;
  const aboutRead = isAboutRead(type);
  return {
    clusterId,
    groupId,
    type,
    // A forwarded request keeps the id of the node that it concerns.
    from: Number(message.from) || nodeId,
    to: Number(message.to),
    term,
    logTerm,
    index,
    entries: aboutRead ? [] : (message.entries as Entry[]).map(wireEntry),
    commit,
    reject,
    rejectHint,
    context: aboutRead ? (message.entries[0]!.data as string) : (message.context ?? ''),
    dozes: false,
  };
}

export function fromWire(wire: RaftMessage): Message {
  const { type, term, logTerm, index, commit, reject, rejectHint } = wire;
  const [from, to] = [etcdId(wire.from), etcdId(wire.to)];
  const message = new Message({ type, from, to, term, logTerm, index, commit, reject, rejectHint });
  if (isAboutRead(type)) {
    message.entries = [{ data: wire.context }];
  } else {
    message.context = wire.context || null;
    message.entries = wire.entries.map(({ term, type, command }, i) => ({
      term,
      index: index + 1 + i,
      type,
      data: command.length > 0 ? command : null,
    }));
  }
  return message;
}
