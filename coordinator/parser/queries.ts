/** SELECT. */
import { errors } from '../../shared/errors/index.js';
import type { LockClause, OrderItem, Query, Select, SelectItem } from './ast.js';
import { limitClause, orderByClause, orderItem, selectList, tableSource, waitClause, whereClause } from './clauses.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';
import { words } from './keywords.js';

/** Advice on caching, locking order and temporary tables, none of which can change a result. */
const ADVICE = words(
  'HIGH_PRIORITY STRAIGHT_JOIN SQL_SMALL_RESULT SQL_BIG_RESULT SQL_BUFFER_RESULT SQL_CACHE SQL_NO_CACHE',
);
const UNSUPPORTED_STARTS = new Map([
  ['WITH', 'common table expressions'],
  ['VALUES', 'table value constructors'],
]);
const UNSUPPORTED_CLAUSES = new Map([
  ['INTO', 'SELECT … INTO'],
  ['WINDOW', 'window functions'],
  ['PROCEDURE', 'SELECT … PROCEDURE'],
  ['UNION', 'UNION'],
  ['EXCEPT', 'EXCEPT'],
  ['INTERSECT', 'INTERSECT'],
]);

export function query(cursor: Cursor): Query {
  const outer = cursor.descend();
  cursor.refuse(UNSUPPORTED_STARTS);
  const body = cursor.is('(') ? cursor.parenthesized(query) : selectBody(cursor);
  cursor.refuse(UNSUPPORTED_CLAUSES);
  const orderBy = orderByClause(cursor);
  const limit = limitClause(cursor);
  cursor.refuse(UNSUPPORTED_CLAUSES);
  const lock = lockClause(cursor);
  cursor.refuse(UNSUPPORTED_CLAUSES);
  cursor.ascend(outer);

  // Ordering or limiting the result of a LIMIT makes that result a table of its own.
  if (body.limit && (limit || orderBy.length > 0)) throw errors.notSupported('derived tables');
  return {
    ...body,
    orderBy: orderBy.length > 0 ? orderBy : body.orderBy,
    limit: limit ?? body.limit,
    lock: lock ?? body.lock,
  };
}

function selectBody(cursor: Cursor): Select {
  cursor.expect('SELECT');
  const distinct = selectOptions(cursor);
  const items = selectList(cursor);
  cursor.refuse(UNSUPPORTED_CLAUSES);
  const from = cursor.accept('FROM') && !cursor.accept('DUAL') ? tableSource(cursor) : undefined;
  const where = whereClause(cursor);
  const groupBy = groupByClause(cursor);
  const having = cursor.accept('HAVING') ? expression(cursor) : undefined;
  return { ...selectOf(items), distinct, from, where, groupBy, having };
}

/** A SELECT of these items, with no clause. */
export function selectOf(items: readonly SelectItem[]): Select {
  return {
    kind: 'select',
    distinct: false,
    items,
    from: undefined,
    where: undefined,
    groupBy: [],
    having: undefined,
    orderBy: [],
    limit: undefined,
    lock: undefined,
  };
}

/** Returns whether DISTINCT is among them. */
function selectOptions(cursor: Cursor): boolean {
  let distinct = false;
  let all = false;
  for (;;) {
    if (cursor.acceptAny('DISTINCT', 'DISTINCTROW', 'UNIQUE')) distinct = true;
    else if (cursor.accept('ALL')) all = true;
    else if (cursor.is('SQL_CALC_FOUND_ROWS')) throw errors.notSupported(cursor.word);
    else if (ADVICE.has(cursor.word)) cursor.advance();
    else if (distinct && all) throw errors.wrongUsage('ALL', 'DISTINCT');
    else return distinct;
  }
}

function groupByClause(cursor: Cursor): OrderItem[] {
  if (!cursor.acceptPhrase('GROUP', 'BY')) return [];
  const items = cursor.list(orderItem);
  if (cursor.accept('WITH')) throw errors.notSupported(`WITH ${cursor.expectAny('ROLLUP', 'CUBE')}`);
  return items;
}

function lockClause(cursor: Cursor): LockClause | undefined {
  let mode: LockClause['mode'];
  if (cursor.acceptPhrase('FOR', 'UPDATE')) mode = 'exclusive';
  else if (cursor.acceptPhrase('LOCK', 'IN', 'SHARE', 'MODE')) mode = 'shared';
  else return undefined;
  const skipLocked = cursor.acceptPhrase('SKIP', 'LOCKED');
  return { mode, skipLocked, waitSeconds: skipLocked ? undefined : waitClause(cursor) };
}
