import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import type { SnapshotSink, SnapshotSource, StateMachine } from '../../datanode/raft/index.js';
import type { Disk } from '../../datanode/storage/disk.js';
import { type Runtime, sleep } from '../../shared/runtime/runtime.js';

const CHUNK_BYTES = 16;

/** Where a replica stands, with a digest of every entry that brought it there. */
interface State {
  readonly index: number;
  readonly digest: string;
}

/** What any replica of one group has ever applied, against which each of them is checked. */
export class History {
  private readonly digests = [''];
  private readonly places = new Map<string, number>();
  /** The highest index that a proposer was told of. */
  acknowledged = 0;
  snapshotsInstalled = 0;

  get lastIndex(): number {
    return this.digests.length - 1;
  }

  /** The index at which `command` was applied, if anywhere. */
  placeOf(command: Buffer): number | undefined {
    return this.places.get(command.toString());
  }

  record(state: State, command?: Buffer): void {
    this.digests[state.index] ??= state.digest;
    assert.equal(state.digest, this.digests[state.index], `replicas differ at entry ${state.index}`);
    if (!command) return;
    assert.equal(this.placeOf(command) ?? state.index, state.index, 'a command is in the log twice');
    this.places.set(command.toString(), state.index);
  }
}

/** A state machine that checks its driver's side of the contract, and is as slow as its own side allows. */
export class Ledger implements StateMachine<number> {
  durableIndex: number;
  isLeading = false;
  state: State;
  private isApplying = false;
  private isWriting = false;

  constructor(
    private readonly key: string,
    private readonly disk: Disk,
    private readonly runtime: Runtime,
    private readonly history: History,
  ) {
    const stored = disk.get(key);
    this.state = stored ? JSON.parse(stored.toString()) : { index: 0, digest: '' };
    this.durableIndex = this.state.index;
  }

  apply(index: number, command: Buffer | undefined): number | Promise<number> {
    assert.ok(!this.isApplying, 'entries come one at a time');
    assert.equal(index, this.state.index + 1, 'entries come in order');
    const digest = createHash('md5').update(`${this.state.digest} ${command}`).digest('hex');
    this.state = { index, digest };
    this.history.record(this.state, command);
    if (this.runtime.random() > 0.05) return index;
    this.isApplying = true;
    return this.dawdle().then(() => {
      this.isApplying = false;
      return index;
    });
  }

  startLeading(): void {
    assert.ok(!this.isLeading, 'leading starts once');
    this.isLeading = true;
  }

  stopLeading(): void {
    assert.ok(this.isLeading, 'leading stops once');
    this.isLeading = false;
  }

  flush(): void {
    if (!this.isWriting) void this.save(this.state);
  }

  async snapshot(): Promise<SnapshotSource> {
    await this.dawdle();
    let rest = Buffer.from(JSON.stringify(this.state));
    const next = () => {
      const chunk = rest.subarray(0, CHUNK_BYTES);
      rest = rest.subarray(CHUNK_BYTES);
      return chunk.length > 0 ? chunk : undefined;
    };
    return { index: this.state.index, next, close() {} };
  }

  restore(): SnapshotSink {
    const chunks: Buffer[] = [];
    return {
      write: async (chunk) => {
        chunks.push(chunk);
        await this.dawdle();
      },
      finish: async (index) => {
        const state: State = JSON.parse(Buffer.concat(chunks).toString());
        assert.ok(state.index === index && index > this.state.index, 'a snapshot moves a replica forward');
        assert.ok(!this.isApplying && !this.isLeading, 'a replica is idle while it installs a snapshot');
        this.history.record(state);
        await this.save(state);
        await this.dawdle();
        this.state = state;
        this.history.snapshotsInstalled++;
      },
      abandon() {},
    };
  }

  private dawdle(): Promise<void> {
    return sleep(this.runtime, this.runtime.random() * 20);
  }

  private async save(state: State): Promise<void> {
    this.isWriting = true;
    await this.disk.write([[this.key, Buffer.from(JSON.stringify(state))]]);
    this.isWriting = false;
    this.durableIndex = state.index;
  }
}
