/** Foreign keys with both of their ends looked up. */
import { collationOf } from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import { quoteIdentifier } from '../parser/index.js';
import type { Catalog } from './catalog.js';
import { declaredIndexes, type IndexLayout, layoutOf, type TableLayout } from './layout.js';
import { type QualifiedName, sameTable } from './records.js';
import type { ForeignKeyDef, TableDef } from './schema.js';

/** The columns of a foreign key in one of its two tables, and the index that starts with them. */
export interface KeyEnd {
  readonly layout: TableLayout;
  readonly index: IndexLayout;
  readonly positions: readonly number[];
}

export interface Reference {
  readonly def: ForeignKeyDef;
  readonly child: KeyEnd;
  /** Undefined if there is no such table, or it does not fit. Only `foreign_key_checks = 0` lets that come about. */
  readonly parent: KeyEnd | undefined;
}

/** A table that refers to itself has the same reference in both lists. */
export interface Relations {
  readonly toParents: readonly Reference[];
  /** In order of the constraints' names, which is the order in which they act. */
  readonly fromChildren: readonly Reference[];
}

/** Undefined unless an index starts with the whole of these columns, in this order. */
export function keyEnd(table: TableDef, positions: readonly number[]): KeyEnd | undefined {
  const index = declaredIndexes(table).find(({ parts }) =>
    positions.every((position, i) => parts[i]?.position === position && parts[i].prefix === undefined),
  );
  return index && { layout: layoutOf(table), index, positions };
}

export function childPositions(def: ForeignKeyDef, child: TableDef): number[] {
  return def.columns.map((id) => layoutOf(child).positionOf(id));
}

/** -1 for a column that the parent lacks. */
export function parentPositions(def: ForeignKeyDef, parent: TableDef): number[] {
  return def.parentColumns.map((name) => layoutOf(parent).findColumn(name));
}

/** Whether a value of either type has the same key as an equal value of the other. */
export function canRefer(a: SqlType, b: SqlType): boolean {
  if (a.kind === 'integer' && b.kind === 'integer') return a.bytes === b.bytes && a.unsigned === b.unsigned;
  return a.kind === b.kind && collationOf(a) === collationOf(b);
}

/** `child` must have an index for the key, as every stored table has. */
export function referenceOf(def: ForeignKeyDef, childTable: TableDef, parentTable: TableDef | undefined): Reference {
  const child = keyEnd(childTable, childPositions(def, childTable))!;
  const parent = parentTable && keyEnd(parentTable, parentPositions(def, parentTable));
  const fits = parent?.positions.every((_, i) => canRefer(parent.index.parts[i]!.type, child.index.parts[i]!.type));
  return { def, child, parent: fits ? parent : undefined };
}

export function keysTo(parent: QualifiedName, child: TableDef): ForeignKeyDef[] {
  return (child.foreignKeys ?? []).filter((key) => sameTable(key.parent, parent));
}

const known = new WeakMap<Catalog, WeakMap<TableDef, Relations | null>>();

/** Undefined if the table takes part in no foreign key. */
export function relationsOf(table: TableDef, catalog: Catalog): Relations | undefined {
  let byTable = known.get(catalog);
  if (!byTable) {
    byTable = new WeakMap();
    known.set(catalog, byTable);
  }
  let relations = byTable.get(table);
  if (relations === undefined) {
    relations = findRelations(table, catalog);
    byTable.set(table, relations);
  }
  return relations ?? undefined;
}

function findRelations(table: TableDef, catalog: Catalog): Relations | null {
  const find = (name: QualifiedName) => (sameTable(name, table) ? table : catalog.findTable(name.database, name.name));
  const toParents = (table.foreignKeys ?? []).map((def) => referenceOf(def, table, find(def.parent)));
  const isStored = catalog.findTable(table.database, table.name)?.id === table.id;
  const fromChildren = (isStored ? catalog.referrers(table) : [])
    .filter((child) => !sameTable(child, table))
    .flatMap((child) => keysTo(table, child).map((def) => referenceOf(def, child, table)))
    .concat(toParents.filter(({ def }) => sameTable(def.parent, table)))
    .filter(({ parent }) => parent)
    .sort((a, b) => byName(a.def, b.def));
  return toParents.length + fromChildren.length > 0 ? { toParents, fromChildren } : null;
}

export function byName(a: ForeignKeyDef, b: ForeignKeyDef): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}

/** The constraint as SHOW CREATE TABLE has it. The parent's database is left out if it is `database`. */
export function foreignKeySql(
  def: ForeignKeyDef,
  child: TableDef,
  quote: (name: string) => string = quoteIdentifier,
  database = child.database,
): string {
  const list = (names: readonly string[]) => names.map((name) => quote(name)).join(', ');
  const columns = list(childPositions(def, child).map((position) => child.columns[position]!.name));
  const parent = (def.parent.database === database ? '' : `${quote(def.parent.database)}.`) + quote(def.parent.name);
  const action = (event: string, name: string) => (name === 'RESTRICT' ? '' : ` ON ${event} ${name}`);
  return (
    `CONSTRAINT ${quote(def.name)} FOREIGN KEY (${columns}) REFERENCES ${parent} (${list(def.parentColumns)})` +
    action('DELETE', def.onDelete) +
    action('UPDATE', def.onUpdate)
  );
}

/** The constraint as errors quote it. Clients parse this. */
export function describeForeignKey(def: ForeignKeyDef, child: TableDef, database = child.database): string {
  const sql = foreignKeySql(def, child, quoteIdentifier, database);
  return `${quoteIdentifier(child.database)}.${quoteIdentifier(child.name)}, ${sql}`;
}
