/**
 * Lets a schema change get a table's lock on every partition without deadlocking with its writers.
 *
 * Asked for everywhere at once, the lock would be granted on one partition while a writer that holds it on another
 * still needs the first. So the change first shuts a gate on each partition, which stops whoever does not yet hold the
 * table there. It then takes a timestamp, and admits the transactions that are older. Only those can hold the table
 * anywhere, nothing stops them, and they are finitely many. When they have ended, the lock is free on all partitions.
 */
import type { Gate } from '../../proto/partition.js';
import { tableKey } from '../../shared/cluster/contract.js';
import { keyAfter } from '../../shared/codec/keys.js';
import type { LockTable } from './lock-table.js';
import { Blocked } from './lock-waits.js';
import type { OpenTransaction } from './open-transaction.js';

export class TableGates {
  /** By table. A gate stands until its keeper ends. */
  private readonly gates = new Map<number, { readonly keeper: OpenTransaction; readonly admitsBelow: number }>();

  constructor(private readonly locks: LockTable<OpenTransaction>) {}

  get isAnyShut(): boolean {
    return [...this.gates.values()].some(({ keeper }) => !keeper.ended);
  }

  set(keeper: OpenTransaction, { table, admitsBelow }: Gate): void {
    for (const [other, gate] of this.gates) if (gate.keeper.ended) this.gates.delete(other);
    this.gates.set(table, { keeper, admitsBelow });
  }

  /** Throws `Blocked` if a gate stops the transaction. */
  pass(transaction: OpenTransaction, table: number): void {
    const gate = this.gates.get(table);
    if (!gate || gate.keeper.ended || gate.keeper === transaction || transaction.id < gate.admitsBelow) return;
    if (!this.locks.modeHeld(transaction, tableKey(table))) throw waitFor([gate.keeper], table);
  }

  /** Throws `Blocked` until no other transaction holds the table. */
  drain(keeper: OpenTransaction, table: number): void {
    const holders = this.locks.blockers(keeper, tableKey(table), 'exclusive');
    if (holders) throw waitFor(holders, table);
  }
}

/** The wait is for a key that nobody locks, so that nobody queues behind it. */
function waitFor(blockers: readonly OpenTransaction[], table: number): Blocked {
  return new Blocked(keyAfter(tableKey(table)), 'shared', blockers);
}
