/** Function calls: the ordinary form, aggregates, and the functions that have a syntax of their own. */

import { isFunctionName } from '../../shared/expression/index.js';
import type { Aggregate, AggregateName, Expression, StoredCall } from './ast.js';
import { limitClause, orderByClause } from './clauses.js';
import type { Cursor } from './cursor.js';
import { castTarget } from './data-types.js';
import { afterInterval, call, expression, expressionFrom, Precedence } from './expressions.js';
import { intervalUnit, simpleUnit } from './intervals.js';
import { words } from './keywords.js';
import { textLiteral } from './literals.js';
import { asInOracle } from './oracle-expressions.js';
import { columnReference } from './primaries.js';
import { routineName } from './routines.js';
import { sequenceRead, sequenceWrite } from './sequences.js';
import { Token } from './tokens.js';
import { atWindowFunction, windowed, windowFunction } from './windows.js';

/** Keywords that call a function, with parentheses or without. */
export const NILADIC_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ['CURRENT_DATE', 'curdate'],
  ['CURRENT_TIME', 'curtime'],
  ['CURRENT_TIMESTAMP', 'now'],
  ['LOCALTIME', 'now'],
  ['LOCALTIMESTAMP', 'localtimestamp'],
  ['CURRENT_USER', 'current_user'],
  ['CURRENT_ROLE', 'current_role'],
  ['UTC_DATE', 'utc_date'],
  ['UTC_TIME', 'utc_time'],
  ['UTC_TIMESTAMP', 'utc_timestamp'],
]);

/** Keywords whose number of arguments is a matter of syntax. */
const FIXED_ARITIES = new Map(
  Object.entries({
    ASCII: 1,
    CHARSET: 1,
    DATE: 1,
    DAY: 1,
    HOUR: 1,
    MINUTE: 1,
    SECOND: 1,
    TIME: 1,
    YEAR: 1,
    LEFT: 2,
    MOD: 2,
    REPEAT: 2,
    RIGHT: 2,
    TRUNCATE: 2,
    IF: 3,
    REPLACE: 3,
    INSERT: 4,
  }),
);

const AGGREGATES = new Map(
  Object.entries<AggregateName>({
    COUNT: 'count',
    SUM: 'sum',
    AVG: 'avg',
    MIN: 'min',
    MAX: 'max',
    GROUP_CONCAT: 'group_concat',
    JSON_ARRAYAGG: 'json_arrayagg',
    JSON_OBJECTAGG: 'json_objectagg',
    BIT_AND: 'bit_and',
    BIT_OR: 'bit_or',
    BIT_XOR: 'bit_xor',
    STD: 'stddev_pop',
    STDDEV: 'stddev_pop',
    STDDEV_POP: 'stddev_pop',
    STDDEV_SAMP: 'stddev_samp',
    VARIANCE: 'var_pop',
    VAR_POP: 'var_pop',
    VAR_SAMP: 'var_samp',
  }),
);
const TAKE_DISTINCT = words('count sum avg min max group_concat json_arrayagg');

/** Functions with a syntax of their own that we do not run. */
const UNSUPPORTED = new Map([
  ...[...words('WEIGHT_STRING COLUMN_CREATE COLUMN_ADD COLUMN_GET')].map((name) => [name, name] as const),
]);

/** Each reads what stands between the parentheses. */
const SPECIAL_FORMS = new Map(
  Object.entries<(cursor: Cursor) => Expression>({
    CAST: cast,
    CONVERT: convert,
    CHAR: char,
    TRIM: trim,
    SUBSTRING: substring,
    SUBSTR: substring,
    MID: substring,
    POSITION: position,
    EXTRACT: extract,
    DATE_ADD: (cursor) => dateArithmetic(cursor, 'date_add', false),
    DATE_SUB: (cursor) => dateArithmetic(cursor, 'date_sub', false),
    ADDDATE: (cursor) => dateArithmetic(cursor, 'date_add', true),
    SUBDATE: (cursor) => dateArithmetic(cursor, 'date_sub', true),
    TIMESTAMPADD: timestampAdd,
    TIMESTAMPDIFF: timestampDiff,
    GET_FORMAT: getFormat,
    NEXTVAL: (cursor) => sequenceRead(cursor, 'nextval'),
    LASTVAL: (cursor) => sequenceRead(cursor, 'lastval'),
    SETVAL: sequenceWrite,
    ROW: (cursor) => ({ kind: 'row', items: [expression(cursor), nextArgument(cursor), ...restOfArguments(cursor)] }),
    DEFAULT: (cursor) => ({ kind: 'defaultOf', column: columnReference(cursor) }),
    VALUES: (cursor) => ({ kind: 'insertedValue', column: columnReference(cursor) }),
    VALUE: (cursor) => ({ kind: 'insertedValue', column: columnReference(cursor) }),
  }),
);

/** Reads a name, and the parentheses that follow it. */
export function functionCall(cursor: Cursor): Expression {
  cursor.refuse(UNSUPPORTED);
  if (atWindowFunction(cursor)) return windowFunction(cursor);
  const { word } = cursor;
  if (word === 'VALUES' && !cursor.inUpsert) throw cursor.error();
  const special = SPECIAL_FORMS.get(word);
  const aggregateName = AGGREGATES.get(word);
  const niladic = NILADIC_FUNCTIONS.get(word);
  const arity = FIXED_ARITIES.get(word);
  if (!special && !aggregateName && !niladic && !arity && !atBuiltIn(cursor)) return storedCall(cursor);
  const written = special || niladic || arity ? cursor.anyName() : cursor.identifier();
  const name = niladic ?? written.toLowerCase();

  cursor.expect('(');
  const result = cursor.withLifting(name.startsWith('vec_') ? 'operands' : 'vectors', (): Expression => {
    if (special) return special(cursor);
    if (aggregateName) return aggregate(cursor, aggregateName);
    return { kind: 'call', name, args: callArguments(cursor, arity) };
  });
  cursor.expect(')');
  if (cursor.is('OVER')) return windowed(cursor, result);
  return cursor.isOracle && result.kind === 'call' ? asInOracle(result) : result;
}

/** A built-in function hides a stored one of its name, unless that is called with its database. */
function atBuiltIn(cursor: Cursor): boolean {
  const { index } = cursor;
  const name = cursor.identifier().toLowerCase();
  cursor.moveTo(index);
  return isFunctionName(name) || name === 'vec_distance';
}

export function storedCall(cursor: Cursor): StoredCall {
  const routine = routineName(cursor, 'FUNCTION');
  cursor.program?.calls.push(routine);
  const args = cursor.withLifting('vectors', () => cursor.parenthesized(() => callArguments(cursor, undefined)));
  return { kind: 'storedCall', database: routine.database, name: routine.name, args };
}

function callArguments(cursor: Cursor, arity: number | undefined): Expression[] {
  if (arity === undefined) return cursor.is(')') ? [] : cursor.list(expression);
  return Array.from({ length: arity }, (_, index) => (index === 0 ? expression(cursor) : nextArgument(cursor)));
}

function nextArgument(cursor: Cursor): Expression {
  cursor.expect(',');
  return expression(cursor);
}

function restOfArguments(cursor: Cursor): Expression[] {
  return cursor.accept(',') ? cursor.list(expression) : [];
}

function aggregate(cursor: Cursor, name: AggregateName): Aggregate {
  const distinct = TAKE_DISTINCT.has(name) && cursor.acceptAny('DISTINCT', 'DISTINCTROW') !== undefined;
  if (name === 'json_objectagg') return { kind: 'aggregate', name, distinct, args: callArguments(cursor, 2) };
  if (name === 'group_concat' || name === 'json_arrayagg') {
    const args = name === 'group_concat' ? cursor.list(expression) : [expression(cursor)];
    const orderBy = orderByClause(cursor);
    const separator = name === 'group_concat' && cursor.accept('SEPARATOR') ? separatorText(cursor) : undefined;
    return {
      kind: 'aggregate',
      name,
      distinct,
      args,
      orderBy,
      separator,
      limit: cursor.withLifting('none', limitClause),
    };
  }
  if (!distinct) cursor.accept('ALL');
  if (name === 'count' && !distinct && cursor.accept('*')) return { kind: 'aggregate', name, distinct, args: [] };
  const args = name === 'count' && distinct ? cursor.list(expression) : [expression(cursor)];
  return { kind: 'aggregate', name, distinct, args };
}

function separatorText(cursor: Cursor): string {
  return cursor.kind === Token.bytes ? cursor.textOf(cursor.literal()) : cursor.string();
}

function cast(cursor: Cursor): Expression {
  const operand = expression(cursor);
  cursor.expect('AS');
  return { kind: 'cast', operand, target: castTarget(cursor) };
}

function convert(cursor: Cursor): Expression {
  const operand = expression(cursor);
  if (cursor.accept('USING')) return { kind: 'convert', operand, charset: cursor.charsetName() };
  cursor.expect(',');
  return { kind: 'cast', operand, target: castTarget(cursor) };
}

function char(cursor: Cursor): Expression {
  const operand: Expression = { kind: 'call', name: 'char', args: cursor.list(expression) };
  return cursor.accept('USING') ? { kind: 'convert', operand, charset: cursor.charsetName() } : operand;
}

function trim(cursor: Cursor): Expression {
  const side = cursor.acceptAny('BOTH', 'LEADING', 'TRAILING');
  const name = side === 'LEADING' ? 'ltrim' : side === 'TRAILING' ? 'rtrim' : 'trim';
  if (side && cursor.accept('FROM')) return call(name, expression(cursor));
  const first = expression(cursor);
  if (!side && !cursor.is('FROM')) return call(name, first);
  cursor.expect('FROM');
  return call(name, expression(cursor), first);
}

function substring(cursor: Cursor): Expression {
  const text = expression(cursor);
  const beforeLength = cursor.expectAny(',', 'FROM') === ',' ? ',' : 'FOR';
  const start = expression(cursor);
  return cursor.accept(beforeLength)
    ? call('substring', text, start, expression(cursor))
    : call('substring', text, start);
}

function position(cursor: Cursor): Expression {
  const needle = expressionFrom(cursor, Precedence.bitOr);
  cursor.expect('IN');
  return call('locate', needle, expression(cursor));
}

function extract(cursor: Cursor): Expression {
  const unit = intervalUnit(cursor);
  cursor.expect('FROM');
  return { ...call('extract', expression(cursor)), unit };
}

function dateArithmetic(cursor: Cursor, name: string, takesDays: boolean): Expression {
  const date = expression(cursor);
  cursor.expect(',');
  if (takesDays && !cursor.is('INTERVAL')) return { ...call(name, date, expression(cursor)), unit: 'day' };
  const interval = afterInterval(cursor);
  if (interval.kind !== 'interval') throw cursor.error();
  return { ...call(name, date, interval.amount), unit: interval.unit };
}

function timestampAdd(cursor: Cursor): Expression {
  const unit = simpleUnit(cursor);
  const amount = nextArgument(cursor);
  return { ...call('date_add', nextArgument(cursor), amount), unit };
}

function timestampDiff(cursor: Cursor): Expression {
  const unit = simpleUnit(cursor);
  return { ...call('timestampdiff', nextArgument(cursor), nextArgument(cursor)), unit };
}

function getFormat(cursor: Cursor): Expression {
  const kind = cursor.expectAny('DATE', 'TIME', 'DATETIME', 'TIMESTAMP');
  return call('get_format', textLiteral(kind, 'utf8mb3_general_ci'), nextArgument(cursor));
}
