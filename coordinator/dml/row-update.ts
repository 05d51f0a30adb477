import { identical } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import type { TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { Assignment } from '../parser/index.js';
import type { Scope } from '../planner/expression/index.js';
import { Assigner, bindCell, type Cell, positionIn } from './assigner.js';
import { type ColumnWriter, columnWriters } from './columns.js';
import type { Write } from './write.js';

/** The assignments of UPDATE, or of ON DUPLICATE KEY UPDATE. */
export class RowUpdate {
  /** The positions of all the columns that it may change. */
  readonly changedColumns: readonly number[];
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
    this.changedColumns = [...new Set([...columns, ...this.stamped, ...generated])].map((column) => column.position);
    const { primary, indexes } = layoutOf(table);
    this.changesKeys = [primary, ...indexes.filter((index) => index.unique)].some((index) =>
      index.parts.some((part) => this.changedColumns.includes(part.position)),
    );
    this.simultaneous = values.context.settings.sqlMode.has('SIMULTANEOUS_ASSIGNMENT');
  }

  /**
   * Returns the new row, or `old` itself if nothing changes or IGNORE skips it. Expressions find `extra` after the
   * row's own columns.
   */
  apply(old: Row, write: Write, extra?: Row): Row | Promise<Row> {
    const row = extra ? old.concat(extra) : old.slice();
    const waiting = this.assigner.assign(this.cells, row, this.simultaneous ? row.slice() : row, write);
    return waiting ? waiting.then(() => this.finish(old, row, write)) : this.finish(old, row, write);
  }

  private finish(old: Row, row: Row, write: Write): Row {
    write.rules?.generate(row, write.context, write);
    if (this.changedColumns.every((position) => identical(old[position]!, row[position]!))) return old;
    for (const column of this.stamped) row[column.position] = column.now(write);
    row.length = old.length;
    if (!write.rules) return row;
    if (this.stamped.length > 0) write.rules.generate(row, write.context, write);
    const violation = write.rules.violation(row, write.context);
    if (!violation) return row;
    if (!write.ignore) throw violation;
    write.warn(violation);
    write.invalidRows++;
    return old;
  }
}
