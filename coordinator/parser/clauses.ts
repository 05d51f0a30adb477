/** Clauses that several statements share. */
import { takeChars } from '../../shared/collation/characters.js';
import { getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import type { Expression, IndexHint, Limit, OrderItem, SelectItem, TableName, TableSource } from './ast.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';
import { integerLiteral } from './literals.js';
import { countingLocal } from './locals.js';
import { Token } from './tokens.js';

const MAX_LABEL_BYTES = 255;
/** These measure how many whole characters fit a label. */
const UTF8 = new TextEncoder();
const LABEL_ROOM = new Uint8Array(MAX_LABEL_BYTES);
const MAX_ALIAS_CHARS = 256;
const NO_LIMIT = integerLiteral(Number.MAX_SAFE_INTEGER, 16);

export function selectList(cursor: Cursor): SelectItem[] {
  if (!cursor.accept('*')) return cursor.list(selectItem);
  return [{ kind: 'star', table: undefined }, ...(cursor.accept(',') ? cursor.list(selectItem) : [])];
}

function selectItem(cursor: Cursor): SelectItem {
  const table = qualifiedStar(cursor);
  if (table) return { kind: 'star', table };

  const first = cursor.index;
  const liftedBefore = cursor.lifted.length;
  let value = expression(cursor);
  if (cursor.accept('AS') || cursor.atIdentifier() || cursor.kind === Token.string) {
    const alias = takeChars(cursor.identifierOrString().trimStart(), MAX_ALIAS_CHARS);
    return { kind: 'expression', expression: value, alias, label: alias };
  }
  if (cursor.lifted.length > liftedBefore) {
    // Without an alias the literals are part of the label, so they must stay after all.
    cursor.lifted.length = liftedBefore;
    cursor.moveTo(first);
    value = cursor.withLifting('none', expression);
  }
  return { kind: 'expression', expression: value, alias: undefined, label: shortLabel(cursor, value, first) };
}

export function labelledExpression(cursor: Cursor): { expression: Expression; label: string } {
  const first = cursor.index;
  const value = expression(cursor);
  return { expression: value, label: shortLabel(cursor, value, first) };
}

function shortLabel(cursor: Cursor, value: Expression, first: number): string {
  const label = getCharset('utf8mb3').restrict(
    labelOf(cursor, value, first)
      .trimStart()
      .slice(0, 2 * MAX_LABEL_BYTES),
  );
  return label.slice(0, UTF8.encodeInto(label, LABEL_ROOM).read);
}

function qualifiedStar(cursor: Cursor): TableName | undefined {
  if (cursor.peek() !== '.') return undefined;
  const qualified = cursor.peek(2) !== '*';
  if (qualified && !(cursor.peek(3) === '.' && cursor.peek(4) === '*')) return undefined;
  const table = qualified ? cursor.tableName() : { database: undefined, name: cursor.identifier() };
  cursor.expect('.');
  cursor.expect('*');
  return table;
}

/** A column or a lone literal names itself, even inside parentheses. Anything else is named by its source. */
function labelOf(cursor: Cursor, value: Expression, first: number): string {
  if (value.kind === 'column' || (value.kind === 'local' && cursor.tokens.spelling(first) !== '(')) return value.name;
  const source = cursor.sourceFrom(first, 4 * MAX_LABEL_BYTES);
  if (value.kind !== 'literal') return source;
  const { tokens } = cursor;
  let token = first;
  while (tokens.spelling(token) === '(' || tokens.spelling(token) === '+') token++;
  const kind = tokens.kind(token);
  const word = tokens.spelling(token);
  if (value.value === null) return 'NULL';
  if (word === 'TRUE' || word === 'FALSE') return word;
  if (kind < Token.integer) return source;
  const written = tokens.sql.toString(
    'latin1',
    tokens.start(token),
    Math.min(tokens.end(token), tokens.start(token) + MAX_LABEL_BYTES),
  );
  if (kind === Token.string || /^(_\w+\s*|n)(?<![xb])['"]/i.test(written)) return cursor.textOf(value);
  return written;
}

export function whereClause(cursor: Cursor): Expression | undefined {
  return cursor.accept('WHERE') ? cursor.withLifting('operands', expression) : undefined;
}

export function orderItem(cursor: Cursor): OrderItem {
  return { expression: expression(cursor), descending: cursor.acceptAny('ASC', 'DESC') === 'DESC' };
}

export function orderByClause(cursor: Cursor): OrderItem[] {
  return cursor.acceptPhrase('ORDER', 'BY') ? cursor.list(orderItem) : [];
}

function rowCount(cursor: Cursor): Limit['count'] {
  if (cursor.is('?')) return cursor.placeholder();
  if (cursor.atInteger()) return cursor.withLifting('operands', () => cursor.operand());
  if (cursor.atIdentifier() && !cursor.is('ONLY')) return countingLocal(cursor);
  throw cursor.error();
}

/** The LIMIT of UPDATE and DELETE, which has no offset. */
export function countOnlyLimit(cursor: Cursor): Limit | undefined {
  return cursor.accept('LIMIT') ? { count: rowCount(cursor), offset: undefined } : undefined;
}

/** LIMIT, or the standard's `OFFSET n ROWS FETCH FIRST n ROWS ONLY`. */
export function limitClause(cursor: Cursor, allowsTies = false): Limit | undefined {
  if (!cursor.accept('LIMIT')) return fetchClause(cursor, allowsTies);
  refuseRowsExamined(cursor);
  const first = rowCount(cursor);
  const limit = cursor.accept(',')
    ? { offset: first, count: rowCount(cursor) }
    : { count: first, offset: cursor.accept('OFFSET') ? rowCount(cursor) : undefined };
  refuseRowsExamined(cursor);
  return limit;
}

function refuseRowsExamined(cursor: Cursor): void {
  if (cursor.acceptPair('ROWS', 'EXAMINED')) throw errors.notSupported('LIMIT ROWS EXAMINED');
}

function fetchClause(cursor: Cursor, allowsTies: boolean): Limit | undefined {
  const offset = cursor.accept('OFFSET') ? rowCount(cursor) : undefined;
  if (offset) cursor.expectAny('ROW', 'ROWS');
  if (!cursor.accept('FETCH')) return offset && { count: NO_LIMIT, offset };
  cursor.expectAny('FIRST', 'NEXT');
  const count = cursor.is('ROW') || cursor.is('ROWS') ? integerLiteral(1, 1) : rowCount(cursor);
  cursor.expectAny('ROW', 'ROWS');
  if (allowsTies && cursor.acceptPair('WITH', 'TIES')) return { count, offset, withTies: true };
  cursor.expect('ONLY');
  return { count, offset };
}

/** `WAIT n` or NOWAIT, in seconds. */
export function waitClause(cursor: Cursor): number | undefined {
  if (cursor.accept('NOWAIT')) return 0;
  return cursor.accept('WAIT') ? cursor.integer() : undefined;
}

export function refusePartition(cursor: Cursor): void {
  if (cursor.is('PARTITION')) throw errors.notSupported('PARTITION');
}

/** A table by its name, with any alias and hints. */
export function tableSource(cursor: Cursor): TableSource {
  const table = cursor.tableName();
  refusePartition(cursor);
  if (cursor.is('FOR') && (cursor.peek() === 'SYSTEM_TIME' || cursor.peek() === 'PORTION')) {
    throw errors.notSupported(`FOR ${cursor.peek()}`);
  }
  const aliased = cursor.accept('AS') || (cursor.atIdentifier() && !cursor.is('WINDOW'));
  const alias = aliased ? cursor.identifier() : undefined;
  const hints = [];
  for (let hint = indexHint(cursor); hint; hint = indexHint(cursor)) hints.push(hint);
  return { kind: 'table', table, alias, hints };
}

function indexHint(cursor: Cursor): IndexHint | undefined {
  const word = cursor.acceptAny('USE', 'FORCE', 'IGNORE');
  if (!word) return undefined;
  cursor.expectAny('INDEX', 'KEY');
  const clause = cursor.accept('FOR') ? cursor.expectAny('JOIN', 'ORDER', 'GROUP') : undefined;
  if (clause && clause !== 'JOIN') cursor.expect('BY');
  const indexName = () => (cursor.is('PRIMARY') ? cursor.advance() : cursor.identifier());
  const indexes = cursor.parenthesized(() => (word === 'USE' && cursor.is(')') ? [] : cursor.list(indexName)));
  return { action: lowerCase(word), purpose: clause && lowerCase(clause), indexes };
}

export function lowerCase<Word extends string>(word: Word): Lowercase<Word> {
  return word.toLowerCase() as Lowercase<Word>;
}
