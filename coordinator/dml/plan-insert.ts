import { errors } from '../../shared/errors/index.js';
import { column, type Expr } from '../../shared/expression/index.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import {
  type Assignment,
  type ColumnReference,
  type ColumnValue,
  type Insert,
  type Query,
  type SelectItem,
  subexpressions,
} from '../parser/index.js';
import type { Scope } from '../planner/expression/index.js';
import { type PlanContext, planSelect, type QueryPlan, tableScope } from '../planner/index.js';
import { nodesOf } from '../planner/plan.js';
import { Assigner, bindCell, type Cell, computedCell, isPlainCell, positionIn } from './assigner.js';
import { type ColumnWriter, columnWriters } from './columns.js';
import type { InsertPlan } from './plan.js';
import { planReturning } from './returning.js';
import { RowUpdate } from './row-update.js';

const DEFAULT_CELL: Cell = { kind: 'default' };

export async function planInsert(insert: Insert, table: TableDef, context: PlanContext): Promise<InsertPlan> {
  const { source, ignore, replace, onDuplicate } = insert;
  const writers = columnWriters(table);
  const columns = listedColumns(insert, table, context);
  const omitted = writers.filter((writer) => !columns.includes(writer));
  const computed = omitted.filter((writer) => writer.defaultExpression);
  const rows = source.kind === 'values' ? await bindRows(source.rows, columns, table, context) : undefined;
  const selection = source.kind === 'values' ? undefined : planSelection(source, insert, columns, table, context);
  return {
    kind: 'insert',
    layout: layoutOf(table),
    ignore,
    replace,
    seeksConflicts: ignore || replace || onDuplicate !== undefined,
    rows,
    query: selection?.query,
    snapshotQuery: selection?.snapshotQuery,
    selected: selection?.cells ?? [],
    blank: writers.map((writer) => writer.blank),
    assigner: new Assigner(table, columns, 'insert', context),
    completer: new Assigner(table, computed, 'insert', context),
    completions: computed.map(() => DEFAULT_CELL),
    missing: omitted.filter((writer) => writer.lacksDefault).map((writer) => writer.definition.name),
    onDuplicate: onDuplicate && planOnDuplicate(onDuplicate, table, selection?.borrowed, context),
    returning: planReturning(insert.returning, table, undefined, context),
  };
}

function listedColumns({ columns, source }: Insert, table: TableDef, context: PlanContext): ColumnWriter[] {
  const writers = columnWriters(table);
  if (!columns) {
    const allDefaults = source.kind === 'values' && source.rows[0]!.length === 0;
    return allDefaults ? [] : writers.filter((writer) => !writer.definition.hidden);
  }
  const scope = tableScope(table, undefined, context, 'INSERT INTO');
  const listed = new Set<ColumnWriter>();
  for (const reference of columns) {
    const writer = writers[positionIn(scope, reference)]!;
    if (listed.has(writer)) throw errors.columnSpecifiedTwice(writer.definition.name);
    listed.add(writer);
  }
  return [...listed];
}

async function bindRows(
  rows: readonly (readonly ColumnValue[])[],
  columns: readonly ColumnWriter[],
  table: TableDef,
  context: PlanContext,
): Promise<(readonly Cell[])[]> {
  const scope = tableScope(table, undefined, context, 'VALUES');
  const pacer = new Pacer();
  const bound: (readonly Cell[])[] = [];
  for (const row of rows) {
    if (row.length !== columns.length) throw errors.wrongValueCount(bound.length + 1);
    if (row.every(isPlainCell)) {
      bound.push(row);
    } else {
      bound.push(row.map((value, i) => bindCell(value, columns[i]!, scope)));
      if (pacer.due()) await pacer.rest();
    }
  }
  return bound;
}

interface Selection {
  readonly query: QueryPlan;
  readonly snapshotQuery: QueryPlan;
  readonly cells: readonly Cell[];
  /** The names in ON DUPLICATE KEY UPDATE that are columns of the query's table, as columns of the query's rows. */
  readonly borrowed: ReadonlyMap<ColumnReference, Expr & { kind: 'column' }>;
}

function planSelection(
  select: Query,
  { onDuplicate = [] }: Insert,
  columns: readonly ColumnWriter[],
  table: TableDef,
  context: PlanContext,
): Selection {
  const buffered = select.from !== undefined && context.resolveTable(select.from.table) === table;
  const options = { stored: true, buffered };
  const plain = planSelect(select, context, options);
  if (plain.columns.length !== columns.length) throw errors.wrongValueCount(1);

  const isRowByRow = select.from && !select.distinct && !nodesOf(plain.root).some((node) => node.kind === 'aggregate');
  const names = isRowByRow ? onDuplicate.flatMap(({ value }) => columnsNamedIn(value)) : [];
  const wanted = names.filter((reference) => namesSourceColumn(reference, select, context));
  const extras = wanted.map(
    (expression): SelectItem => ({ kind: 'expression', expression, alias: undefined, label: '' }),
  );
  const widened = { ...select, items: [...select.items, ...extras] };
  const query = planSelect(widened, context, { ...options, locking: { mode: 'shared' } });
  const outputAt = (slot: number) => {
    const { type, nullable } = query.columns[slot]!;
    return { kind: 'column', slot, type, nullable } as const;
  };
  return {
    query,
    snapshotQuery: extras.length > 0 ? planSelect(widened, context, options) : plain,
    cells: columns.map((writer, slot) => computedCell(outputAt(slot), writer)),
    borrowed: new Map(wanted.map((reference, i) => [reference, outputAt(columns.length + i)])),
  };
}

function columnsNamedIn(value: ColumnValue): ColumnReference[] {
  if (value.kind === 'column') return [value];
  if (value.kind === 'default' || value.kind === 'defaultOf' || value.kind === 'insertedValue') return [];
  return subexpressions(value).flatMap(columnsNamedIn);
}

function namesSourceColumn(reference: ColumnReference, { from }: Query, context: PlanContext): boolean {
  if (!from || (reference.table !== undefined && reference.table !== (from.alias ?? from.table.name))) return false;
  const source = context.resolveTable(from.table);
  if (reference.database !== undefined && reference.database !== source.database) return false;
  return source.columns.some(({ name }) => name.toLowerCase() === reference.name.toLowerCase());
}

function planOnDuplicate(
  assignments: readonly Assignment[],
  table: TableDef,
  borrowed: Selection['borrowed'] | undefined,
  context: PlanContext,
): RowUpdate {
  const width = table.columns.length;
  const own = tableScope(table, undefined, context, 'SELECT');
  const isOwn = ({ database = table.database, table: qualifier = table.name, name }: ColumnReference) =>
    database === table.database && qualifier === table.name && layoutOf(table).findColumn(name) >= 0;
  const values: Scope = {
    ...own,
    column(reference) {
      const selected = borrowed?.get(reference);
      if (!selected) return own.column(reference);
      if (isOwn(reference)) throw errors.ambiguousColumn(reference.name, 'UPDATE');
      return { ...selected, slot: 2 * width + selected.slot };
    },
    insertedValue(reference) {
      const position = positionIn(own, reference);
      const { type, nullable } = table.columns[position]!;
      return column(width + position, type, nullable);
    },
  };
  return new RowUpdate(table, assignments, tableScope(table, undefined, context, 'UPDATE'), values);
}
