/** INSERT, REPLACE, UPDATE and DELETE. */
import { errors } from '../../shared/errors/index.js';
import type { Assignment, ColumnValue, DefaultKeyword, Delete, Insert, SelectItem, TableName, Update } from './ast.js';
import { countOnlyLimit, orderByClause, refusePartition, selectList, tableSource, whereClause } from './clauses.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';
import { words } from './keywords.js';
import { columnReference, literalValue } from './primaries.js';
import { atSubquery, query } from './queries.js';
import { tableReferences } from './tables.js';
import { Token } from './tokens.js';

/** These show that the VALUES of an INSERT were the start of a query. */
const AFTER_QUERY_MEMBER = words('UNION EXCEPT INTERSECT ORDER LIMIT');

export const DEFAULT_KEYWORD: DefaultKeyword = { kind: 'default' };

export function insert(cursor: Cursor): Insert {
  const replace = cursor.advance() === 'REPLACE';
  // Priorities only concern table locks, which rows here never wait for.
  cursor.acceptAny('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED');
  const ignore = !replace && cursor.accept('IGNORE');
  cursor.accept('INTO');
  const table = cursor.tableName();
  refusePartition(cursor);
  const { columns, source } = insertSource(cursor);

  let onDuplicate: Assignment[] | undefined;
  if (!replace && cursor.acceptPhrase('ON', 'DUPLICATE', 'KEY', 'UPDATE')) {
    cursor.accept('SET');
    cursor.inUpsert = true;
    onDuplicate = assignments(cursor);
    cursor.inUpsert = false;
  }
  return { kind: 'insert', replace, ignore, table, columns, source, onDuplicate, returning: returningClause(cursor) };
}

function insertSource(cursor: Cursor): Pick<Insert, 'columns' | 'source'> {
  if (cursor.accept('SET')) {
    const pairs = assignments(cursor);
    const row = pairs.map(({ value }) => value);
    return { columns: pairs.map(({ column }) => column), source: { kind: 'values', rows: [row] } };
  }
  const listsColumns = cursor.is('(') && cursor.peek() !== '(' && !atSubquery(cursor);
  const columns = listsColumns
    ? cursor.parenthesized(() => (cursor.is(')') ? undefined : cursor.list(columnReference)))
    : undefined;
  const { index, parameterCount } = cursor;
  const liftedCount = cursor.lifted.length;
  if (cursor.acceptAny('VALUES', 'VALUE')) {
    const rows = cursor.withLifting('operands', valueRows);
    if (!AFTER_QUERY_MEMBER.has(cursor.word)) return { columns, source: { kind: 'values', rows } };
    if (cursor.rowsAhead) throw errors.notSupported(`${cursor.word} after a long list of VALUES`);
    cursor.moveTo(index);
    cursor.parameterCount = parameterCount;
    cursor.lifted.length = liftedCount;
  }
  return { columns, source: query(cursor) };
}

function valueRows(cursor: Cursor): ColumnValue[][] {
  const ahead = cursor.rowsAhead;
  if (ahead?.first !== cursor.index) return cursor.list(valueRow);
  cursor.moveTo(ahead.next);
  return ahead.rows.concat(cursor.list(valueRow));
}

export function valueRow(cursor: Cursor): ColumnValue[] {
  cursor.expect('(');
  const row = cursor.is(')') ? [] : cursor.list(columnValue);
  cursor.expect(')');
  return row;
}

function columnValue(cursor: Cursor): ColumnValue {
  // Nearly every value of a bulk load is a lone literal.
  if (cursor.kind >= Token.integer) {
    const next = cursor.peek();
    if (next === ',' || next === ')') return literalValue(cursor);
  }
  if (cursor.is('IGNORE')) throw errors.notSupported('IGNORE as a value');
  if (!cursor.is('DEFAULT') || cursor.peek() === '(') return expression(cursor);
  cursor.advance();
  return DEFAULT_KEYWORD;
}

export function assignments(cursor: Cursor): Assignment[] {
  return cursor.list(() => {
    const column = columnReference(cursor);
    cursor.expectAny('=', ':=');
    return { column, value: cursor.withLifting('operands', columnValue) };
  });
}

function returningClause(cursor: Cursor): SelectItem[] | undefined {
  return cursor.accept('RETURNING') ? selectList(cursor) : undefined;
}

export function update(cursor: Cursor): Update {
  cursor.expect('UPDATE');
  cursor.accept('LOW_PRIORITY');
  const ignore = cursor.accept('IGNORE');
  const target = tableReferences(cursor);
  cursor.expect('SET');
  return {
    kind: 'update',
    ignore,
    target,
    assignments: assignments(cursor),
    where: whereClause(cursor),
    orderBy: orderByClause(cursor),
    limit: countOnlyLimit(cursor),
  };
}

export function deleteStatement(cursor: Cursor): Delete {
  cursor.expect('DELETE');
  let ignore = false;
  while (cursor.is('LOW_PRIORITY') || cursor.is('QUICK') || cursor.is('IGNORE')) {
    if (cursor.advance() === 'IGNORE') ignore = true;
  }
  if (cursor.acceptPair('HISTORY', 'FROM')) throw errors.notSupported('DELETE HISTORY');
  const { target, tables } = deletedTables(cursor);
  return {
    kind: 'delete',
    ignore,
    target,
    tables,
    where: whereClause(cursor),
    orderBy: orderByClause(cursor),
    limit: countOnlyLimit(cursor),
    returning: tables ? undefined : returningClause(cursor),
  };
}

/** `FROM t`, `a, b FROM …`, or `FROM a, b USING …`. */
function deletedTables(cursor: Cursor): Pick<Delete, 'target' | 'tables'> {
  const keyword = cursor.accept('FROM') ? 'USING' : 'FROM';
  const first = cursor.index;
  const tables = cursor.list(starredTable);
  if (keyword === 'USING' && tables.length === 1 && !cursor.is('USING')) {
    cursor.moveTo(first);
    return { target: tableSource(cursor) };
  }
  cursor.expect(keyword);
  return { tables, target: tableReferences(cursor) };
}

/** A table's name, which may end in `.*`. */
function starredTable(cursor: Cursor): TableName {
  const table =
    cursor.peek() === '.' && cursor.peek(2) === '*'
      ? { database: undefined, name: cursor.identifier() }
      : cursor.tableName();
  cursor.acceptPair('.', '*');
  return table;
}
