/** What FROM names: the plan that reads it, and the columns that it brings into scope. */
import { errors } from '../../../shared/errors/index.js';
import { column, type Expr } from '../../../shared/expression/index.js';
import type { ColumnDef, TableDef } from '../../catalog/index.js';
import { layoutOf } from '../../catalog/layout.js';
import type { ColumnReference, IndexHint, TableExpression, TableName } from '../../parser/index.js';
import { quoteIdentifier } from '../../parser/index.js';
import type { ResultColumn } from '../../session/api.js';
import type { Locking } from '../../transaction/api.js';
import { wholeIndex } from '../access/choose.js';
import type { PlanContext } from '../context.js';
import type { IndexChoice, PlanNode } from '../plan.js';
import type { VirtualTable } from '../virtual-table.js';

export type Origin = NonNullable<ResultColumn['origin']>;

export interface SourceColumn {
  /** Reads the column's slot. */
  readonly expr: Expr;
  readonly origin: Origin;
  /** Undefined in a virtual table. */
  readonly definition: ColumnDef | undefined;
  readonly vectorMetric: 'euclidean' | 'cosine' | undefined;
}

export class Source {
  private readonly byName = new Map<string, SourceColumn>();

  /** `columns` has one entry for each slot of the node's rows. */
  constructor(
    readonly node: PlanNode,
    readonly columns: readonly SourceColumn[],
  ) {
    for (const each of columns) if (!each.definition?.hidden) this.byName.set(each.origin.column.toLowerCase(), each);
  }

  find({ database, table, name }: ColumnReference): SourceColumn | undefined {
    const found = this.byName.get(name.toLowerCase());
    return found && (table === undefined || belongsTo(found.origin, { database, name: table })) ? found : undefined;
  }

  /** The column that `expr` is, if it is nothing more. */
  columnOf(expr: Expr): SourceColumn | undefined {
    return expr.kind === 'column' ? this.columns[expr.slot] : undefined;
  }

  /** The columns of `*` or `table.*`. */
  expand(table: TableName | undefined, currentDatabase: string | undefined): SourceColumn[] {
    const found = this.columns.filter((each) => !each.definition?.hidden && (!table || belongsTo(each.origin, table)));
    if (found.length > 0) return found;
    if (!table) throw errors.noTablesUsed();
    const database = table.database ?? currentDatabase;
    throw errors.unknownTable(database === undefined ? table.name : `${database}.${table.name}`);
  }
}

/** Names are case-sensitive, except in information_schema. */
function belongsTo(origin: Origin, { database, name }: TableName): boolean {
  const fold = (text: string) => (origin.database === 'information_schema' ? text.toLowerCase() : text);
  return fold(name) === fold(origin.tableAlias) && (database === undefined || fold(database) === origin.database);
}

export function bindSource(
  from: TableExpression | undefined,
  locking: Locking | undefined,
  context: PlanContext,
): Source {
  if (!from) return new Source({ kind: 'singleRow' }, []);
  const table = context.resolveTable(from.table);
  const alias = from.alias ?? from.table.name;
  if (!('kind' in table)) return tableSource(table, alias, from.hints, locking);
  indexChoice([], from.hints, alias);
  return virtualSource(table, alias);
}

export function tableSource(
  table: TableDef,
  alias: string,
  hints: readonly IndexHint[],
  locking: Locking | undefined,
): Source {
  const layout = layoutOf(table);
  const columns = table.columns.map((definition, slot): SourceColumn => {
    const origin: Origin = {
      database: table.database,
      table: table.name,
      tableAlias: alias,
      column: definition.name,
      ...layout.columnKeys(slot),
      autoIncrement: definition.autoIncrement === true,
      hasDefault: hasDefault(definition),
    };
    return {
      expr: column(slot, definition.type, definition.nullable, labelOf(origin)),
      origin,
      definition,
      vectorMetric: table.vectorIndexes.find((index) => index.column === definition.id)?.distance,
    };
  });
  const named = [...(layout.hiddenKey < 0 ? [table.primary] : []), ...table.indexes, ...table.vectorIndexes];
  const names = named.map((index) => index.name.toLowerCase());
  const scan: PlanNode = {
    kind: 'scan',
    table,
    alias,
    indexes: indexChoice(names, hints, alias),
    locking,
    access: wholeIndex(layout.primary),
    outputs: columns.map((each) => each.expr),
  };
  return new Source(scan, columns);
}

function hasDefault({ nullable, defaultSql, autoIncrement }: ColumnDef): boolean {
  return nullable || defaultSql !== undefined || autoIncrement === true;
}

function virtualSource(table: VirtualTable, alias: string): Source {
  const columns = table.columns.map(({ name, type, nullable }, slot): SourceColumn => {
    const origin: Origin = {
      database: table.database,
      table: table.name,
      tableAlias: alias,
      column: name,
      primaryKey: false,
      uniqueKey: false,
      multipleKey: false,
      partOfKey: false,
      autoIncrement: false,
      hasDefault: nullable,
    };
    return {
      expr: column(slot, type, nullable, labelOf(origin)),
      origin,
      definition: undefined,
      vectorMetric: undefined,
    };
  });
  return new Source({ kind: 'virtual', table, alias }, columns);
}

function labelOf(origin: Origin): string {
  return [origin.database, origin.tableAlias, origin.column].map((name) => quoteIdentifier(name)).join('.');
}

/** Applies the hints to a table that has these indexes. Throws if a hint names any other. */
function indexChoice(names: readonly string[], hints: readonly IndexHint[], alias: string): IndexChoice {
  const unknown = hints.flatMap((hint) => hint.indexes).find((name) => !names.includes(name.toLowerCase()));
  if (unknown !== undefined) throw errors.noSuchKey(unknown, alias);
  const forced = hints.some((hint) => hint.action === 'force');
  if (forced && hints.some((hint) => hint.action === 'use')) throw errors.wrongUsage('USE INDEX', 'FORCE INDEX');

  const allowedFor = (purpose: IndexHint['purpose']) => {
    const relevant = hints.filter((hint) => hint.purpose === undefined || hint.purpose === purpose);
    const namedBy = (some: IndexHint[]) => some.flatMap((hint) => hint.indexes.map((name) => name.toLowerCase()));
    const wanted = relevant.filter((hint) => hint.action !== 'ignore');
    const ignored = new Set(namedBy(relevant.filter((hint) => hint.action === 'ignore')));
    return new Set((wanted.length > 0 ? namedBy(wanted) : names).filter((name) => !ignored.has(name)));
  };
  return {
    forLookup: allowedFor('join'),
    forOrder: allowedFor('order'),
    forced,
  };
}
