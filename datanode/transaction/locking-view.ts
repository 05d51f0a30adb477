import { ReadMode } from '../../proto/partition.js';
import { type Key, type KeyRange, keyAfter } from '../../shared/codec/keys.js';
import type { Runtime } from '../../shared/runtime/runtime.js';
import { isLive } from '../storage/versions.js';
import type { LockMode } from './lock-table.js';
import type { Locker } from './locker.js';
import { DirtyView } from './views.js';

/** The latest versions, locked as they are read. It throws `Blocked` at the first lock that it cannot have. */
export class LockingView extends DirtyView {
  /** The last key that the present scan has cleared. */
  private passed: Key | undefined;

  /** `fencesGaps` shuts a scan's whole range to inserts at once, for a scan that they keep outrunning. */
  constructor(
    private readonly locker: Locker,
    private readonly mode: ReadMode,
    private readonly lockMode: LockMode,
    private readonly fencesGaps: boolean,
    runtime: Runtime,
  ) {
    super(locker.ledger.store.versions, Infinity, runtime, locker.locks, locker.transaction);
  }

  override get(key: Key): Buffer | undefined {
    if (this.mode === ReadMode.LOCK_RANGES) return this.locker.lockAndRead(key, this.lockMode, 'shared');
    return this.pass(key, this.versions.latest.get(key));
  }

  override scan(range: KeyRange, backward: boolean, visit: (key: Key, value: Buffer) => boolean): Key | undefined {
    if (this.mode !== ReadMode.LOCK_RANGES) return super.scan(range, backward, visit);
    const { locks, transaction } = this.locker;
    if (this.fencesGaps) locks.grantRange(transaction, range, 'gap');
    this.passed = undefined;
    let reachedEnd = false;
    try {
      const stoppedAt = super.scan(range, backward, visit);
      reachedEnd = stoppedAt === undefined;
      return stoppedAt;
    } finally {
      // Also when blocked: what was passed stays locked during the wait.
      const covered = reachedEnd ? range : this.passedPart(range, backward);
      if (covered) locks.grantRange(transaction, covered, this.lockMode);
    }
  }

  override claim(rowKey: Key): boolean {
    const { locker, lockMode } = this;
    if (this.mode === ReadMode.LOCK_RANGES && rowKey === this.passed) return true;
    if (this.mode === ReadMode.PEEK_FREE) return !this.locks.blockers(locker.transaction, rowKey, lockMode);
    if (this.mode === ReadMode.SKIP_LOCKED && this.locks.blockers(locker.transaction, rowKey, lockMode)) return false;
    // This reads the very version that the caller has on loan, so the loan keeps its bytes.
    locker.lockAndRead(rowKey, lockMode, 'shared');
    return true;
  }

  protected override pass(key: Key, lent: Buffer | undefined): Buffer | undefined {
    if (this.mode !== ReadMode.LOCK_RANGES && this.mode !== ReadMode.LOCK_ROWS) return this.see(key, lent);
    const latest = this.keep(lent);
    const { locker } = this;
    if (isLive(latest) || this.locks.exclusiveHolder(key)?.wrote(key)) locker.awaitFree(key, this.lockMode);
    if (!locker.transaction.wrote(key)) locker.checkUnchanged(key, latest);
    this.passed = key;
    return this.see(key, latest);
  }

  private passedPart({ start, end }: KeyRange, backward: boolean): KeyRange | undefined {
    if (this.passed === undefined) return undefined;
    return backward ? { start: this.passed, end } : { start, end: keyAfter(this.passed) };
  }
}
