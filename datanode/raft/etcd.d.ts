/**
 * The part of etcd's Raft that consensus.ts uses; scripts/build/raft-core.js builds the code. Node ids are strings
 * there, with '' for none, and functions return their errors as in Go.
 */

export interface Entry {
  term: number;
  index: number;
  type: number;
  data: Buffer | null;
}

export const MessageType: {
  readonly MsgProp: 2;
  readonly MsgApp: 3;
  readonly MsgAppResp: 4;
  readonly MsgVote: 5;
  readonly MsgVoteResp: 6;
  readonly MsgSnap: 7;
  readonly MsgHeartbeat: 8;
  readonly MsgHeartbeatResp: 9;
  readonly MsgSnapStatus: 11;
  readonly MsgReadIndex: 15;
  readonly MsgReadIndexResp: 16;
  readonly MsgPreVote: 17;
};
export const StateType: { readonly StateFollower: 0; readonly StateLeader: 2; readonly StatePreCandidate: 3 };
export const ProgressStateType: { readonly StateReplicate: 1 };

export class Message {
  constructor(fields: Partial<Message>);
  type: number;
  from: string;
  to: string;
  term: number;
  logTerm: number;
  index: number;
  /** A read-index request or answer has one entry, whose data is the round's name. */
  entries: Entry[] | [{ data: string }];
  commit: number;
  reject: boolean;
  rejectHint: number;
  context: string | null;
}

export class HardState {
  constructor(fields: { term: number; vote: string; commit: number });
}

export class ConfState {
  constructor(fields: { voters: string[]; votersOutgoing: string[]; learners: string[] });
}

export class Snapshot {
  constructor(fields: { metadata: { index: number; term: number; confState: ConfState } });
}

export interface Storage {
  InitialState(): [HardState, ConfState, null];
  Entries(from: number, end: number): [Entry[], null];
  Term(index: number): [number, null];
  FirstIndex(): [number, null];
  LastIndex(): [number, null];
  Snapshot(): [Snapshot, null];
}

type Print = (format: string, ...values: unknown[]) => void;

export class RaftConfig {
  constructor(fields: {
    id: string;
    storage: Storage;
    applied: number;
    electionTick: number;
    heartbeatTick: number;
    maxSizePerMsg: number;
    maxInflightMsgs: number;
    checkQuorum: boolean;
    preVote: boolean;
    disableProposalForwarding: boolean;
    logger: Record<'debugf' | 'infof' | 'warningf' | 'errorf' | 'fatalf' | 'panicf', Print>;
  });
}

export interface Progress {
  match: number;
  isLearner: boolean;
  readonly state: number;
  BecomeProbe(): void;
}

export interface ProgressTracker {
  readonly progress: ReadonlyMap<string, Progress>;
  readonly maxInflight: number;
}

/** The voters and learners, as a tracker keeps them. */
export interface Config {
  readonly voters: unknown;
}

export function MakeProgressTracker(maxInflight: number): ProgressTracker;

export class Changer {
  constructor(tracker: ProgressTracker, lastIndex: number);
}

export function Restore(changer: Changer, state: ConfState): [Config, Map<string, Progress>, Error | null];

export interface Raft {
  readonly term: number;
  readonly vote: string;
  readonly lead: string;
  readonly state: number;
  readonly leadTransferee: string;
  randomizedElectionTimeout: number;
  msgs: Message[];
  readStates: { index: number; requestCtx: string }[];
  readonly prs: ProgressTracker;
  readonly raftLog: {
    readonly committed: number;
    readonly applied: number;
    unstableEntries(): Entry[];
    stableTo(index: number, term: number): void;
    stableSnapTo(index: number): void;
    appliedTo(index: number): void;
    maybeCommit(index: number, term: number): boolean;
  };
  Step(message: Message): Error | null;
  restore(snapshot: Snapshot): boolean;
  maybeSendAppend(to: string, evenIfEmpty: boolean): boolean;
  resetRandomizedElectionTimeout(): void;
  appendEntry(entry: Entry): boolean;
  bcastAppend(): void;
  becomeFollower(term: number, leader: string): void;
  promotable(): boolean;
  switchToConfig(config: Config, progress: Map<string, Progress>): ConfState;
}

export class RawNode {
  static NewRawNode(config: RaftConfig): RawNode;
  readonly raft: Raft;
  step(message: Message): Error | null;
  tick(): void;
  campaign(): void;
  readIndex(context: string): void;
  transferLeader(to: string): void;
  reportUnreachable(id: string): void;
}
