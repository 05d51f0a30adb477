import type { RaftMessage } from '../../proto/raft.js';
import { type Endpoint, Refusal, type Transport } from '../../shared/rpc/transport.js';
import { assert } from '../../shared/runtime/assert.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { every, type Runtime } from '../../shared/runtime/runtime.js';
import type { Disk } from '../storage/disk.js';
import type { RaftGroup, StateMachine } from './api.js';
import { ReplicaLog } from './log.js';
import { storedGroupIds } from './log-format.js';
import { LogWriter } from './log-writer.js';
import { Peers, raftMethods } from './peers.js';
import { Replica } from './replica.js';
import { defaultTuning, type RaftTuning } from './tuning.js';

const STRAY_WARNING_MS = 10_000;

export interface RaftHostOptions {
  readonly clusterId: string;
  /** Above 0. */
  readonly nodeId: number;
  /** The host uses the keys that start with 'r'. */
  readonly disk: Disk;
  readonly transport: Transport;
  readonly endpoint: Endpoint;
  readonly runtime: Runtime;
  readonly logger: Logger;
  readonly tuning?: Partial<RaftTuning> | undefined;
  addressOf(nodeId: number): string | undefined;
  /** Called once, when the disk or a state machine has failed. Every group has stopped by then. */
  onFatal(error: Error): void;
}

type Envelope = Pick<RaftMessage, 'clusterId' | 'groupId' | 'from' | 'to'>;

/** All the replicas on one node. They share a log disk, a clock and the connections to other nodes. */
export class RaftHost {
  private readonly replicas = new Map<number, Replica<unknown>>();
  private readonly tuning: RaftTuning;
  private readonly peers: Peers;
  private readonly writer: LogWriter;
  private readonly stopTicking: () => void;
  private readonly founding = new Map<number, Promise<void>>();
  private hasFailed = false;
  private nextStrayWarning = Number.NEGATIVE_INFINITY;

  constructor(private readonly options: RaftHostOptions) {
    const { disk, endpoint, runtime } = options;
    this.tuning = { ...defaultTuning, ...options.tuning };
    this.peers = new Peers(options.transport, (nodeId) => options.addressOf(nodeId));
    this.writer = new LogWriter(disk, runtime, this.fail);
    this.stopTicking = every(runtime, this.tuning.tickMs, () => {
      for (const replica of this.replicas.values()) replica.tick();
    });

    const receive = (message: RaftMessage) => {
      this.addressee(message)?.receive(message);
      return {};
    };
    endpoint.handle(raftMethods.append, receive);
    endpoint.handle(raftMethods.signal, receive);
    endpoint.handle(raftMethods.probe, () => ({}));
    endpoint.handle(raftMethods.snapshot, async (chunk) => {
      const replica = this.addressee(chunk);
      if (!replica) throw new Refusal('no such replica');
      await replica.receiveChunk(chunk);
      return {};
    });
  }

  /** The groups on disk, open or not. */
  groupIds(): number[] {
    return storedGroupIds(this.options.disk);
  }

  /**
   * Durably founds this node's replica, unless it exists. Every founding member passes the same voters; the first of
   * them stands for election first.
   */
  async createGroup(groupId: number, voters: readonly number[]): Promise<void> {
    const { disk, nodeId } = this.options;
    assert(voters.includes(nodeId), 'a founding member is a voter');
    const write = ReplicaLog.founding(groupId, voters);
    if (!this.founding.has(groupId) && !disk.get(write[0])) this.founding.set(groupId, disk.write([write]));
    try {
      await this.founding.get(groupId);
      this.founding.delete(groupId);
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  /** Starts a replica, and calls none of the machine's methods before returning. A damaged log is a `StartupError`. */
  openGroup<Result>(groupId: number, machine: StateMachine<Result>): RaftGroup<Result> {
    assert(!this.replicas.has(groupId), 'a group is opened once');
    const { clusterId, nodeId, disk, runtime, logger } = this.options;
    const { peers, tuning, fail } = this;
    const context = { clusterId, nodeId, groupId, peers, runtime, logger, tuning, fail };
    const log = new ReplicaLog(disk, groupId, machine.durableIndex);
    const replica = new Replica(context, log, this.writer, machine, () => this.replicas.delete(groupId));
    this.replicas.set(groupId, replica);
    if (this.hasFailed) replica.halt();
    return replica;
  }

  /** Stops every group. The disk may be closed afterwards. */
  async close(): Promise<void> {
    this.stopTicking();
    await Promise.all([...this.replicas.values()].map((replica) => replica.stop()));
  }

  private addressee({ clusterId, groupId, from, to }: Envelope): Replica<unknown> | undefined {
    const { nodeId, runtime, logger } = this.options;
    if (clusterId === this.options.clusterId && to === nodeId) return this.replicas.get(groupId);
    if (runtime.now() >= this.nextStrayWarning) {
      this.nextStrayWarning = runtime.now() + STRAY_WARNING_MS;
      logger.warn({ clusterId, from, to }, 'refusing Raft messages meant for another cluster or node');
    }
    return undefined;
  }

  private readonly fail = (error: unknown): void => {
    if (this.hasFailed) return;
    this.hasFailed = true;
    this.stopTicking();
    for (const replica of this.replicas.values()) replica.halt();
    this.options.onFatal(error instanceof Error ? error : new Error(String(error)));
  };
}
