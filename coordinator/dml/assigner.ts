/** Gives values to columns from left to right: the cells of a VALUES row, or the assignments after SET. */
import { errors } from '../../shared/errors/index.js';
import {
  type AsyncEvaluator,
  compile,
  compileAsync,
  type Evaluator,
  type Expr,
  isAsynchronous,
} from '../../shared/expression/index.js';
import type { Row, Value } from '../../shared/values/types.js';
import type { TableDef } from '../catalog/index.js';
import type { ColumnReference, ColumnValue, DefaultKeyword, Literal, Parameter } from '../parser/index.js';
import { type BindContext, bindExpression, type Scope } from '../planner/expression/index.js';
import { tableScope } from '../planner/index.js';
import { IGNORE_INDICATOR, isIndicator } from '../session/arguments.js';
import { type ColumnWriter, columnWriters, type Store } from './columns.js';
import type { Write } from './write.js';

type Computed =
  | { readonly kind: 'computed'; readonly evaluate: Evaluator; readonly store: Store }
  | { readonly kind: 'awaited'; readonly evaluate: AsyncEvaluator; readonly store: Store };

/**
 * A bare literal or parameter is not bound: it carries its type to the column. So a long VALUES list costs nothing to
 * plan, and one plan serves whatever types a client sends.
 */
export type Cell = Literal | Parameter | DefaultKeyword | Computed;

export function isPlainCell(value: ColumnValue): value is Literal | Parameter | DefaultKeyword {
  return value.kind === 'literal' || value.kind === 'parameter' || value.kind === 'default';
}

export function computedCell(expr: Expr, column: ColumnWriter): Computed {
  const store = column.makeStore(expr.type);
  return isAsynchronous(expr)
    ? { kind: 'awaited', evaluate: compileAsync(expr), store }
    : { kind: 'computed', evaluate: compile(expr), store };
}

export function bindCell(value: ColumnValue, column: ColumnWriter, scope: Scope): Cell {
  return isPlainCell(value) ? value : computedCell(bindExpression(value, scope), column);
}

/** `scope` is the table's own, or that of a view of it. */
export function positionIn(scope: Scope, reference: ColumnReference): number {
  const expr = scope.column(reference);
  if (expr.kind !== 'column') throw errors.columnNotUpdatable(reference.name);
  return expr.slot;
}

export class Assigner {
  /** By position, for the columns whose default is not a constant. */
  private readonly defaults: readonly (Computed | undefined)[];

  constructor(
    table: TableDef,
    /** The column that each cell is for. */
    readonly columns: readonly ColumnWriter[],
    private readonly purpose: 'insert' | 'update',
    context: BindContext,
  ) {
    let scope: Scope | undefined;
    this.defaults = columnWriters(table).map((column) => {
      if (!column.defaultExpression) return undefined;
      scope ??= tableScope(table, undefined, context, 'DEFAULT');
      return computedCell(bindExpression(column.defaultExpression, scope), column);
    });
  }

  /** Fills `row`. Expressions read `source`, which may be `row` itself. Returns a promise only if one must wait. */
  assign(cells: readonly Cell[], row: Row, source: Row, write: Write, start = 0): Promise<void> | undefined {
    for (let i = start; i < cells.length; i++) {
      const waiting = this.assignCell(cells[i]!, this.columns[i]!, row, source, write);
      if (waiting) return waiting.then(() => this.assign(cells, row, source, write, i + 1));
    }
    return undefined;
  }

  private assignCell(cell: Cell, column: ColumnWriter, row: Row, source: Row, write: Write): Promise<void> | undefined {
    switch (cell.kind) {
      case 'literal':
        this.put(column.store(cell, write), column, row, write);
        return undefined;
      case 'parameter': {
        const argument = write.context.arguments[cell.index]!;
        if (!isIndicator(argument)) this.put(column.store(argument, write), column, row, write);
        else if (argument !== IGNORE_INDICATOR || this.purpose === 'insert')
          return this.assignDefault(column, row, write);
        return undefined;
      }
      case 'default':
        return this.assignDefault(column, row, write);
      case 'computed':
        this.put(cell.store(cell.evaluate(source, write.context), write), column, row, write);
        return undefined;
      case 'awaited':
        return cell
          .evaluate(source, write.context)
          .then((value) => this.put(cell.store(value, write), column, row, write));
    }
  }

  private assignDefault(column: ColumnWriter, row: Row, write: Write): Promise<void> | undefined {
    const computed = this.defaults[column.position];
    if (computed) return this.assignCell(computed, column, row, row, write);
    if (column.lacksDefault) {
      const complaint = errors.noDefaultValue(column.definition.name);
      if (this.purpose === 'update' && !write.ignore) throw complaint;
      write.warn(complaint);
    }
    row[column.position] = column.blank;
    return undefined;
  }

  private put(value: Value, column: ColumnWriter, row: Row, write: Write): void {
    if (column.definition.autoIncrement && this.purpose === 'insert') {
      write.idGiven = value !== null;
      row[column.position] = value ?? 0;
    } else if (column.definition.generated) {
      if (value !== null) write.warn(errors.generatedValueIgnored(column.definition.name, write.layout.table.name));
    } else {
      row[column.position] = value ?? (write.triggers ? null : column.insteadOfNull(write));
    }
  }
}
