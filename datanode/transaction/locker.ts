import {
  IntentKind,
  LockPurpose,
  type TableVersion,
  type TransactionHeader,
  type Write,
} from '../../proto/partition.js';
import { tableKey } from '../../shared/cluster/contract.js';
import { isRowSpace, type Key, spaceOf } from '../../shared/codec/keys.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { bornAt, isLive, valueIn } from '../storage/versions.js';
import type { Ledger } from './ledger.js';
import type { Access, LockTable } from './lock-table.js';
import { Blocked } from './lock-waits.js';
import type { OpenTransaction } from './open-transaction.js';

const ACCESS_FOR: Record<LockPurpose, readonly [present: Access, absent: Access | undefined]> = {
  [LockPurpose.WRITE_KEY]: ['exclusive', 'exclusive'],
  [LockPurpose.CHANGE_OR_FENCE]: ['exclusive', 'shared'],
  [LockPurpose.CHANGE]: ['exclusive', undefined],
  [LockPurpose.INSERT_IF_FREE]: ['shared', 'exclusive'],
};

/** One call's way to the latest data. Each method either has its lock, or throws `Blocked` and has changed nothing. */
export class Locker {
  constructor(
    readonly ledger: Ledger,
    readonly locks: LockTable<OpenTransaction>,
    readonly transaction: OpenTransaction,
    private readonly header: TransactionHeader,
    private readonly table: TableVersion | null | undefined,
  ) {}

  /** Keeps the table's definition as it is until the transaction ends, and checks that the caller knows it. */
  useTable(): void {
    if (!this.table) return;
    const key = tableKey(this.table.id);
    this.awaitFree(key, 'shared');
    this.ledger.tables.check(this.table, Infinity);
    this.grant(key, 'shared');
  }

  awaitFree(key: Key, access: Access): void {
    const blockers = this.locks.blockers(this.transaction, key, access);
    if (blockers) throw new Blocked(key, access, blockers);
  }

  /** Returns whether the lock is new. */
  grant(key: Key, access: Access): boolean {
    if (this.transaction.lockedKeys.length >= limits.transactionKeys) {
      throw errors.transactionTooLarge(`${limits.transactionKeys} keys on one partition`);
    }
    return this.locks.grant(this.transaction, key, access);
  }

  /** Under snapshot isolation, refuses a row that another transaction changed after the snapshot. */
  checkUnchanged(key: Key, latest: Buffer | undefined): void {
    const { conflictTs } = this.header;
    if (conflictTs > 0 && latest && bornAt(latest) > conflictTs && isRowSpace(spaceOf(key))) {
      throw errors.recordChanged(this.table?.name ?? '');
    }
  }

  /** Locks the key with `present` if it has a value, and else with `absent`, if that is given. The result is lent. */
  lockAndRead(key: Key, present: Access, absent: Access | undefined): Buffer | undefined {
    const written = this.transaction.read(key);
    if (written !== undefined) return written ?? undefined;
    // Whether the key has a value is not settled while another transaction may write it.
    const holder = this.locks.exclusiveHolder(key);
    if (holder && holder !== this.transaction) this.awaitFree(key, present);
    // The lock table may read this key too, and no other, so the loan keeps its bytes.
    const latest = this.ledger.store.versions.latest.get(key);
    const access = isLive(latest) ? present : absent;
    if (access) {
      this.awaitFree(key, access);
      this.grant(key, access);
    }
    this.checkUnchanged(key, latest);
    return valueIn(latest);
  }

  lockFor(purpose: LockPurpose, key: Key): Buffer | undefined {
    return this.lockAndRead(key, ...ACCESS_FOR[purpose]);
  }

  /** Returns false, and writes nothing, if it is an insert and the key holds a value. */
  write({ key, hash, value, insert }: Write): boolean {
    const { transaction } = this;
    const access = value ? 'put' : 'exclusive';
    const blockers = this.locks.blockers(transaction, key, access);
    // Finding a duplicate is only a read, so other readers need not be waited for.
    const mayRead = !blockers || !this.locks.blockers(transaction, key, 'shared');
    if (insert && mayRead && this.holdsValue(key)) {
      this.grant(key, 'shared');
      return false;
    }
    if (blockers) throw new Blocked(key, access, blockers);
    if (transaction.bytes > limits.transactionBytes) {
      throw errors.transactionTooLarge(`${limits.transactionBytes} bytes on one partition`);
    }
    const isNewLock = this.grant(key, 'exclusive');
    transaction.add({ kind: IntentKind.WRITE, key, hash, value, end: '' }, isNewLock);
    return true;
  }

  private holdsValue(key: Key): boolean {
    const written = this.transaction.read(key);
    if (written !== undefined) return written !== null;
    const latest = this.ledger.store.versions.latest.get(key);
    this.checkUnchanged(key, latest);
    return isLive(latest);
  }
}
