/** What a data node and its Raft driver know of each other. */
import type { Membership } from '../../proto/raft.js';

/** A point-in-time copy of a state machine, read in pieces. */
export interface SnapshotSource {
  /** It holds the effect of every entry up to this one. */
  readonly index: number;
  /** About 1 MB at a time; undefined at the end. */
  next(): Buffer | undefined;
  close(): void;
}

/** Receives a snapshot beside the current state, which stays in force until `finish`. */
export interface SnapshotSink {
  write(chunk: Buffer): Promise<void>;
  /** Durably replaces the state. A crash leaves the old state or the new, and `durableIndex` tells which. */
  finish(index: number): Promise<void>;
  abandon(): void;
}

export interface StateMachine<Result, Decoded = unknown> {
  /** Entries up to here survive a crash. Replay starts after it, and the log is cut only behind it. */
  readonly durableIndex: number;
  /**
   * Applies one committed entry; `command` is undefined for Raft's own entries. Entries come one at a time, in order.
   * A promise holds back the entries that follow. A throw or a rejection is fatal to the node.
   */
  apply(index: number, command: Buffer | undefined, decoded?: Decoded): Result | Promise<Result>;
  /** This replica leads, and has applied every entry of earlier terms. */
  startLeading(): void;
  /** Called once after each `startLeading`, before any proposal is rejected and any later entry is applied. */
  stopLeading(): void;
  /** Asks for `durableIndex` to catch up soon, because the log has grown long. Repeated each tick until it has. */
  flush(): void;
  /** Its index is at least `durableIndex`. */
  snapshot(): Promise<SnapshotSource>;
  restore(): SnapshotSink;
}

/** The replica does not lead, or stopped leading before the entry was applied. */
export class NotLeaderError extends Error {
  constructor(
    /** True if the entry reached the log, and so may yet be committed by the next leader. */
    readonly proposed: boolean,
  ) {
    super('not the leader');
  }
}

export interface RaftGroup<Result, Decoded = unknown> {
  /** The node believed to lead; 0 for none. */
  readonly leaderId: number;
  readonly appliedIndex: number;
  /** As of the last entry applied. It has no voters while the replica waits for its first snapshot. */
  readonly membership: Membership;
  /** As of the last entry in the log: the same object, unless a change is under way. */
  readonly latestMembership: Membership;
  /**
   * Resolves with the result of `apply`, once a quorum has the entry on disk. Entries keep the order of the calls.
   * `command` is not empty and never changes. On this replica, `apply` is also given `decoded`, to spare it the work.
   */
  propose(command: Buffer, decoded?: Decoded): Promise<Result>;
  /**
   * Resolves once this replica, leader or follower, has applied every entry that was committed before the call.
   * Calls are batched into read-index rounds. Rejects with `NotLeaderError` if no quorum confirms a leader in about an
   * election timeout. Returns undefined when there is nothing to wait for, as in a group of one.
   */
  readBarrier(): Promise<void> | undefined;
  /** Stands for election now, without waiting for a timeout. */
  campaign(): void;
  /** Gives up after an election timeout. Proposals wait meanwhile. */
  transferLeadership(nodeId: number): void;
  /**
   * Does nothing unless this replica leads, and no change is under way. The voters change in two steps: first with the
   * present ones as `outgoing`, and then without.
   */
  changeMembership(membership: Membership): void;
  /** How many committed entries a member lacks. Infinite unless this replica leads, and streams entries to it. */
  lagOf(nodeId: number): number;
  stop(): Promise<void>;
}
