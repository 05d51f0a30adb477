/** FOREIGN KEY and CHECK, on a table or on a column. */
import type { Expression, ForeignKeyDefinition, IndexColumn, IndexDefinition, TableElements } from './ast.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';

/** The parts of a table's definition, while they are being read. */
export type Elements = { readonly [Part in keyof TableElements]: TableElements[Part][number][] };

export function noElements(): Elements {
  return { columns: [], indexes: [], foreignKeys: [], checks: [] };
}

export function wholeColumn(name: string): IndexColumn {
  return { name, prefix: undefined, descending: false };
}

export function keyOn(type: IndexDefinition['type'], columns: readonly string[], name?: string): IndexDefinition {
  return { type, name, ifNotExists: false, columns: columns.map(wholeColumn), comment: undefined, options: [] };
}

/** An expression in parentheses that is kept with the table, and so keeps its literals. */
export function storedExpression(cursor: Cursor): Expression {
  return cursor.parenthesized(() => cursor.withLifting('none', expression));
}

/** Reads on from after FOREIGN KEY. */
export function foreignKey(cursor: Cursor, constraintName: string | undefined, into: Elements): void {
  const ifNotExists = cursor.acceptPhrase('IF', 'NOT', 'EXISTS');
  const indexName = cursor.atIdentifier() ? cursor.identifier() : undefined;
  const columns = cursor.parenthesized(() => cursor.list(keyColumn));
  references(cursor, { name: constraintName ?? indexName, ifNotExists, columns }, into);
}

function keyColumn(cursor: Cursor): string {
  const name = cursor.identifier();
  cursor.acceptAny('ASC', 'DESC');
  return name;
}

/** Reads the REFERENCES clause. The key's index takes its place among the others, should it be needed. */
export function references(
  cursor: Cursor,
  key: Pick<ForeignKeyDefinition, 'name' | 'ifNotExists' | 'columns'>,
  into: Elements,
): void {
  cursor.expect('REFERENCES');
  const parent = cursor.tableName();
  const parentColumns = cursor.is('(')
    ? cursor.parenthesized(() => cursor.list(() => cursor.identifier()))
    : key.columns;
  if (cursor.accept('MATCH')) cursor.expectAny('FULL', 'PARTIAL', 'SIMPLE');
  const actions = new Map<string, ForeignKeyDefinition['onDelete']>();
  while (cursor.accept('ON')) {
    if (actions.has(cursor.word)) throw cursor.error();
    actions.set(cursor.expectAny('DELETE', 'UPDATE'), referentialAction(cursor));
  }
  const index: IndexDefinition = { ...keyOn('plain', key.columns, key.name), implicit: true };
  into.indexes.push(index);
  into.foreignKeys.push({
    ...key,
    index,
    parent,
    parentColumns,
    onDelete: actions.get('DELETE') ?? 'RESTRICT',
    onUpdate: actions.get('UPDATE') ?? 'RESTRICT',
  });
}

/** SET DEFAULT is read as RESTRICT, as MariaDB reads it. */
function referentialAction(cursor: Cursor): ForeignKeyDefinition['onDelete'] {
  if (cursor.acceptPhrase('NO', 'ACTION')) return 'NO ACTION';
  if (!cursor.accept('SET')) return cursor.expectAny('RESTRICT', 'CASCADE');
  return cursor.expectAny('NULL', 'DEFAULT') === 'NULL' ? 'SET NULL' : 'RESTRICT';
}
