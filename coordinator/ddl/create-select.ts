/** CREATE TABLE … SELECT: the columns that a query implies, and its rows. */

import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { isTemporal, lobBinary, lobText, temporalType } from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import type { ColumnDef, TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import { runWrite } from '../dml/index.js';
import { planInsert } from '../dml/plan-insert.js';
import type { Insert, TableDefinition } from '../parser/index.js';
import { outermost } from '../planner/bind/nesting.js';
import { tableSource } from '../planner/bind/source.js';
import { planSelect } from '../planner/index.js';
import type { ResultColumn } from '../session/api.js';
import type { StatementContext } from '../session/context.js';
import { checkColumnName, sameName } from './names.js';
import type { Outcome, SchemaChange } from './schema-change.js';

/** A longer result of an expression makes a TEXT or a BLOB. */
const MAX_VARYING_RESULT_CHARS = 512;

type Fill = NonNullable<TableDefinition['fill']>;

export function selectedColumns({ query }: Fill, context: StatementContext): readonly ResultColumn[] {
  const { columns } = planSelect(query, context.planContext(), { stored: true });
  if (columns.length > limits.columnsPerTable) throw errors.tooManyColumns();
  return columns;
}

/** The columns that are only declared come first. One that is both declared and selected is as it was declared. */
export function withSelected(
  declared: readonly ColumnDef[],
  selected: readonly ResultColumn[],
  context: StatementContext,
): ColumnDef[] {
  const unselected = declared.filter(({ name }) => !selected.some(({ label }) => sameName(label, name)));
  const rest = selected.map(
    (each) => declared.find(({ name }) => sameName(name, each.label)) ?? columnFor(each, context),
  );
  return [...unselected, ...rest].map((column, id) => ({ ...column, id }));
}

/** A column of a table keeps what it says of its own values, but nothing that involves a key or another column. */
function columnFor({ label: name, type, nullable, origin }: ResultColumn, { catalog }: StatementContext): ColumnDef {
  checkColumnName(name);
  const table = origin && catalog.findTable(origin.database, origin.table);
  const source = table?.columns[layoutOf(table).findColumn(origin!.column)];
  const column = { id: 0, name, type: storable(type), nullable };
  if (!source) return origin ? column : { ...column, type: forExpression(column.type) };
  const defaultSql = source.defaultSql?.includes('`') ? undefined : source.defaultSql;
  const { updatesToNow, comment } = source;
  return { ...column, defaultSql: source.autoIncrement ? '0' : defaultSql, updatesToNow, comment };
}

function forExpression(type: SqlType): SqlType {
  if (!('form' in type) || type.form !== 'varying' || type.length <= MAX_VARYING_RESULT_CHARS) return type;
  return type.kind === 'text' ? lobText('regular', type.collation) : lobBinary('regular');
}

function storable(type: SqlType): SqlType {
  if (type.kind === 'null') return { kind: 'binary', form: 'fixed', length: 0 };
  if (type.kind === 'text') return { kind: 'text', form: type.form, length: type.length, collation: type.collation };
  if (isTemporal(type)) return temporalType(type.kind, type.fraction);
  if (type.kind === 'integer') return { ...type, truth: undefined };
  return type.kind === 'binary' ? { kind: 'binary', form: type.form, length: type.length } : type;
}

/** Inserts the rows in the transaction that creates the table, so nobody sees it half full. */
export async function fillTable(
  table: TableDef,
  { query, onDuplicate }: Fill,
  selected: readonly ResultColumn[],
  { context, transaction }: Pick<SchemaChange, 'context' | 'transaction'>,
): Promise<Outcome> {
  const insert: Insert = {
    kind: 'insert',
    table,
    columns: selected.map(({ label }) => ({ kind: 'column', database: undefined, table: undefined, name: label })),
    source: query,
    ignore: onDuplicate === 'IGNORE',
    replace: onDuplicate === 'REPLACE',
    onDuplicate: undefined,
    returning: undefined,
  };
  const nesting = outermost(context.planContext(), { mode: 'shared' });
  const plan = await planInsert(insert, tableSource(table, table.name, [], undefined), nesting);
  const { isolation } = context.options;
  return runWrite({
    plan,
    replan: () => plan,
    bulk: undefined,
    context,
    transaction,
    isolation,
  });
}
