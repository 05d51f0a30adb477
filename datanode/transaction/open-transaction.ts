import { type Intent, IntentKind, type StatementIntents } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import type { LockOwner } from './lock-table.js';
import type { Staging } from './staging.js';

export const transactionSizes = {
  /** A transaction up to this size stays in memory, and commits with one log entry. */
  memory: { bytes: 8 * 1024 * 1024, intents: 65_536 },
  /** A larger one is staged in entries of this size, and from then on keeps one entry's worth in memory. */
  entry: { bytes: 4 * 1024 * 1024, intents: 4096 },
};

interface Step {
  readonly intent: Intent;
  readonly bytes: number;
  /** The position of the write to the same key that this one hides. */
  readonly hides: number | undefined;
  /** It took the key's lock, which therefore guards no earlier read, and gives it back if it is undone. */
  readonly ownsLock: boolean;
}

/** Where a statement's writes start. */
interface Mark {
  readonly statement: number;
  readonly position: number;
  readonly bytes: number;
}

/**
 * What a partition's leader holds for a transaction: a list of intents, to be cut short by an undo.
 *
 *     0 ─── only in the store ─── spilled ─── in memory, and sent to the store ─── staged ─── only in memory ─── length
 */
export class OpenTransaction implements LockOwner {
  state: 'open' | 'preparing' | 'prepared' | 'committing' | 'ended' = 'open';
  readonly lockedKeys: Key[] = [];
  /** Keeper's ticks since the coordinator last showed a sign of life, or since it was prepared. */
  idleTicks = 0;
  /** Calls from this statement and earlier ones are late, and are refused. */
  undoneStatement = 0;
  bytes = 0;
  spilled = 0;
  staged = 0;
  /** Whether the store may hold any of its intents. */
  hasStaged = false;

  /** The intents from `spilled` on, and the position of each key's last write among them. */
  private readonly steps: Step[] = [];
  private readonly positions = new Map<Key, number>();
  private readonly marks: Mark[] = [];
  private unstagedBytes = 0;

  constructor(
    readonly id: number,
    readonly attempt: number,
    private readonly staging: Staging,
  ) {}

  /** For a new leader, which then adds the intents from `spilled` on. */
  static prepared(id: number, staging: Staging, spilled: number, staged: number): OpenTransaction {
    const transaction = new OpenTransaction(id, 0, staging);
    transaction.state = 'prepared';
    transaction.spilled = spilled;
    transaction.staged = staged;
    transaction.hasStaged = staged > 0 || staging.hasSpilled(id);
    return transaction;
  }

  get ended(): boolean {
    return this.state === 'ended';
  }

  get hasWrites(): boolean {
    return this.positions.size > 0 || this.spilled > 0;
  }

  /** Whether more of it must be staged. */
  get overflows(): boolean {
    const { bytes, intents } = this.staged > 0 ? transactionSizes.entry : transactionSizes.memory;
    return this.unstagedBytes > bytes || this.length - this.staged > intents;
  }

  private get length(): number {
    return this.spilled + this.steps.length;
  }

  wrote(key: Key): boolean {
    return this.lastWrite(key) !== undefined;
  }

  /** Its own value for the key: null if it deleted it, undefined if it has not written it. */
  read(key: Key): Buffer | null | undefined {
    const write = this.lastWrite(key);
    return write && (write.value ?? null);
  }

  /** Marks where a statement's writes start. */
  enter(statement: number): void {
    if (this.marks.at(-1)?.statement === statement) return;
    this.marks.push({ statement, position: this.length, bytes: this.bytes });
  }

  add(intent: Intent, ownsLock = false): void {
    const { key } = intent;
    const isWrite = intent.kind === IntentKind.WRITE;
    const bytes = key.length + (intent.value?.length ?? 0);
    const hides = isWrite ? this.positions.get(key) : undefined;
    if (isWrite) this.positions.set(key, this.length);
    this.steps.push({ intent, bytes, hides, ownsLock });
    this.bytes += bytes;
    this.unstagedBytes += bytes;
  }

  /** Drops the writes of `statement` and later ones. Returns the keys whose locks go with them. */
  undoFrom(statement: number): Key[] {
    let mark: Mark | undefined;
    while ((this.marks.at(-1)?.statement ?? -1) >= statement) mark = this.marks.pop();
    if (!mark) return [];
    this.bytes = mark.bytes;
    const freed: Key[] = [];
    while (this.length > Math.max(mark.position, this.spilled)) {
      const { intent, bytes, hides = -1, ownsLock } = this.steps.pop()!;
      if (hides < this.spilled) this.positions.delete(intent.key);
      else this.positions.set(intent.key, hides);
      // What was staged keeps its lock, which the store's index may be about to show.
      if (this.length < this.staged) continue;
      this.unstagedBytes -= bytes;
      if (ownsLock) freed.push(intent.key);
    }
    this.spilled = Math.min(this.spilled, mark.position);
    this.staged = Math.min(this.staged, mark.position);
    return freed;
  }

  /** Takes the next entry's worth for staging. */
  takeEntry(): Intent[] {
    const intents: Intent[] = [];
    const { entry } = transactionSizes;
    let bytes = 0;
    while (this.staged < this.length && intents.length < entry.intents && bytes < entry.bytes) {
      const step = this.steps[this.staged++ - this.spilled]!;
      intents.push(step.intent);
      bytes += step.bytes;
    }
    this.unstagedBytes -= bytes;
    this.hasStaged = true;
    return intents;
  }

  /** Frees the memory of the next intents, now that the store has them, unless they were undone. Returns their keys. */
  forget(intents: readonly Intent[]): Key[] {
    const keys = intents.filter((intent, i) => this.steps[i]?.intent === intent).map(({ key }) => key);
    this.steps.splice(0, keys.length);
    this.spilled += keys.length;
    for (const key of keys) if ((this.positions.get(key) ?? 0) < this.spilled) this.positions.delete(key);
    return keys;
  }

  /** The intents that were not staged, without writes that a later one hides. */
  rest(): Intent[] {
    const rest: Intent[] = [];
    for (let position = this.staged; position < this.length; position++) {
      const { intent } = this.steps[position - this.spilled]!;
      if (intent.kind !== IntentKind.WRITE || this.positions.get(intent.key) === position) rest.push(intent);
    }
    return rest;
  }

  /** All its intents, for a transaction that has staged none. */
  byStatement(): StatementIntents[] {
    return this.marks.map(({ statement, position }, i) => ({
      statement,
      intents: this.steps.slice(position, this.marks[i + 1]?.position).map(({ intent }) => intent),
    }));
  }

  private lastWrite(key: Key): Intent | undefined {
    const position = this.positions.get(key);
    if (position !== undefined) return this.steps[position - this.spilled]!.intent;
    return this.spilled > 0 ? this.staging.lastWrite(this.id, key, this.spilled) : undefined;
  }
}
