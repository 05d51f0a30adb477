/** The operands of expressions: literals, names, variables, CASE and parentheses. */
import { errors } from '../../shared/errors/index.js';
import type { Case, ColumnReference, Expression, SystemVariable, VariableScope } from './ast.js';
import { functionCall, NILADIC_FUNCTIONS, storedCall } from './calls.js';
import type { Cursor } from './cursor.js';
import { call, expression } from './expressions.js';
import { FALSE_LITERAL, NULL_LITERAL, TRUE_LITERAL, temporalLiteral } from './literals.js';
import { acceptLocal } from './locals.js';
import { matchAgainst } from './match.js';
import { afterColon, oracleName, schemaCall } from './oracle-expressions.js';
import { atSubquery, subquery } from './queries.js';
import { sequenceRead } from './sequences.js';
import { Token } from './tokens.js';

const TEMPORAL_KEYWORDS = new Map<string, 'date' | 'time' | 'datetime'>([
  ['DATE', 'date'],
  ['TIME', 'time'],
  ['TIMESTAMP', 'datetime'],
]);
const ODBC_TEMPORAL_KEYWORDS = new Map<string, 'date' | 'time' | 'datetime'>([
  ['D', 'date'],
  ['T', 'time'],
  ['TS', 'datetime'],
]);
const SCOPES = new Map<string, VariableScope>([
  ['GLOBAL', 'global'],
  ['SESSION', 'session'],
  ['LOCAL', 'session'],
]);

export function primary(cursor: Cursor): Expression {
  if (cursor.kind >= Token.integer) return literalValue(cursor);
  if (cursor.kind === Token.userVariable) return userVariable(cursor);
  switch (cursor.word) {
    case '(':
      return parenthesizedOrRow(cursor);
    case '?':
      return cursor.placeholder();
    case ':':
      return afterColon(cursor);
    case '@@':
      return systemVariable(cursor);
    case '{':
      return odbcEscape(cursor);
    case 'NULL':
    case '\\N':
      cursor.advance();
      return NULL_LITERAL;
    case 'TRUE':
    case 'FALSE':
      return cursor.advance() === 'TRUE' ? TRUE_LITERAL : FALSE_LITERAL;
    case 'CASE':
      return cursor.withLifting('vectors', caseExpression);
    case 'MATCH':
      return matchAgainst(cursor);
    case 'EXISTS':
      cursor.advance();
      return { kind: 'exists', query: subquery(cursor) };
    default:
      return named(cursor);
  }
}

function parenthesizedOrRow(cursor: Cursor): Expression {
  if (atSubquery(cursor)) return { kind: 'subquery', query: subquery(cursor) };
  cursor.advance();
  const items = cursor.list(expression);
  cursor.expect(')');
  return items.length === 1 ? items[0]! : { kind: 'row', items };
}

function named(cursor: Cursor): Expression {
  const next = cursor.peek();
  if (next === '(') return functionCall(cursor);
  const niladic = NILADIC_FUNCTIONS.get(cursor.word);
  if (niladic) {
    cursor.advance();
    return call(niladic);
  }
  const temporal = TEMPORAL_KEYWORDS.get(cursor.word);
  if (temporal && cursor.peekKind() === Token.string) {
    cursor.advance();
    return temporalLiteral(temporal, cursor.string());
  }
  if (next === 'VALUE') {
    if (cursor.acceptPhrase('NEXT', 'VALUE', 'FOR')) return sequenceRead(cursor, 'nextval');
    if (cursor.acceptPhrase('PREVIOUS', 'VALUE', 'FOR')) return sequenceRead(cursor, 'lastval');
  }
  if (next === '.' && cursor.peek(3) === '(') return schemaCall(cursor) ?? storedCall(cursor);
  return acceptLocal(cursor) ?? (cursor.isOracle ? oracleName(cursor) : columnReference(cursor));
}

export function columnReference(cursor: Cursor): ColumnReference {
  let database: string | undefined;
  let table: string | undefined;
  let name = cursor.identifier();
  while (database === undefined && cursor.accept('.')) [database, table, name] = [table, name, cursor.identifier()];
  return { kind: 'column', database, table, name };
}

/** Under EMPTY_STRING_IS_NULL no string is lifted, as its value decides what it is. */
export function literalValue(cursor: Cursor): Expression {
  if (cursor.kind !== Token.string || !cursor.tokens.dialect.sqlMode.has('EMPTY_STRING_IS_NULL'))
    return cursor.operand();
  const text = cursor.literal();
  return cursor.textOf(text) === '' ? NULL_LITERAL : text;
}

function userVariable(cursor: Cursor): Expression {
  const name = cursor.userVariableName();
  if (!cursor.accept(':=')) return { kind: 'userVariable', name };
  cursor.assignsUserVariables = true;
  return { kind: 'assignVariable', name, value: cursor.withLifting('vectors', expression) };
}

/** Passes GLOBAL, SESSION or LOCAL, if one is here. */
export function scopeKeyword(cursor: Cursor): VariableScope | undefined {
  const scope = SCOPES.get(cursor.word);
  if (scope) cursor.advance();
  return scope;
}

/** `@@name` or `@@scope.name`. */
export function systemVariable(cursor: Cursor): SystemVariable {
  cursor.expect('@@');
  const first = cursor.anyName();
  const scope = cursor.is('.') ? SCOPES.get(first.toUpperCase()) : undefined;
  if (scope) cursor.advance();
  const name = scope ? cursor.anyName() : first;
  if (cursor.is('.')) throw errors.notSupported('structured system variables');
  return { kind: 'systemVariable', scope, name: name.toLowerCase() };
}

/** `{d '2020-01-31'}` is a date, and `{fn f(x)}` is `f(x)`. */
function odbcEscape(cursor: Cursor): Expression {
  cursor.advance();
  const temporal = ODBC_TEMPORAL_KEYWORDS.get(cursor.word);
  cursor.identifier();
  const inner =
    temporal && cursor.kind === Token.string ? temporalLiteral(temporal, cursor.string()) : expression(cursor);
  cursor.expect('}');
  return inner;
}

function caseExpression(cursor: Cursor): Case {
  cursor.advance();
  const operand = cursor.is('WHEN') ? undefined : expression(cursor);
  const branches = [];
  do {
    cursor.expect('WHEN');
    const when = expression(cursor);
    cursor.expect('THEN');
    branches.push({ when, result: expression(cursor) });
  } while (cursor.is('WHEN'));
  const otherwise = cursor.accept('ELSE') ? expression(cursor) : undefined;
  cursor.expect('END');
  return { kind: 'case', operand, branches, otherwise };
}
