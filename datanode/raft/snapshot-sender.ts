import type { SnapshotPoint } from '../../proto/raft.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { sleep } from '../../shared/runtime/runtime.js';
import { meters } from '../meters.js';
import type { SnapshotSource, StateMachine } from './api.js';
import type { ReplicaContext } from './context.js';
import type { ReplicaLog } from './log.js';

const NO_BYTES = Buffer.alloc(0);

/** Streams one snapshot to one follower, a chunk at a time, no faster than the follower's disk or the tuning allows. */
export class SnapshotSender {
  /** Where the follower then stands, or undefined if the transfer failed. Rejects if the state machine fails. */
  readonly outcome: Promise<number | undefined>;
  private readonly cancellation = new Cancellation();
  private readonly transferId: number;
  private sequence = 0;

  constructor(
    private readonly context: ReplicaContext,
    private readonly log: ReplicaLog,
    machine: StateMachine<unknown>,
    readonly followerId: number,
    readonly term: number,
  ) {
    this.transferId = Math.floor(context.runtime.random() * 2 ** 32);
    this.outcome = this.run(machine);
  }

  cancel(): void {
    this.cancellation.cancel(new Error('the transfer was called off'));
  }

  private async run(machine: StateMachine<unknown>): Promise<number | undefined> {
    // The first chunk is empty. It spares us taking a snapshot for a follower that cannot use one.
    if (!(await this.send(NO_BYTES))) return undefined;
    const source = await machine.snapshot();
    try {
      return (await this.stream(source)) ? source.index : undefined;
    } finally {
      source.close();
    }
  }

  private async stream(source: SnapshotSource): Promise<boolean> {
    const { groupId, logger, runtime, tuning } = this.context;
    const { index } = source;
    const term = this.log.termAt(index);
    if (term === undefined) return false;
    const membership = this.log.membershipAt(index);
    logger.info({ groupId, to: this.followerId, index }, 'sending a snapshot');
    for (let data = source.next(); data; data = source.next()) {
      const pace = sleep(runtime, (1000 * data.length) / tuning.snapshotBytesPerSecond);
      if (!(await this.send(data))) return false;
      meters.snapshotBytes.add(data.length);
      await pace;
    }
    return this.send(NO_BYTES, { index, term, membership });
  }

  private async send(data: Buffer, end?: SnapshotPoint): Promise<boolean> {
    const { clusterId, groupId, nodeId: from, peers, tuning, logger } = this.context;
    const { followerId: to, term, transferId, cancellation } = this;
    const chunk = { clusterId, groupId, from, to, term, transferId, sequence: this.sequence++, data, end };
    try {
      await peers.sendChunk(chunk, {
        timeoutMs: end ? tuning.snapshotInstallMs : tuning.snapshotChunkMs,
        cancellation,
      });
      return true;
    } catch (error) {
      logger.warn({ groupId, to, reason: (error as Error).message }, 'a snapshot transfer failed');
      return false;
    }
  }
}
