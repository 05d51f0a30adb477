/** The `ReadView`s that take no locks. */
import { type Key, type KeyRange, spaceRange } from '../../shared/codec/keys.js';
import type { Runtime } from '../../shared/runtime/runtime.js';
import type { ReadView } from '../query/read-view.js';
import { scanMerged } from '../storage/sorted-keys.js';
import { bornAt, type Versions } from '../storage/versions.js';
import type { LockTable } from './lock-table.js';
import type { OpenTransaction } from './open-transaction.js';

const SLICE_MS = 5;
const SLICE_STEPS = 65_536;
const STEPS_PER_LOOK_AT_CLOCK = 8;
/** Keys of other transactions that `ownWrites` will pass over before it gives up. */
const MAX_FOREIGN_KEYS = 16_384;
/** Uncommitted rows that `exactRowCount` will look up before it gives up. */
const MAX_COUNTED_WRITES = 4096;

/** The committed data at one timestamp. */
export class SnapshotView implements ReadView {
  private deadline = 0;
  private steps = 0;
  private isSpent = false;

  constructor(
    protected readonly versions: Versions,
    protected readonly ts: number,
    private readonly runtime: Runtime,
  ) {}

  get(key: Key): Buffer | undefined {
    return this.see(key, this.versions.latest.get(key));
  }

  scan(range: KeyRange, backward: boolean, visit: (key: Key, value: Buffer) => boolean): Key | undefined {
    let stoppedAt: Key | undefined;
    this.walk(range, backward, (key, load) => {
      const value = this.pass(key, load?.());
      if ((value === undefined || visit(key, value)) && !this.spent()) return true;
      stoppedAt = key;
      return false;
    });
    return stoppedAt;
  }

  spent(): boolean {
    if (++this.steps % STEPS_PER_LOOK_AT_CLOCK !== 0 || this.isSpent) return this.isSpent;
    // The clock starts at the first look, so that a short read never reads it.
    const now = this.runtime.now();
    this.deadline ||= now + SLICE_MS;
    this.isSpent = now > this.deadline || this.steps >= SLICE_STEPS;
    return this.isSpent;
  }

  renew(): void {
    this.deadline = 0;
    this.steps = 0;
    this.isSpent = false;
  }

  claim(_rowKey: Key): boolean {
    return true;
  }

  ownWrites(_range: KeyRange, _max: number): Key[] | undefined {
    return [];
  }

  rowCount(space: number): number {
    return this.versions.rowCount(space);
  }

  exactRowCount(table: number): number | undefined {
    const { versions, ts } = this;
    const committed = versions.rowCountAt(table, ts);
    const written = this.ownWrites(spaceRange(table), MAX_COUNTED_WRITES);
    if (committed === undefined || !written) return undefined;
    return written.reduce(
      (count, key) => count + (this.get(key) ? 1 : 0) - (versions.rowAt(key, ts) ? 1 : 0),
      committed,
    );
  }

  /** The key's value in this view, given its latest committed version. */
  protected see(key: Key, latest: Buffer | undefined): Buffer | undefined {
    return this.versions.valueAt(key, latest, this.ts);
  }

  /** As `see`, for a key that a scan comes upon. */
  protected pass(key: Key, latest: Buffer | undefined): Buffer | undefined {
    return this.see(key, latest);
  }

  /** Visits every key that may have a value in this view. */
  protected walk(range: KeyRange, backward: boolean, visit: (key: Key, load?: () => Buffer) => boolean): void {
    this.versions.latest.scan(range.start, range.end, backward, visit);
  }
}

/** A snapshot under uncommitted writes: one transaction's, or with no `reader` those of all. */
export class DirtyView extends SnapshotView {
  constructor(
    versions: Versions,
    ts: number,
    runtime: Runtime,
    protected readonly locks: LockTable<OpenTransaction>,
    private readonly reader: OpenTransaction | undefined,
  ) {
    super(versions, ts, runtime);
  }

  override ownWrites(range: KeyRange, max: number): Key[] | undefined {
    const keys: Key[] = [];
    const next = this.locks.cursor(range, false);
    for (let key = next(), passed = 0; key !== undefined; key = next(), passed++) {
      if (this.writerOf(key)?.wrote(key)) keys.push(key);
      if (keys.length > max || passed > max + MAX_FOREIGN_KEYS) return undefined;
    }
    return keys;
  }

  isStaleEntry(entry: Key, rowKey: Key): boolean {
    if (!this.reader?.wrote(rowKey) || this.reader.wrote(entry)) return false;
    const latest = this.versions.latest.get(rowKey);
    return latest !== undefined && bornAt(latest) > this.ts;
  }

  protected override see(key: Key, lent: Buffer | undefined): Buffer | undefined {
    const latest = this.keep(lent);
    const written = this.writerOf(key)?.read(key);
    return written === undefined ? super.see(key, latest) : (written ?? undefined);
  }

  /** Makes a lent version outlast questions about locks and uncommitted writes. */
  protected keep(lent: Buffer | undefined): Buffer | undefined {
    return lent && this.locks.readsDisk ? Buffer.from(lent) : lent;
  }

  protected override walk(range: KeyRange, backward: boolean, visit: (key: Key, load?: () => Buffer) => boolean): void {
    scanMerged(this.versions.latest, this.locks, range, backward, visit);
  }

  private writerOf(key: Key): OpenTransaction | undefined {
    return this.reader ?? this.locks.exclusiveHolder(key);
  }
}
