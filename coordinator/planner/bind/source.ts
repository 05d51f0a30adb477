/** What FROM names: the plan that reads it, and the columns that it brings into scope. */

import { errors } from '../../../shared/errors/index.js';
import { column, type Expr, rewrite, sameExpr } from '../../../shared/expression/index.js';
import type { Privileges } from '../../accounts/privileges.js';
import type { VectorMetric } from '../../catalog/index.js';
import { type ColumnDef, secondaryIndexes, type TableDef } from '../../catalog/index.js';
import { layoutOf } from '../../catalog/layout.js';
import type { ColumnReference, IndexHint, TableName } from '../../parser/index.js';
import { quoteIdentifier } from '../../parser/index.js';
import type { ResultColumn } from '../../session/api.js';
import type { Locking } from '../../transaction/api.js';
import { wholeIndex } from '../access/choose.js';
import type { Block, IndexChoice, PlanNode, ScanNode } from '../plan.js';
import type { VirtualTable } from '../virtual-table.js';

export type Origin = NonNullable<ResultColumn['origin']>;

export interface SourceColumn {
  /** Reads the column's slot. Only in a view that is written through can it be any other expression. */
  readonly expr: Expr;
  readonly origin: Origin;
  /** Undefined unless it is a stored table's. */
  readonly definition: ColumnDef | undefined;
  /** What reads it, if its table has a full-text index. One object serves all the columns of one mention of a table. */
  readonly scan?: Pick<ScanNode, 'table' | 'locking'> | undefined;
  readonly vectorMetric: VectorMetric | undefined;
}

/** A table of FROM, under the name by which the query knows it. */
export interface NamedTable {
  readonly alias: string;
  /** Empty for a derived or common table. */
  readonly database: string;
  /** Those that SQL can see. */
  readonly columns: readonly SourceColumn[];
  /** The rows that can be changed through it. Only a view that joins has several. */
  readonly stored: readonly StoredRows[];
  readonly view?: WrittenView | undefined;
}

/** A view that is written through. */
export interface WrittenView {
  readonly name: string;
  readonly joins: boolean;
  /** Its WHERE, and those of the views beneath it. */
  readonly conditions: readonly Expr[];
  /** Those of them that a row must meet in order to be written. */
  readonly checks: readonly Expr[];
}

/** Whole rows of a stored table, which lie in a source's slots from `start` on. */
export interface StoredRows {
  readonly scan: ScanNode;
  readonly start: number;
  /** Throws unless the statement may change them so. */
  authorize(privileges: Privileges): void;
}

const indexedColumns = new WeakMap<readonly SourceColumn[], Map<string, SourceColumn[]>>();

function namesakes(columns: readonly SourceColumn[], name: string): readonly SourceColumn[] {
  let byName = indexedColumns.get(columns);
  if (!byName) {
    byName = new Map();
    for (const each of columns) {
      const key = each.origin.column.toLowerCase();
      if (!byName.get(key)?.push(each)) byName.set(key, [each]);
    }
    indexedColumns.set(columns, byName);
  }
  return byName.get(name.toLowerCase()) ?? [];
}

export class Source {
  /**
   * `columns` has one entry for each slot of the node's rows. `visible` are those that a name without a table can mean,
   * in the order of `*`.
   */
  constructor(
    readonly node: PlanNode,
    readonly columns: readonly SourceColumn[],
    readonly visible: readonly SourceColumn[] = columns,
    readonly tables: readonly NamedTable[] = [],
  ) {}

  static ofTable(
    node: PlanNode,
    columns: readonly SourceColumn[],
    alias: string,
    database = '',
    stored: readonly StoredRows[] = [],
  ): Source {
    const visible = columns.filter((each) => !each.definition?.hidden);
    return new Source(node, columns, visible, [{ alias, database, stored, columns: visible }]);
  }

  /** Throws if the name is ambiguous. `place` names the clause for that. */
  find(reference: ColumnReference, place: string): SourceColumn | undefined {
    const [found, other] = this.findAll(reference);
    if (other) throw errors.ambiguousColumn([reference.table ?? [], reference.name].flat().join('.'), place);
    return found;
  }

  findAll({ database, table, name }: ColumnReference): readonly SourceColumn[] {
    if (table === undefined) return namesakes(this.visible, name);
    return this.tablesNamed({ database, name: table }).flatMap(({ columns }) => namesakes(columns, name));
  }

  /** Names are case-sensitive, except in information_schema. */
  tablesNamed({ database, name }: TableName): NamedTable[] {
    return this.tables.filter((table) => {
      const fold = (text: string) => (table.database === 'information_schema' ? text.toLowerCase() : text);
      return fold(name) === fold(table.alias) && (database === undefined || fold(database) === table.database);
    });
  }

  /** The column that `expr` is, if it is nothing more. */
  columnOf(expr: Expr): SourceColumn | undefined {
    return expr.kind === 'column' ? this.columns[expr.slot] : undefined;
  }

  /** The column that the name was found to mean, unless it was something else: an alias, or an outer column. */
  columnFor(reference: ColumnReference, meaning: Expr): SourceColumn | undefined {
    return this.findAll(reference).find(({ expr }) => sameExpr(expr, meaning));
  }

  /** The columns of `*` or `table.*`. */
  expand(table: TableName | undefined, currentDatabase: string | undefined): readonly SourceColumn[] {
    const named = table ? this.tablesNamed(table).flatMap(({ columns }) => columns) : this.visible;
    const found = named.filter(({ definition }) => !definition?.invisible);
    if (found.length > 0) return found;
    if (!table) throw errors.noTablesUsed();
    const database = table.database ?? currentDatabase;
    throw errors.unknownTable(database === undefined ? table.name : `${database}.${table.name}`);
  }

  /** The same columns, from another plan. */
  readBy(node: PlanNode): Source {
    return new Source(node, this.columns, this.visible, this.tables);
  }

  /** As the right side of a join sees it: `offset` slots further on, and with `outer`, NULL for want of a match. */
  shifted(offset: number, outer: boolean): Source {
    return this.moved((slot) => offset + slot, outer);
  }

  /** As the assignments to one of its tables see it: that table's row as it is being changed, and then the whole row. */
  afterOwnRow({ scan, start }: StoredRows): Source {
    const width = scan.table.columns.length;
    const { node, columns, visible, tables } = this.moved(
      (slot) => (slot >= start && slot < start + width ? slot - start : width + slot),
      false,
    );
    return new Source(node, [...columns.slice(start, start + width), ...columns], visible, tables);
  }

  private moved(newSlot: (slot: number) => number, outer: boolean): Source {
    const moveExpr = (expr: Expr) =>
      rewrite(expr, (part) =>
        part.kind === 'column' ? { ...part, slot: newSlot(part.slot), nullable: outer || part.nullable } : undefined,
      );
    const copies = new Map<SourceColumn, SourceColumn>();
    const move = (some: readonly SourceColumn[]) =>
      some.map((each) => {
        if (!copies.has(each)) copies.set(each, { ...each, expr: moveExpr(each.expr) });
        return copies.get(each)!;
      });
    const tables = this.tables.map((table) => ({
      ...table,
      columns: move(table.columns),
      stored: table.stored.map((rows) => ({ ...rows, start: newSlot(rows.start) })),
      view: table.view && {
        ...table.view,
        conditions: table.view.conditions.map(moveExpr),
        checks: table.view.checks.map(moveExpr),
      },
    }));
    return new Source(this.node, move(this.columns), move(this.visible), tables);
  }
}

export function tableSource(
  table: TableDef,
  alias: string,
  hints: readonly IndexHint[],
  locking: Locking | undefined,
  facts?: Pick<ScanNode, 'block' | 'sizes'>,
  authorize: StoredRows['authorize'] = () => {},
): Source {
  const layout = layoutOf(table);
  const searchable = table.fulltextIndexes && { table, locking };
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
      scan: searchable,
      vectorMetric: table.vectorIndexes.find((index) => index.column === definition.id)?.distance,
    };
  });
  const named = [...(layout.hiddenKey < 0 ? [table.primary] : []), ...secondaryIndexes(table), ...table.vectorIndexes];
  const names = named.map((index) => index.name.toLowerCase());
  const scan: ScanNode = {
    kind: 'scan',
    table,
    alias,
    ...facts,
    indexes: indexChoice(names, hints, alias),
    locking,
    access: wholeIndex(layout.primary),
    outputs: columns.map((each) => each.expr),
  };
  return Source.ofTable(scan, columns, alias, table.database, [{ scan, start: 0, authorize }]);
}

function hasDefault({ nullable, defaultSql, autoIncrement }: ColumnDef): boolean {
  return nullable || defaultSql !== undefined || autoIncrement === true;
}

export function virtualSource(table: VirtualTable, alias: string, block: Block): Source {
  const place = { database: table.database, table: table.name, tableAlias: alias };
  const columns = table.columns.map(({ name, type, nullable }, slot) =>
    madeColumn(column(slot, type, nullable), name, place),
  );
  return Source.ofTable({ kind: 'virtual', table, alias, block }, columns, alias, table.database);
}

/** A column that is stored nowhere, and so is in no key. `expr` reads its slot. */
export function madeColumn(
  expr: Expr,
  name: string,
  place: Pick<Origin, 'database' | 'table' | 'tableAlias'>,
): SourceColumn {
  const keys = { primaryKey: false, uniqueKey: false, multipleKey: false, partOfKey: false };
  const origin: Origin = { ...place, column: name, ...keys, autoIncrement: false, hasDefault: true };
  const labelled = expr.kind === 'column' ? { ...expr, label: labelOf(origin) } : expr;
  return { expr: labelled, origin, definition: undefined, vectorMetric: undefined };
}

function labelOf(origin: Origin): string {
  return [origin.database, origin.tableAlias, origin.column]
    .filter(Boolean)
    .map((name) => quoteIdentifier(name))
    .join('.');
}

/** Applies the hints to a table that has these indexes. Throws if a hint names any other. */
export function indexChoice(names: readonly string[], hints: readonly IndexHint[], alias: string): IndexChoice {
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
