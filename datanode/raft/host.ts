import type { Pulse, RaftMessage } from '../../proto/raft.js';
import { type Endpoint, Refusal, type Transport } from '../../shared/rpc/transport.js';
import { assert } from '../../shared/runtime/assert.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { every, type Runtime } from '../../shared/runtime/runtime.js';
import type { Disk, DiskWrite } from '../storage/disk.js';
import type { RaftGroup, StateMachine } from './api.js';
import { ReplicaLog } from './log.js';
import { LogKeys, readRecord, storedGroupIds } from './log-format.js';
import { emptyLog, foundingLog, removedLog } from './log-life.js';
import { LogWriter } from './log-writer.js';
import { membersOf } from './membership.js';
import { Peers, raftMethods } from './peers.js';
import { Pulses } from './pulses.js';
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

type Envelope = Pick<Pulse, 'clusterId' | 'from' | 'to'>;

/** All the replicas on one node. They share a log disk, a clock and the connections to other nodes. */
export class RaftHost {
  private readonly replicas = new Map<number, Replica<unknown>>();
  private readonly tuning: RaftTuning;
  private readonly peers: Peers;
  private readonly pulses: Pulses;
  private readonly life: string;
  private readonly writer: LogWriter;
  private readonly stopTicking: () => void;
  private ticks = 0;
  private hasFailed = false;
  private nextStrayWarning = Number.NEGATIVE_INFINITY;

  constructor(private readonly options: RaftHostOptions) {
    const { disk, endpoint, runtime } = options;
    this.tuning = { ...defaultTuning, ...options.tuning };
    this.peers = new Peers(options.transport, (nodeId) => options.addressOf(nodeId));
    this.writer = new LogWriter(disk, runtime, this.fail);
    this.life = runtime.random().toString(36);
    this.pulses = new Pulses(this.tuning, (nodeId) => {
      for (const replica of this.replicas.values()) replica.onNodeLost(nodeId);
    });
    this.stopTicking = every(runtime, this.tuning.tickMs, () => this.tick());

    const receive = (message: RaftMessage) => {
      this.addressee(message)?.receive(message);
      return {};
    };
    endpoint.handle(raftMethods.append, receive);
    endpoint.handle(raftMethods.signal, receive);
    endpoint.handle(raftMethods.probe, () => ({}));
    endpoint.handle(raftMethods.pulse, (pulse) => {
      if (this.isForUs(pulse)) this.pulses.hear(pulse.from, pulse.life);
      return {};
    });
    endpoint.handle(raftMethods.snapshot, async (chunk) => {
      const replica = this.addressee(chunk);
      if (!replica) throw new Refusal('no such replica');
      await replica.receiveChunk(chunk);
      return {};
    });
  }

  /** The groups on disk, open or not, other than those that were removed. */
  groupIds(): number[] {
    const { disk } = this.options;
    return storedGroupIds(disk).filter((groupId) => !readRecord(disk, groupId)?.removed);
  }

  /** Whether this node has, or has ever had, a replica of the group. */
  knows(groupId: number): boolean {
    return this.options.disk.get(new LogKeys(groupId).record) !== undefined;
  }

  /**
   * Durably founds this node's replica, unless it `knows` the group. Every founding member passes the same voters, of
   * whom the first stands for election first, and has the same state, durably at `index`. Only with an `index` above 0
   * can the group take new members later.
   */
  async createGroup(groupId: number, voters: readonly number[], index = 0): Promise<void> {
    assert(voters.includes(this.options.nodeId), 'a founding member is a voter');
    if (!this.knows(groupId)) await this.write(foundingLog(groupId, voters, index));
  }

  /** Durably adds a replica, with an empty state, that waits for the group's leader to send a snapshot. */
  joinGroup(groupId: number): Promise<void> {
    return this.write(emptyLog(this.options.disk, groupId));
  }

  /** Erases the log of a replica that has stopped, and is no longer a member. */
  removeGroup(groupId: number): Promise<void> {
    assert(!this.replicas.has(groupId), 'a replica stops before it is removed');
    return this.write(removedLog(this.options.disk, groupId));
  }

  /** Starts a replica, and calls none of the machine's methods before returning. A damaged log is a `StartupError`. */
  openGroup<Result, Decoded>(groupId: number, machine: StateMachine<Result, Decoded>): RaftGroup<Result, Decoded> {
    assert(!this.replicas.has(groupId), 'a group is opened once');
    const { clusterId, nodeId, disk, runtime, logger } = this.options;
    const { peers, pulses, tuning, fail } = this;
    const context = { clusterId, nodeId, groupId, peers, pulses, runtime, logger, tuning, fail };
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

  private tick(): void {
    const { tickMs, heartbeatTicks, diskPatienceMs } = this.tuning;
    if (this.writer.tick() * tickMs > diskPatienceMs) {
      this.fail(new Error(`The disk has not finished a write in ${diskPatienceMs / 1000} s`));
    }
    this.pulses.tick();
    if (++this.ticks % heartbeatTicks === 0) this.sendPulses();
    for (const replica of this.replicas.values()) replica.tick();
  }

  private sendPulses(): void {
    const { clusterId, nodeId: from } = this.options;
    const fellows = new Set([...this.replicas.values()].flatMap(({ membership }) => membersOf(membership)));
    fellows.delete(from);
    for (const to of fellows) this.peers.send(to, raftMethods.pulse, { clusterId, from, to, life: this.life });
  }

  private write(batch: readonly DiskWrite[]): Promise<void> {
    const written = this.options.disk.write(batch);
    written.catch(this.fail);
    return written;
  }

  private addressee(message: Envelope & Pick<RaftMessage, 'groupId'>): Replica<unknown> | undefined {
    return this.isForUs(message) ? this.replicas.get(message.groupId) : undefined;
  }

  private isForUs({ clusterId, from, to }: Envelope): boolean {
    const { nodeId, runtime, logger } = this.options;
    if (clusterId === this.options.clusterId && to === nodeId) return true;
    if (runtime.now() >= this.nextStrayWarning) {
      this.nextStrayWarning = runtime.now() + STRAY_WARNING_MS;
      logger.warn({ clusterId, from, to }, 'refusing Raft messages meant for another cluster or node');
    }
    return false;
  }

  private readonly fail = (error: unknown): void => {
    if (this.hasFailed) return;
    this.hasFailed = true;
    this.stopTicking();
    for (const replica of this.replicas.values()) replica.halt();
    this.options.onFatal(error instanceof Error ? error : new Error(String(error)));
  };
}
