/**
 * Splitting a partition.
 *
 * A partition is not cut in place. Each of its replicas makes two new ones from its own copy, with no network between:
 *
 *     1. The meta group orders the split. Each replica copies its versions into the heirs, in the background, and gives
 *        them every later write to a key that it has passed. The heirs link their vectors meanwhile.
 *     2. The leader logs `Split`. Applying it adds the prepared transactions, and founds the heirs' Raft groups. Their
 *        first leaders take on the open transactions.
 *     3. The meta group publishes the heirs. From then on every timestamp comes with them.
 *
 * Step 1 only shortens the pause. A replica that has lost its copy, in a crash, makes it in step 2, and one that has
 * missed the entry is sent snapshots of the heirs. The parent takes no more writes, but serves the snapshots from before
 * step 3 until none is left, so a scan that is under way goes on as it began.
 */
import { type Intent, IntentKind } from '../../proto/partition.js';
import { type Key, keyAfter, prefixEnd, SPACE_BYTES, spaceOf } from '../../shared/codec/keys.js';
import { EVERYTHING } from '../storage/section.js';
import type { Heir } from './heir.js';
import type { Ledger, Mirror } from './ledger.js';

const SLICE_KEYS = 256;
const SLICE_BYTES = 1024 * 1024;

export class Succession implements Mirror {
  /** The heirs have all that the parent has committed, and keep up with it. */
  isCopied = false;
  private readonly copying: Promise<void>;
  /** The keys below this have been copied. */
  private cursor: Key = EVERYTHING.start;

  constructor(
    private readonly parent: Ledger,
    readonly heirs: readonly Heir[],
    onFatal: (error: Error) => void,
  ) {
    parent.mirror = this;
    this.copying = this.pace(this.copy()).then((isWhole) => {
      this.isCopied = isWhole;
    }, onFatal);
  }

  write(intent: Intent, ts: number): void {
    if (intent.key < this.cursor) this.give(intent, ts);
  }

  record(key: Key, outcome: Buffer): void {
    for (const { ledger } of this.heirs) ledger.store.outcomes.set(key, outcome);
  }

  /** The parent must stand still meanwhile. The heirs' stores are then on disk, as of `appliedIndex`. */
  async complete(appliedIndex: number): Promise<void> {
    await this.copying;
    this.parent.mirror = undefined;
    for (const heir of this.heirs) await this.pace(heir.inherit(this.parent));
    for (const { ledger } of this.heirs) ledger.store.progress.appliedIndex = appliedIndex;
    await Promise.all(this.heirs.map(({ ledger }) => ledger.store.flush()));
  }

  /** Stops copying. The heirs' stores are left to be erased. */
  async abandon(): Promise<void> {
    this.parent.mirror = undefined;
    await Promise.all(this.heirs.map(({ ledger }) => ledger.discard()));
  }

  private give(intent: Intent, ts: number): void {
    for (const heir of this.heirs) {
      if (!heir.owns(intent.key, intent.hash)) continue;
      heir.ledger.write(intent, ts);
      void heir.ledger.store.changed();
    }
  }

  /** Replays each key's versions as writes, so that the heirs count their rows and build their graphs as ever. */
  private *copy(): Generator<number | undefined> {
    const { versions, dropped, outcomes } = this.parent.store;
    for (;;) {
      const keys = versions.latest.keys({ start: this.cursor, end: EVERYTHING.end }, SLICE_KEYS);
      if (keys.length === 0) break;
      const space = keys[0]!.slice(0, SPACE_BYTES);
      if (dropped.get(space)) {
        this.cursor = prefixEnd(space);
        continue;
      }
      let bytes = 0;
      for (const key of keys) {
        if (!key.startsWith(space) || bytes > SLICE_BYTES) break;
        for (const { ts, hash, value } of versions.writesOf(key)) {
          this.give({ kind: IntentKind.WRITE, key, hash, value, end: '' }, ts);
          bytes += value?.length ?? 0;
        }
        this.cursor = keyAfter(key);
      }
      yield spaceOf(space);
    }
    this.cursor = EVERYTHING.end;
    for (const { ledger } of this.heirs) for (const _slice of outcomes.copy(EVERYTHING, ledger.store.outcomes)) yield;
  }

  /** Waits for the heirs' disks after each slice, and for the graphs of the table that it names. False if abandoned. */
  private async pace(slices: Iterable<unknown>): Promise<boolean> {
    for (const table of slices) {
      for (const { ledger } of this.heirs) {
        if (typeof table === 'number') await ledger.vectors.backPressure(table);
        if (!(await ledger.store.pause())) return false;
      }
    }
    return true;
  }
}
