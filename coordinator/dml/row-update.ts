import { identical } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import type { TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { Assignment } from '../parser/index.js';
import type { Scope } from '../planner/expression/index.js';
import { Assigner, bindCell, type Cell, positionIn } from './assigner.js';
import { type ColumnWriter, columnWriters } from './columns.js';
import { columnsOpenToTriggers, type RowTriggers } from './triggers.js';
import type { Write } from './write.js';

export type Updated = Row | undefined;

/** The assignments of UPDATE, or of ON DUPLICATE KEY UPDATE. */
export class RowUpdate {
  /** The positions of all the columns that it may change. */
  readonly changedColumns: readonly number[];
  readonly assignedNames: readonly string[];
  /** It may change the primary key or a unique one. */
  readonly changesKeys: boolean;
  private readonly assigner: Assigner;
  private readonly cells: readonly Cell[];
  /** The ON UPDATE CURRENT_TIMESTAMP columns that are not assigned. */
  private readonly stamped: readonly ColumnWriter[];
  private readonly simultaneous: boolean;

  /** `targets` resolves the names on the left, and `values` those on the right. */
  constructor(table: TableDef, assignments: readonly Assignment[], targets: Scope, values: Scope) {
    const writers = columnWriters(table);
    const columns = assignments.map(({ column }) => writers[positionIn(targets, column)]!);
    this.assigner = new Assigner(table, columns, 'update', values.context);
    this.cells = assignments.map(({ value }, i) => bindCell(value, columns[i]!, values));
    this.stamped = writers.filter((column) => column.definition.updatesToNow && !columns.includes(column));
    const generated = writers.filter((column) => column.definition.generated);
    const changed = [...columns, ...this.stamped, ...generated].map((column) => column.position);
    this.changedColumns = [...new Set([...changed, ...columnsOpenToTriggers(table)])];
    this.assignedNames = columns.map(({ definition }) => definition.name);
    const { primary, indexes } = layoutOf(table);
    this.changesKeys = [primary, ...indexes.filter((index) => index.unique)].some((index) =>
      index.parts.some((part) => this.changedColumns.includes(part.position)),
    );
    this.simultaneous = values.context.settings.sqlMode.has('SIMULTANEOUS_ASSIGNMENT');
  }

  /**
   * Returns the new row, `old` itself if nothing changes, or undefined if IGNORE or a trigger skips it. Expressions find
   * `extra` after the row's own columns.
   */
  apply(old: Row, write: Write, extra?: Row): Updated | Promise<Updated> {
    const draft = this.draft(old, write, extra);
    return draft instanceof Promise
      ? draft.then((row) => this.finish(old, row, write))
      : this.finish(old, draft, write);
  }

  /** The first half of `apply`: a copy of the row with the assignments made. */
  draft(old: Row, write: Write, extra?: Row): Row | Promise<Row> {
    const row = extra ? old.concat(extra) : old.slice();
    const waiting = this.assigner.assign(this.cells, row, this.simultaneous ? row.slice() : row, write);
    return waiting ? waiting.then(() => cutTo(old.length, row)) : cutTo(old.length, row);
  }

  /** The second half: triggers, generated columns, time stamps and CHECK. */
  finish(old: Row, row: Row, write: Write): Updated | Promise<Updated> {
    if (write.triggers) return this.finishWithTriggers(old, row, write, write.triggers);
    write.rules?.generate(row, write.context, write);
    if (this.changedColumns.every((position) => identical(old[position]!, row[position]!))) return old;
    for (const column of this.stamped) row[column.position] = column.now(write);
    if (this.stamped.length > 0) write.rules?.generate(row, write.context, write);
    return checked(row, write);
  }

  /** Triggers see the new time stamps, though those alone do not count as a change. */
  private async finishWithTriggers(old: Row, row: Row, write: Write, triggers: RowTriggers): Promise<Updated> {
    const untouched = old.slice();
    for (const column of this.stamped) {
      untouched[column.position] = column.now(write);
      row[column.position] = untouched[column.position]!;
    }
    if (!(await triggers.before({ event: 'UPDATE', old, row }))) {
      write.invalidRows++;
      return undefined;
    }
    triggers.refuseNulls(row);
    const { columns } = write.layout.table;
    if (row.every((value, i) => columns[i]!.generated || identical(value, untouched[i]!))) return old;
    write.rules?.generate(row, write.context, write);
    return checked(row, write);
  }
}

function cutTo(width: number, row: Row): Row {
  if (row.length > width) row.length = width;
  return row;
}

function checked(row: Row, write: Write): Updated {
  const violation = write.rules?.violation(row, write.context);
  if (!violation) return row;
  if (!write.ignore) throw violation;
  write.warn(violation);
  write.invalidRows++;
  return undefined;
}
