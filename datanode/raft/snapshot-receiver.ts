import type { SnapshotChunk, SnapshotPoint } from '../../proto/raft.js';
import { Refusal } from '../../shared/rpc/transport.js';
import type { SnapshotSink, StateMachine } from './api.js';
import type { ReplicaContext } from './context.js';

interface Transfer {
  readonly id: number;
  readonly sink: SnapshotSink;
  nextSequence: number;
  idleTicks: number;
}

/** Feeds the chunks of one transfer at a time, in order, to the state machine. */
export class SnapshotReceiver {
  private transfer: Transfer | undefined;
  /** The work on the latest chunk, while it lasts. It never rejects. */
  private working: Promise<unknown> | undefined;

  /** `install` must finish or abandon the sink. */
  constructor(
    private readonly context: ReplicaContext,
    private readonly machine: StateMachine<unknown>,
    private readonly install: (sink: SnapshotSink, point: SnapshotPoint) => Promise<void>,
  ) {}

  /** Rejects with a `Refusal` if the sender should start again later. Any other failure is the node's own. */
  async accept(chunk: SnapshotChunk): Promise<void> {
    if (this.working) throw new Refusal('busy with another snapshot');
    if (chunk.sequence === 0) {
      this.abandon();
      this.transfer = { id: chunk.transferId, sink: this.machine.restore(), nextSequence: 0, idleTicks: 0 };
    }
    const { transfer } = this;
    if (transfer?.id !== chunk.transferId || transfer.nextSequence !== chunk.sequence) {
      throw new Refusal('unknown snapshot transfer');
    }
    transfer.nextSequence++;
    transfer.idleTicks = 0;
    if (chunk.end) {
      this.transfer = undefined;
      await this.occupy(this.install(transfer.sink, chunk.end));
    } else if (chunk.sequence > 0) {
      await this.occupy(transfer.sink.write(chunk.data));
    }
  }

  tick(): void {
    const { tickMs, snapshotChunkMs } = this.context.tuning;
    if (this.transfer && !this.working && ++this.transfer.idleTicks * tickMs > snapshotChunkMs) this.abandon();
  }

  async stop(): Promise<void> {
    await this.working;
    this.abandon();
  }

  private async occupy(work: Promise<void>): Promise<void> {
    this.working = work.catch(() => {});
    try {
      await work;
    } finally {
      this.working = undefined;
    }
  }

  private abandon(): void {
    this.transfer?.sink.abandon();
    this.transfer = undefined;
  }
}
