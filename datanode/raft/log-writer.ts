import type { Runtime } from '../../shared/runtime/runtime.js';
import { meters } from '../meters.js';
import type { Disk, DiskWrite } from '../storage/disk.js';

export interface LogClient {
  /** Called at the last moment, so that the batch is as large as it can be. */
  takeWrites(): readonly DiskWrite[];
  /** Follows each `takeWrites`, once its writes are on disk. */
  onSynced(): void;
}

/** Group commit: one write to the log disk at a time, carrying what every group gathered during the last one. */
export class LogWriter {
  private waiting = new Set<LogClient>();
  private state: 'idle' | 'gathering' | 'writing' = 'idle';

  private writingTicks = 0;

  constructor(
    private readonly disk: Disk,
    private readonly runtime: Runtime,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  /** Gives `client` a place in the next batch. */
  request(client: LogClient): void {
    this.waiting.add(client);
    if (this.state !== 'idle') return;
    this.state = 'gathering';
    this.runtime.defer(() => this.hurry());
  }

  /** Starts the batch that is gathering, if any, without waiting for the end of the turn. */
  hurry(): void {
    if (this.state === 'gathering') this.write();
  }

  /** Returns for how many ticks the present write has been under way. */
  tick(): number {
    return this.state === 'writing' ? ++this.writingTicks : 0;
  }

  private write(): void {
    this.state = 'writing';
    this.writingTicks = 0;
    const clients = [...this.waiting];
    this.waiting = new Set();
    const batch = clients.flatMap((client) => client.takeWrites());
    if (batch.length === 0) {
      this.finish(clients);
      return;
    }
    const startedAt = this.runtime.now();
    // After a failure the writer stays busy for good: a later batch would leave a gap.
    this.disk.write(batch).then(() => {
      meters.syncs.observe(this.runtime.now() - startedAt);
      this.finish(clients);
    }, this.onFailure);
  }

  private finish(clients: readonly LogClient[]): void {
    for (const client of clients) client.onSynced();
    // Starting at once lets the disk work while the proposers of the last batch are answered.
    if (this.waiting.size > 0) this.write();
    else this.state = 'idle';
  }
}
