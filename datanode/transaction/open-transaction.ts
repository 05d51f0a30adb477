import { type Intent, IntentKind } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import type { LockOwner } from './lock-table.js';

/** One Raft entry holds about this much of a transaction. The rest is spilled in entries of its own. */
export const ENTRY_BYTES = 4 * 1024 * 1024;
export const ENTRY_INTENTS = 4096;

interface Step {
  readonly key: Key;
  /** Undefined once it has been spilled, and is to be read from the store. */
  intent: Intent | undefined;
  readonly bytes: number;
  /** The position of the write to the same key that this one hides. */
  readonly hides: number | undefined;
  /** An insert that took the key's lock, and gives it back if it is undone. */
  readonly ownsLock: boolean;
}

/** What a partition's leader holds for a transaction: a list of intents, to be cut short by an undo. */
export class OpenTransaction implements LockOwner {
  state: 'open' | 'preparing' | 'prepared' | 'committing' | 'ended' = 'open';
  readonly lockedKeys: Key[] = [];
  /** Keeper's ticks since the coordinator last showed a sign of life, or since it was prepared. */
  idleTicks = 0;
  /** Calls from this statement and earlier ones are late, and are refused. */
  undoneStatement = 0;
  bytes = 0;
  /** How many leading intents have been proposed for spilling. */
  staged = 0;
  /** Whether the store may hold any of its intents. */
  hasSpilled = false;

  private readonly steps: Step[] = [];
  private readonly positions = new Map<Key, number>();
  private readonly statements: { readonly statement: number; readonly position: number }[] = [];
  private unstagedBytes = 0;

  constructor(
    readonly id: number,
    readonly attempt: number,
    private readonly readSpilled: (transaction: number, position: number) => Intent,
  ) {}

  get ended(): boolean {
    return this.state === 'ended';
  }

  get hasWrites(): boolean {
    return this.positions.size > 0;
  }

  /** Whether what has not been spilled is too much for one entry. */
  get overflows(): boolean {
    return this.unstagedBytes > ENTRY_BYTES || this.steps.length - this.staged > ENTRY_INTENTS;
  }

  wrote(key: Key): boolean {
    return this.positions.has(key);
  }

  /** Its own value for the key: null if it deleted it, undefined if it has not written it. */
  read(key: Key): Buffer | null | undefined {
    const position = this.positions.get(key);
    if (position === undefined) return undefined;
    return (this.steps[position]!.intent ?? this.readSpilled(this.id, position)).value ?? null;
  }

  /** Marks where a statement's writes start. */
  enter(statement: number): void {
    if (this.statements.at(-1)?.statement !== statement)
      this.statements.push({ statement, position: this.steps.length });
  }

  add(intent: Intent, ownsLock = false): void {
    const { key } = intent;
    const isWrite = intent.kind === IntentKind.WRITE;
    const bytes = key.length + (intent.value?.length ?? 0);
    const hides = isWrite ? this.positions.get(key) : undefined;
    if (isWrite) this.positions.set(key, this.steps.length);
    this.steps.push({ key, intent, bytes, hides, ownsLock });
    this.bytes += bytes;
    this.unstagedBytes += bytes;
  }

  /** Takes on an intent that the store holds already, as a new leader does for a prepared transaction. */
  recall(intent: Intent): void {
    this.add(intent);
    this.steps[this.staged++]!.intent = undefined;
    this.unstagedBytes = 0;
  }

  /** Drops the writes of `statement` and later ones. Returns the keys whose locks go with them. */
  undoFrom(statement: number): Key[] {
    let length = this.steps.length;
    while ((this.statements.at(-1)?.statement ?? -1) >= statement) length = this.statements.pop()!.position;
    const freed: Key[] = [];
    while (this.steps.length > length) {
      const step = this.steps.pop()!;
      if (step.hides === undefined) this.positions.delete(step.key);
      else this.positions.set(step.key, step.hides);
      if (step.ownsLock) freed.push(step.key);
      this.bytes -= step.bytes;
      if (this.steps.length >= this.staged) this.unstagedBytes -= step.bytes;
    }
    this.staged = Math.min(this.staged, length);
    return freed;
  }

  /** Takes the next entry's worth for spilling. `stored` frees its memory, once the store has it. */
  takeForSpill(): { first: number; intents: Intent[]; stored(): void } {
    const first = this.staged;
    let bytes = 0;
    while (this.staged < this.steps.length && this.staged - first < ENTRY_INTENTS && bytes < ENTRY_BYTES) {
      bytes += this.steps[this.staged++]!.bytes;
    }
    this.unstagedBytes -= bytes;
    this.hasSpilled = true;
    const taken = this.steps.slice(first, this.staged);
    return {
      first,
      intents: taken.map((step) => step.intent!),
      stored() {
        for (const step of taken) step.intent = undefined;
      },
    };
  }

  /** The intents that were not spilled, without writes that a later one hides. */
  rest(): Intent[] {
    const rest: Intent[] = [];
    for (let position = this.staged; position < this.steps.length; position++) {
      const intent = this.steps[position]!.intent!;
      if (intent.kind !== IntentKind.WRITE || this.positions.get(intent.key) === position) rest.push(intent);
    }
    return rest;
  }
}
