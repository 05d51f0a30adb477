import { errors } from '../../shared/errors/index.js';
import { column, columnsUsed, type Expr } from '../../shared/expression/index.js';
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
import { sourceScope } from '../planner/bind/names.js';
import { ungroupedSource } from '../planner/bind/select.js';
import type { Source } from '../planner/bind/source.js';
import type { Scope } from '../planner/expression/index.js';
import { type Nesting, type PlanContext, planSelect, type QueryPlan } from '../planner/index.js';
import { Assigner, bindCell, type Cell, computedCell, isPlainCell, positionIn } from './assigner.js';
import { type ColumnWriter, columnWriters } from './columns.js';
import type { InsertPlan } from './plan.js';
import { viewCheck } from './plan-joined.js';
import { planReturning } from './returning.js';
import { RowUpdate } from './row-update.js';

const DEFAULT_CELL: Cell = { kind: 'default' };

/** What an INSERT names: a table, or a view of one. */
interface Destination {
  readonly table: TableDef;
  /** Its slots are the table's columns. */
  readonly source: Source;
  readonly nesting: Nesting;
}

function scopeIn({ source, nesting }: Destination, place: string): Scope {
  return sourceScope(source, nesting, place);
}

export async function planInsert(insert: Insert, named: Source, nesting: Nesting): Promise<InsertPlan> {
  const { database, view } = named.tables[0]!;
  const table = insertableTable(insert, named);
  const { context } = nesting;
  const destination = { table, source: named, nesting };
  const { source, ignore, replace, onDuplicate } = insert;
  const writers = columnWriters(table);
  const columns = listedColumns(insert, destination);
  const omitted = writers.filter((writer) => !columns.includes(writer));
  const computed = omitted.filter((writer) => writer.defaultExpression);
  const rows = source.kind === 'values' ? await bindRows(source.rows, columns, destination) : undefined;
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
    missing: omitted.filter((writer) => writer.lacksDefault),
    onDuplicate: onDuplicate && planOnDuplicate(onDuplicate, destination, selection?.borrowed),
    returning: planReturning(insert.returning, named, nesting),
    check: viewCheck(database, view),
    subqueries: nesting.findings.subqueries,
    rowByRow: rows && context.callsUseTables,
  };
}

function insertableTable({ columns, replace }: Insert, named: Source): TableDef {
  const { alias, database, stored, view } = named.tables[0]!;
  if (view?.joins)
    throw columns
      ? errors.notSupported('INSERT into a view that joins')
      : errors.insertIntoJoinView(database, view.name);
  const given = columns?.flatMap((reference) => named.findAll(reference)) ?? named.visible;
  const computed = given.find(({ expr }) => expr.kind !== 'column');
  if (stored.length === 0 || (computed && !columns)) throw errors.notInsertable(alias, replace ? 'REPLACE' : 'INSERT');
  if (computed) throw errors.columnNotUpdatable(computed.origin.column);
  return stored[0]!.scan.table;
}

function listedColumns({ columns, source }: Insert, destination: Destination): ColumnWriter[] {
  const { table } = destination;
  const writers = columnWriters(table);
  if (!columns) {
    const allDefaults = source.kind === 'values' && source.rows[0]!.length === 0;
    const { view } = destination.source.tables[0]!;
    if (view && !allDefaults) return destination.source.visible.map(({ expr }) => writers[[...columnsUsed(expr)][0]!]!);
    return allDefaults ? [] : writers.filter((writer) => !writer.definition.hidden && !writer.definition.invisible);
  }
  const scope = scopeIn(destination, 'INSERT INTO');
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
  destination: Destination,
): Promise<(readonly Cell[])[]> {
  const scope = scopeIn(destination, 'VALUES');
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
  const options = { stored: true, written: table };
  const plain = planSelect(select, context, options);
  if (plain.columns.length !== columns.length) throw errors.wrongValueCount(1);

  const names = onDuplicate.flatMap(({ value }) => columnsNamedIn(value));
  const from = names.length > 0 ? ungroupedSource(select, context) : undefined;
  const wanted = names.filter((reference) => from?.find(reference, 'UPDATE'));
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

function planOnDuplicate(
  assignments: readonly Assignment[],
  destination: Destination,
  borrowed: Selection['borrowed'] | undefined,
): RowUpdate {
  const { table, source } = destination;
  const width = table.columns.length;
  const own = scopeIn(destination, 'SELECT');
  const values: Scope = {
    ...own,
    column(reference) {
      const selected = borrowed?.get(reference);
      if (!selected) return own.column(reference);
      if (source.find(reference, 'UPDATE')) throw errors.ambiguousColumn(reference.name, 'UPDATE');
      return { ...selected, slot: 2 * width + selected.slot };
    },
    insertedValue(reference) {
      const position = positionIn(own, reference);
      const { type, nullable } = table.columns[position]!;
      return column(width + position, type, nullable);
    },
  };
  return new RowUpdate(table, assignments, scopeIn(destination, 'UPDATE'), values);
}
