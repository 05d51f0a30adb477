import { Progress } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import { nextTurn, type Runtime } from '../../shared/runtime/runtime.js';
import type { Disk, DiskReader, DiskWrite } from './disk.js';
import type { Gathered } from './overlay.js';
import { Section } from './section.js';
import { Versions } from './versions.js';

const FLUSH_DELAY_MS = 1000;
const BATCH_BYTES = 8 * 1024 * 1024;
const BATCH_KEYS = 8192;
/** Changes wait for the disk once this many batches have gathered. */
const MAX_FILL = 2;
const PROGRESS_KEY = 'a';

export function readProgress(disk: DiskReader, prefix: Key): Progress {
  const stored = Progress.decode(disk.get(prefix + PROGRESS_KEY) ?? Buffer.alloc(0));
  const { appliedIndex, horizon, lastCommitTs, catalogTs } = stored;
  return { appliedIndex, horizon, lastCommitTs, catalogTs };
}

/** The write that makes an empty store stand at `appliedIndex`. */
export function startingProgress(prefix: Key, appliedIndex: number): DiskWrite {
  return [prefix + PROGRESS_KEY, Progress.encode({ appliedIndex, horizon: 0, lastCommitTs: 0, catalogTs: 0 }).finish()];
}

/**
 * Everything that one replica keeps, under one prefix of the state disk. Each flush is atomic and carries the applied
 * index, so after a crash the log is replayed from exactly where the disk stands.
 */
export class Store {
  readonly versions: Versions;
  /** transaction · position → `Intent` */
  readonly staged: Section;
  /** transaction · key → position */
  readonly newestSpilled: Section;
  /** transaction · key · position */
  readonly earlierSpilled: Section;
  /** transaction → `Prepare` */
  readonly prepared: Section;
  /** transaction → its outcome */
  readonly outcomes: Section;
  /** transaction → `Decision` */
  readonly decisions: Section;
  /** A space that is still to be erased → when it was dropped */
  readonly dropped: Section;
  /** name → value: the meta group's own, and a data partition's `Split` */
  readonly registers: Section;
  readonly progress: Progress;
  durableIndex: number;

  private readonly sections: Section[] = [];
  private readonly gathered: Gathered = { keys: 0, bytes: 0 };
  private flushing: Promise<void> | undefined;
  private cancelTimer: (() => void) | undefined;
  private closed = false;

  constructor(
    private readonly disk: Disk,
    readonly prefix: Key,
    private readonly runtime: Runtime,
    private readonly onFatal: (error: Error) => void,
  ) {
    const section = (letter: string) => {
      this.sections.push(new Section(disk, prefix + letter, this.gathered));
      return this.sections.at(-1)!;
    };
    this.versions = new Versions(section('l'), section('h'), section('n'));
    this.staged = section('s');
    this.newestSpilled = section('w');
    this.earlierSpilled = section('e');
    this.prepared = section('p');
    this.outcomes = section('o');
    this.decisions = section('d');
    this.dropped = section('x');
    this.registers = section('r');
    this.progress = readProgress(disk, prefix);
    this.durableIndex = this.progress.appliedIndex;
  }

  /** To be called after changes, at a point that is safe to come back to. Returns a promise if the disk is behind. */
  changed(): Promise<void> | undefined {
    if (this.closed) return undefined;
    this.cancelTimer ??= this.runtime.after(FLUSH_DELAY_MS, () => void this.flush());
    const fill = Math.max(this.gathered.bytes / BATCH_BYTES, this.gathered.keys / BATCH_KEYS);
    if (fill >= 1 && !this.flushing) this.startFlush();
    return fill >= MAX_FILL ? this.flushing : undefined;
  }

  /** Ends one slice of a long change. Resolves to false if the store was closed meanwhile. */
  async pause(): Promise<boolean> {
    await (this.changed() ?? nextTurn(this.runtime));
    return !this.closed;
  }

  /** Resolves once all changes so far are on disk. */
  async flush(): Promise<void> {
    await this.flushing;
    if (!this.flushing && !this.closed) this.startFlush();
    await this.flushing;
  }

  /** Nothing more is written. What was not flushed comes back from the log. */
  async close(): Promise<void> {
    this.closed = true;
    this.cancelTimer?.();
    await this.flushing;
  }

  private startFlush(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    const { appliedIndex } = this.progress;
    this.versions.saveSizes();
    const batch: DiskWrite[] = [[this.prefix + PROGRESS_KEY, Progress.encode(this.progress).finish()]];
    for (const section of this.sections) section.startFlush(batch);
    this.gathered.keys = this.gathered.bytes = 0;
    this.flushing = this.disk.write(batch).then(
      () => {
        for (const section of this.sections) section.endFlush();
        this.durableIndex = appliedIndex;
        this.flushing = undefined;
      },
      (error: Error) => {
        this.closed = true;
        this.onFatal(error);
      },
    );
  }
}
