/**
 * What `sql_mode=ORACLE` adds to expressions. The tree says it all in terms that mean the same in every mode, so a
 * view or a default keeps its meaning.
 */
import { errors } from '../../shared/errors/index.js';
import { isFunctionName } from '../../shared/expression/index.js';
import type { Call, Expression } from './ast.js';
import type { Cursor } from './cursor.js';
import { call, expression } from './expressions.js';
import { integerLiteral, textLiteral } from './literals.js';
import { acceptLocal } from './locals.js';
import { columnReference } from './primaries.js';
import type { CursorAttributes } from './program-ast.js';

const ORACLE_TWINS = new Map(
  Object.entries({
    concat: 'concat_operator_oracle',
    decode: 'decode_oracle',
    length: 'char_length',
    lpad: 'lpad_oracle',
    ltrim: 'ltrim_oracle',
    mid: 'substr_oracle',
    replace: 'replace_oracle',
    rpad: 'rpad_oracle',
    rtrim: 'rtrim_oracle',
    substr: 'substr_oracle',
    substring: 'substr_oracle',
    trim: 'trim_oracle',
  }),
);
const SEQUENCE_READS = new Map([
  ['nextval', 'nextval'],
  ['currval', 'lastval'],
]);
const ATTRIBUTES = { FOUND: 'found', NOTFOUND: 'found', ROWCOUNT: 'rowCount' } as const;
const ZERO = integerLiteral(0, 1);

/** The call that does what Oracle's function of this name does. */
export function asInOracle(written: Call): Call {
  if (written.name === 'regexp_replace' && written.args.length === 3) {
    const orEmpty = call('ifnull', written.args[2]!, textLiteral('', 'ascii_general_ci'));
    return { ...written, args: written.args.with(2, orEmpty) };
  }
  return { ...written, name: ORACLE_TWINS.get(written.name) ?? written.name };
}

/** Passes `oracle_schema.` or `mariadb_schema.`, which pick a function or a type in any mode. True for the first. */
export function acceptSchema(cursor: Cursor): boolean | undefined {
  if (cursor.peek() !== '.' || !cursor.atIdentifier()) return undefined;
  const { index } = cursor;
  const schema = cursor.identifier().toLowerCase();
  if (schema === 'oracle_schema' || schema === 'mariadb_schema')
    return cursor.accept('.') && schema === 'oracle_schema';
  cursor.moveTo(index);
  return undefined;
}

/** Undefined, with the cursor where it was, if the function's name has no such schema. */
export function schemaCall(cursor: Cursor): Call | undefined {
  const isOracle = acceptSchema(cursor);
  if (isOracle === undefined) return undefined;
  const name = cursor.anyName().toLowerCase();
  if (!isFunctionName(name)) throw errors.unknownFunction(name);
  const args = cursor.withLifting('vectors', () =>
    cursor.parenthesized(() => (cursor.is(')') ? [] : cursor.list(expression))),
  );
  return isOracle ? asInOracle(call(name, ...args)) : call(name, ...args);
}

/** `:1`, `:name`, and in a trigger `:NEW.column`. */
export function afterColon(cursor: Cursor): Expression {
  if (!cursor.isOracle) throw cursor.error();
  if (cursor.peek(2) === '.') {
    cursor.advance();
    const field = acceptLocal(cursor);
    if (!field) throw cursor.error();
    return field;
  }
  const placeholder = cursor.placeholder();
  if (cursor.atInteger()) cursor.advance();
  else cursor.identifier();
  return placeholder;
}

/** What starts with a name, is no function's call, and is no variable. */
export function oracleName(cursor: Cursor): Expression {
  if (cursor.accept('SYSDATE')) return call('sysdate');
  if (cursor.is('ROWNUM')) throw errors.notSupported('ROWNUM');
  if (cursor.acceptPair('SQL', '%')) {
    cursor.expect('ROWCOUNT');
    const gaveRows: Expression = { kind: 'binary', operator: '<', left: call('row_count'), right: ZERO };
    return call('if', gaveRows, call('found_rows'), call('row_count'));
  }
  if (cursor.program && (cursor.is('SQLCODE') || cursor.is('SQLERRM'))) return handledItem(cursor);
  const reference = columnReference(cursor);
  const { database, table, name } = reference;
  const attributes = table === undefined && cursor.is('%') ? cursor.program?.findCursor(name)?.attributes : undefined;
  if (attributes) return cursorAttribute(cursor, attributes);
  const read = table !== undefined && SEQUENCE_READS.get(name.toLowerCase());
  return read ? { ...call(read), sequence: { database, name: table } } : reference;
}

/** SQLCODE or SQLERRM: the number or the message of the condition that the innermost handler was called for. */
function handledItem(cursor: Cursor): Expression {
  const scope = cursor.program!;
  const isCode = cursor.is('SQLCODE');
  const name = cursor.anyName();
  const { handled } = scope;
  if (!handled) return isCode ? ZERO : textLiteral('normal, successful completion', 'utf8mb3_general_ci');
  const item = isCode ? 'code' : 'message';
  handled[item] ??= scope.allot({ name });
  return { ...handled[item], name };
}

function cursorAttribute(cursor: Cursor, attributes: CursorAttributes): Expression {
  cursor.expect('%');
  const word = cursor.expectAny('ISOPEN', 'FOUND', 'NOTFOUND', 'ROWCOUNT');
  if (word === 'ISOPEN') return call('is_true', attributes.isOpen);
  const value = call('of_open_cursor', attributes.isOpen, attributes[ATTRIBUTES[word]]);
  return word === 'NOTFOUND' ? { kind: 'unary', operator: 'not', operand: value } : value;
}
