/** Queries: SELECT, WITH, VALUES and the set operations. */

import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type {
  Compound,
  LockClause,
  Query,
  Select,
  SelectItem,
  SetOperator,
  TableExpression,
  TableValues,
  With,
} from './ast.js';
import {
  labelledExpression,
  limitClause,
  lowerCase,
  orderByClause,
  orderItem,
  selectList,
  waitClause,
  whereClause,
} from './clauses.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';
import { words } from './keywords.js';
import { target } from './locals.js';
import { tableReferences } from './tables.js';
import { Token } from './tokens.js';
import { windowClause } from './windows.js';

/** Advice on caching, locking order and temporary tables, none of which can change a result. */
const ADVICE = words('HIGH_PRIORITY SQL_SMALL_RESULT SQL_BIG_RESULT SQL_BUFFER_RESULT SQL_CACHE SQL_NO_CACHE');
/** What may follow a query in parentheses, if it is the start of a longer one. */
const CONTINUATIONS = words(') UNION EXCEPT MINUS INTERSECT ORDER LIMIT OFFSET FETCH FOR LOCK');
const STAR: readonly SelectItem[] = [{ kind: 'star', table: undefined }];

export function selectStatement(cursor: Cursor): Query {
  const outermost: Cursor['outermost'] = { selectCount: 0 };
  cursor.outermost = outermost;
  return { ...query(cursor), countsRows: outermost.countsRows, into: outermost.into };
}

export function query(cursor: Cursor): Query {
  const outer = cursor.descend();
  const tables = withClause(cursor);
  const body = compound(cursor, intersection, 'UNION', 'EXCEPT');
  const orderBy = orderByClause(cursor);
  const limit = limitClause(cursor, true);
  if (cursor.is('PROCEDURE')) throw errors.notSupported('SELECT … PROCEDURE');
  intoClause(cursor);
  const lock = lockClause(cursor);
  intoClause(cursor);
  cursor.ascend(outer);

  // Ordering or limiting the result of a LIMIT makes that result a table of its own.
  const isApart = (body.limit && (limit || orderBy.length > 0)) || (body.with && tables);
  const inner = isApart ? selectAll({ kind: 'compound', first: body, steps: [] }) : body;
  return {
    ...inner,
    with: tables ?? inner.with,
    orderBy: orderBy.length > 0 ? orderBy : inner.orderBy,
    limit: limit ?? inner.limit,
    lock: lock ?? inner.lock,
  };
}

/** A query in parentheses, inside another statement or an expression. */
export function subquery(cursor: Cursor): Query {
  const { outermost } = cursor;
  cursor.outermost = undefined;
  const inner = cursor.parenthesized(() => cursor.withLifting('vectors', query));
  cursor.outermost = outermost;
  return inner;
}

/** Whether a parenthesis opens here that holds a query and nothing else: `((SELECT 1) UNION …)`, but not `((SELECT 1) + 1)`. */
export function atSubquery(cursor: Cursor): boolean {
  let opened = 0;
  while (opened <= limits.nestingDepth && cursor.peek(opened) === '(') opened++;
  if (opened === 0) return false;
  const first = cursor.peek(opened);
  if (first !== 'SELECT' && first !== 'WITH' && (first !== 'VALUES' || cursor.inUpsert)) return false;
  for (let ahead = opened, depth = opened; opened > 1 && cursor.peekKind(ahead) !== Token.end; ahead++) {
    const word = cursor.peek(ahead);
    if (word === '(') depth++;
    if (word !== ')' || --depth >= opened) continue;
    if (!CONTINUATIONS.has(cursor.peek(ahead + 1))) return false;
    opened--;
  }
  return true;
}

export function columnNames(cursor: Cursor): string[] {
  return cursor.parenthesized(() => cursor.list(() => cursor.identifier()));
}

function withClause(cursor: Cursor): With | undefined {
  if (!cursor.accept('WITH')) return undefined;
  const recursive = cursor.accept('RECURSIVE');
  const tables = cursor.list(() => {
    const name = cursor.identifier();
    const columns = cursor.is('(') ? columnNames(cursor) : undefined;
    cursor.expect('AS');
    const first = cursor.index;
    const definition = { name, columns, query: subquery(cursor), tokenCount: cursor.index - first };
    if (cursor.is('CYCLE')) throw errors.notSupported('CYCLE … RESTRICT');
    return definition;
  });
  if (tables.length > limits.commonTablesPerClause) throw errors.tooManyCommonTables();
  return { recursive, tables };
}

/** INTERSECT binds more tightly than UNION and EXCEPT. */
function intersection(cursor: Cursor): Query {
  return compound(cursor, member, 'INTERSECT');
}

function compound(cursor: Cursor, operand: (cursor: Cursor) => Query, ...operators: Uppercase<SetOperator>[]): Query {
  const first = operand(cursor);
  const steps: Compound['steps'][number][] = [];
  const takesMinus = cursor.isOracle && operators.includes('EXCEPT');
  const operator = () => (takesMinus && cursor.accept('MINUS') ? 'EXCEPT' : cursor.acceptAny(...operators));
  for (let word = operator(); word; word = operator()) {
    // However many unions follow each other, they make one step of a plan.
    if (word !== 'UNION') cursor.deepen();
    const all = cursor.acceptAny('ALL', 'DISTINCT') === 'ALL';
    steps.push({ operator: lowerCase(word), all, query: operand(cursor) });
  }
  return steps.length > 0 ? selectAll({ kind: 'compound', first, steps }) : first;
}

function member(cursor: Cursor): Query {
  if (cursor.is('(')) return cursor.parenthesized(query);
  return cursor.is('VALUES') ? selectAll(cursor.withLifting('none', tableValues)) : selectBody(cursor);
}

function tableValues(cursor: Cursor): TableValues {
  cursor.expect('VALUES');
  const row = <Item>(item: (cursor: Cursor) => Item) =>
    cursor.parenthesized(() => {
      if (cursor.is(')')) throw errors.emptyValuesRow();
      return cursor.list(item);
    });
  const first = row(labelledExpression);
  const rows = [
    first.map((item) => item.expression),
    ...(cursor.accept(',') ? cursor.list(() => row(expression)) : []),
  ];
  if (rows.some(({ length }) => length !== first.length)) throw errors.unequalValuesRows();
  return { kind: 'values', rows, labels: first.map((item) => item.label) };
}

function selectAll(from: TableExpression): Select {
  return { ...selectOf(STAR), from };
}

function selectBody(cursor: Cursor): Select {
  cursor.expect('SELECT');
  const options = selectOptions(cursor);
  const items = selectList(cursor);
  intoClause(cursor);
  const from = cursor.accept('FROM') && !cursor.accept('DUAL') ? tableReferences(cursor) : undefined;
  const where = whereClause(cursor);
  const groupBy = cursor.acceptPhrase('GROUP', 'BY') ? cursor.list(orderItem) : [];
  const rollup = groupBy.length > 0 && rollupClause(cursor);
  const having = cursor.accept('HAVING') ? expression(cursor) : undefined;
  return { ...selectOf(items), ...options, from, where, groupBy, rollup, having, windows: windowClause(cursor) };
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

function selectOptions(cursor: Cursor): Pick<Select, 'distinct' | 'straight'> {
  const { outermost } = cursor;
  const isFirst = outermost !== undefined && outermost.selectCount++ === 0;
  let straight = false;
  let distinct = false;
  let all = false;
  for (;;) {
    if (cursor.acceptAny('DISTINCT', 'DISTINCTROW', 'UNIQUE')) distinct = true;
    else if (cursor.accept('ALL')) all = true;
    else if (cursor.accept('STRAIGHT_JOIN')) straight = true;
    else if (isFirst && cursor.accept('SQL_CALC_FOUND_ROWS')) outermost.countsRows = true;
    else if (cursor.is('SQL_CALC_FOUND_ROWS')) throw errors.misplacedOption(cursor.word);
    else if (ADVICE.has(cursor.word)) cursor.advance();
    else if (distinct && all) throw errors.wrongUsage('ALL', 'DISTINCT');
    else return { distinct, straight };
  }
}

function rollupClause(cursor: Cursor): boolean {
  if (cursor.acceptPair('WITH', 'CUBE')) throw errors.notSupported('WITH CUBE');
  return cursor.acceptPair('WITH', 'ROLLUP');
}

function intoClause(cursor: Cursor): void {
  const { outermost } = cursor;
  if (!outermost || outermost.into || !cursor.accept('INTO')) return;
  if (cursor.is('OUTFILE') || cursor.is('DUMPFILE')) throw errors.notSupported(`SELECT … INTO ${cursor.word}`);
  outermost.into = cursor.list(target);
}

function lockClause(cursor: Cursor): LockClause | undefined {
  let mode: LockClause['mode'];
  if (cursor.acceptPhrase('FOR', 'UPDATE')) mode = 'exclusive';
  else if (cursor.acceptPhrase('LOCK', 'IN', 'SHARE', 'MODE')) mode = 'shared';
  else return undefined;
  const skipLocked = cursor.acceptPhrase('SKIP', 'LOCKED');
  return { mode, skipLocked, waitSeconds: skipLocked ? undefined : waitClause(cursor) };
}
