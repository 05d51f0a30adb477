/**
 * Sequences: named counters that no rollback turns back.
 *
 * A sequence is a table of one row, which SQL can read but not write. So it shares the names, privileges, RENAME and
 * DROP of tables, and moves with its partition. Its options are in its definition, and its place is in the row.
 *
 * `NEXTVAL(s)` locks that row, steps it and commits, in a transaction apart from its session's. No coordinator keeps
 * values in reserve, so they come out in order across the cluster, at the price of a commit each.
 */
import { errors } from '../../shared/errors/index.js';
import type { Sequence } from '../../shared/expression/context.js';
import { type Catalog, catalogOf, type QualifiedName } from '../catalog/index.js';
import type { Execution } from '../session/execution.js';
import { isBehind, isSequence, moveCounter, type Place, type SequenceTable, usablePlace } from './counter.js';

export function findSequence(catalog: Catalog, { database, name }: QualifiedName): SequenceTable {
  const table = catalog.findTable(database, name);
  if (table && isSequence(table)) return table;
  if (table || catalog.findView(database, name)) throw errors.notASequence(`${database}.${name}`);
  throw errors.unknownSequence(name);
}

/** A sequence as one statement uses it. */
export class SequenceUse implements Sequence {
  constructor(
    private readonly name: QualifiedName,
    private readonly execution: Execution,
  ) {}

  async next(): Promise<bigint> {
    this.execution.authority.requireOnTable(this.name, ['SELECT', 'INSERT']);
    let value = 0n;
    const table = await this.move(({ sequence }, place) => {
      const usable = usablePlace(sequence, place);
      if (!usable) throw this.ranOut();
      value = usable.next;
      return { ...usable, next: value + BigInt(sequence.increment) };
    });
    this.execution.state.lastSequenceValues.set(table.id, value);
    return value;
  }

  async last(): Promise<bigint | undefined> {
    const { authority, cluster, state } = this.execution;
    authority.requireOnTable(this.name, ['SELECT']);
    await cluster.refreshCatalog();
    return state.lastSequenceValues.get(this.table.id);
  }

  async advanceTo(value: bigint, isUsed: boolean, round: bigint): Promise<boolean> {
    this.execution.authority.requireOnTable(this.name, ['INSERT']);
    let hasMoved = false;
    await this.move(({ sequence }, place) => {
      if (round > place.round && !sequence.cycles) throw this.ranOut();
      const wanted = { next: isUsed ? value + BigInt(sequence.increment) : value, round };
      hasMoved = !isBehind(wanted, place, sequence);
      return hasMoved ? wanted : place;
    });
    return hasMoved;
  }

  private get table(): SequenceTable {
    return findSequence(catalogOf(this.execution.cluster.catalog), this.name);
  }

  private ranOut(): Error {
    return errors.sequenceRanOut(`${this.name.database}.${this.name.name}`);
  }

  /** `step` may run more than once. Its last answer is the one that is committed. */
  private move(step: (table: SequenceTable, place: Place) => Place): Promise<SequenceTable> {
    const { cluster, state, settings, cancellation } = this.execution;
    if (state.control.current(settings).readOnly) throw errors.readOnlyTransaction();
    const options = {
      autocommit: true,
      isolation: 'READ-COMMITTED',
      snapshotIsolation: false,
      lockWaitMs: settings.lockWaitMs,
      cancellation,
      canRetry: () => true,
    } as const;
    return cluster.openSession().runAlone(options, async (transaction) => {
      const { table } = this;
      await moveCounter(table, transaction, (place) => step(table, place), true);
      return table;
    });
  }
}
