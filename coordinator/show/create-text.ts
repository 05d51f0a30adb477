/** The text of SHOW CREATE. Clients parse it line by line, so it follows MariaDB's layout to the space. */

import { getCollation } from '../../shared/collation/index.js';
import { collationOf, typeToSql } from '../../shared/values/type-facts.js';
import type { FulltextLayout } from '../catalog/fulltext-layout.js';
import {
  type ColumnDef,
  type DatabaseDef,
  type Placement,
  PRIMARY,
  type TableDef,
  type VectorIndexDef,
} from '../catalog/index.js';
import { declaredIndexes, type IndexLayout, layoutOf } from '../catalog/layout.js';
import { foreignKeySql } from '../catalog/relations.js';
import { quoteIdentifier, quoteString, RESERVED } from '../parser/index.js';
import type { Settings } from '../session/context.js';
import { onUpdateSql, shownDefault } from './column-facts.js';
import { ENGINE } from './table-facts.js';

function quote(name: string, settings: Settings): string {
  if (!settings.quoteShowCreate && /^[a-z]\w*$/i.test(name) && !RESERVED.has(name.toUpperCase())) return name;
  return settings.ansiQuotes ? `"${name.replaceAll('"', '""')}"` : quoteIdentifier(name);
}

/** Joins the pieces that are present. */
function spaced(...pieces: (string | false | undefined)[]): string {
  return pieces.filter(Boolean).join(' ');
}

function commentClause(comment: string | undefined): string | undefined {
  return comment && `COMMENT ${quoteString(comment)}`;
}

/** Xpand's options go in its own kind of comment, which we run and MariaDB passes over. */
function xpandComment(...options: (string | false | undefined)[]): string | false {
  return options.some(Boolean) && `/*$ ${spaced(...options)} */`;
}

function placementOption({ placement }: TableDef, name: keyof Placement): string | false {
  return placement?.[name] !== undefined && `${name.toUpperCase()}=${placement[name]}`;
}

function charsetClause(collation: string): string {
  const charset = `CHARACTER SET ${getCollation(collation).charset.name}`;
  return collation === 'binary' ? charset : `${charset} COLLATE ${collation}`;
}

export function createDatabaseText(database: DatabaseDef, ifNotExists: boolean, settings: Settings): string {
  return spaced(
    'CREATE DATABASE',
    ifNotExists && '/*!32312 IF NOT EXISTS*/',
    quote(database.name, settings),
    `/*!40100 DEFAULT ${charsetClause(database.collation)} */`,
    commentClause(database.comment),
  );
}

/** `nextId` is the table's next AUTO_INCREMENT value, if it has such a column. */
export function createTableText(table: TableDef, nextId: bigint | undefined, settings: Settings): string {
  const lines = [
    ...layoutOf(table).visibleColumns.map((column) => columnLine(column, table, settings)),
    ...declaredIndexes(table).map((index) => indexLine(index, table, settings)),
    ...layoutOf(table).fulltext.map((index) => fulltextIndexLine(index, table, settings)),
    ...table.vectorIndexes.map((index) => vectorIndexLine(index, table, settings)),
    ...(table.foreignKeys ?? []).map((key) => foreignKeySql(key, table, (name) => quote(name, settings))),
    ...(table.checks ?? []).map(({ name, sql }) => `CONSTRAINT ${quote(name, settings)} CHECK (${sql})`),
  ];
  const options = spaced(
    `ENGINE=${ENGINE}`,
    nextId !== undefined && nextId > 1n && `AUTO_INCREMENT=${nextId}`,
    `DEFAULT CHARSET=${getCollation(table.collation).charset.name}`,
    table.collation !== 'binary' && `COLLATE=${table.collation}`,
    table.comment && `COMMENT=${quoteString(table.comment)}`,
    xpandComment(
      table.primary.name !== PRIMARY && placementOption(table, 'distribute'),
      placementOption(table, 'replicas'),
      placementOption(table, 'slices'),
    ),
  );
  const body = `CREATE TABLE ${quote(table.name, settings)} (\n  ${lines.join(',\n  ')}\n)`;
  return spaced(body, !settings.sqlMode.has('NO_TABLE_OPTIONS') && options);
}

function columnLine(column: ColumnDef, table: TableDef, settings: Settings): string {
  const collation = collationOf(column.type);
  const defaultSql = shownDefault(column, settings.timeZone);
  const onUpdate = onUpdateSql(column);
  const { generated } = column;
  const withOptions = !settings.sqlMode.has('NO_FIELD_OPTIONS');
  return spaced(
    quote(column.name, settings),
    column.type.kind === 'date' && settings.sqlMode.has('ORACLE') ? 'mariadb_schema.date' : typeToSql(column.type),
    collation !== undefined && collation !== table.collation && charsetClause(collation),
    generated && `GENERATED ALWAYS AS (${generated.sql}) ${generated.stored ? 'STORED' : 'VIRTUAL'}`,
    !generated && (column.nullable ? column.type.kind === 'timestamp' && 'NULL' : 'NOT NULL'),
    !generated && defaultSql && `DEFAULT ${defaultSql}`,
    withOptions && onUpdate && `ON UPDATE ${onUpdate}`,
    withOptions && column.autoIncrement && 'AUTO_INCREMENT',
    withOptions && xpandComment(column.autoUnique && 'AUTO_UNIQUE'),
    column.invisible && 'INVISIBLE',
    commentClause(column.comment),
    column.checkSql && `CHECK (${column.checkSql})`,
  );
}

function indexLine({ def, unique, parts }: IndexLayout, table: TableDef, settings: Settings): string {
  const columns = parts.map(({ position, prefix, descending }) =>
    spaced(
      quote(table.columns[position]!.name, settings) + (prefix === undefined ? '' : `(${prefix})`),
      descending && 'DESC',
    ),
  );
  return spaced(
    def.name === PRIMARY ? 'PRIMARY KEY' : spaced(unique && 'UNIQUE', 'KEY', quote(def.name, settings)),
    `(${columns.join(',')})`,
    !settings.sqlMode.has('NO_KEY_OPTIONS') && spaced(def.long && 'USING HASH', commentClause(def.comment)),
    def === table.primary && def.name === PRIMARY && xpandComment(placementOption(table, 'distribute')),
  );
}

function fulltextIndexLine({ def, positions }: FulltextLayout, table: TableDef, settings: Settings): string {
  const columns = positions.map((position) => quote(table.columns[position]!.name, settings));
  return spaced(
    `FULLTEXT KEY ${quote(def.name, settings)} (${columns.join(',')})`,
    !settings.sqlMode.has('NO_KEY_OPTIONS') && commentClause(def.comment),
  );
}

function vectorIndexLine(index: VectorIndexDef, table: TableDef, settings: Settings): string {
  const column = table.columns[layoutOf(table).positionOf(index.column)]!;
  return spaced(
    `VECTOR KEY ${quote(index.name, settings)} (${quote(column.name, settings)})`,
    commentClause(index.comment),
    ...index.declared.map(({ name, value }) => `${quote(name, settings)}=${quoteString(value)}`),
  );
}
