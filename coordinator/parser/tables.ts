/** What FROM names: tables, derived tables and joins. */

import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { DerivedTable, Join, TableExpression } from './ast.js';
import { tableSource } from './clauses.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';
import { atJsonTable, jsonTable } from './json-table.js';
import { atSubquery, columnNames, subquery } from './queries.js';

type JoinOperator = Pick<Join, 'type' | 'natural' | 'straight'>;

const COMMA: JoinOperator = { type: 'inner', natural: false, straight: false };

/** A comma joins more loosely than any JOIN. */
export function tableReferences(cursor: Cursor): TableExpression {
  let tables = tableReference(cursor);
  while (cursor.accept(',')) {
    const next = tableReference(cursor);
    tables = (mayLookBack(next) ? joinedToFirst : joinOf)(tables, COMMA, next);
  }
  return tables;
}

/** A JSON_TABLE sees the tables before a comma, so those are joined first. That changes no inner or left join. */
function mayLookBack(tables: TableExpression): boolean {
  let hasJsonTable = false;
  let first = tables;
  for (; first.kind === 'join' && !first.parenthesized; first = first.left) {
    if (first.type === 'right' || first.natural) return false;
    hasJsonTable ||= first.right.kind === 'jsonTable';
  }
  return hasJsonTable || first.kind === 'jsonTable';
}

function tableReference(cursor: Cursor): TableExpression {
  const outer = cursor.descend();
  let tables = tableFactor(cursor);
  for (let operator = joinOperator(cursor); operator; operator = joinOperator(cursor)) {
    tables = joined(cursor, tables, operator);
  }
  cursor.ascend(outer);
  return tables;
}

function joined(cursor: Cursor, left: TableExpression, operator: JoinOperator): TableExpression {
  if (operator.natural) return joinOf(left, operator, tableFactor(cursor));
  // In `a JOIN b JOIN c ON x ON y`, only the last ON shows that the second join lies inside the first.
  const right = tableReference(cursor);
  if (cursor.accept('ON')) return { ...joinOf(left, operator, right), on: cursor.withLifting('operands', expression) };
  if (cursor.accept('USING')) return { ...joinOf(left, operator, right), using: columnNames(cursor) };
  if (operator.type !== 'inner') throw cursor.error();
  return joinedToFirst(left, operator, right);
}

/** `a JOIN b JOIN c ON x` is `(a JOIN b) JOIN c ON x`. */
function joinedToFirst(left: TableExpression, operator: JoinOperator, right: TableExpression): Join {
  if (right.kind !== 'join' || right.parenthesized) return joinOf(left, operator, right);
  return withinLimit({ ...right, left: joinedToFirst(left, operator, right.left) });
}

function joinOf(left: TableExpression, operator: JoinOperator, right: TableExpression): Join {
  return withinLimit({ kind: 'join', ...operator, left, right, on: undefined, using: undefined, parenthesized: false });
}

function withinLimit(join: Join): Join {
  const count = (tables: TableExpression): number =>
    tables.kind === 'join' ? count(tables.left) + count(tables.right) : 1;
  if (count(join) > limits.tablesPerJoin) throw errors.tooManyTables(limits.tablesPerJoin);
  return join;
}

function joinOperator(cursor: Cursor): JoinOperator | undefined {
  if (cursor.accept('STRAIGHT_JOIN')) return { ...COMMA, straight: true };
  const natural = cursor.accept('NATURAL');
  const side = cursor.acceptAny('LEFT', 'RIGHT');
  if (side) cursor.accept('OUTER');
  else if (!(cursor.accept('INNER') || natural || cursor.accept('CROSS') || cursor.is('JOIN'))) return undefined;
  cursor.expect('JOIN');
  return { type: side === 'LEFT' ? 'left' : side ? 'right' : 'inner', natural, straight: false };
}

function tableFactor(cursor: Cursor): TableExpression {
  if (atSubquery(cursor)) return derivedTable(cursor);
  if (atJsonTable(cursor)) return jsonTable(cursor);
  const closing = cursor.accept('(') ? ')' : cursor.acceptPair('{', 'OJ') ? '}' : undefined;
  if (!closing) return tableSource(cursor);
  const tables = tableReferences(cursor);
  cursor.expect(closing);
  return tables.kind === 'join' ? { ...tables, parenthesized: true } : tables;
}

function derivedTable(cursor: Cursor): DerivedTable {
  const query = subquery(cursor);
  cursor.acceptAny('AS', '=');
  const alias = cursor.identifier();
  return { kind: 'derived', query, alias, columns: cursor.is('(') ? columnNames(cursor) : undefined };
}
