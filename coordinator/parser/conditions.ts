/** Conditions as handlers name them, and the statements that raise and read them. */
import { errors, type SqlError } from '../../shared/errors/index.js';
import type { Expression } from './ast.js';
import type { Cursor } from './cursor.js';
import { words } from './keywords.js';
import { exactLiteral, textLiteral } from './literals.js';
import { acceptLocal, target } from './locals.js';
import { columnReference, primary } from './primaries.js';
import type { ConditionValue, GetDiagnostics, Signal } from './program-ast.js';
import type { ProgramScope } from './program-scope.js';
import { Token } from './tokens.js';

const SIGNAL_ITEMS = words(`
  CLASS_ORIGIN SUBCLASS_ORIGIN CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME CATALOG_NAME SCHEMA_NAME TABLE_NAME
  COLUMN_NAME CURSOR_NAME MESSAGE_TEXT MYSQL_ERRNO ROW_NUMBER
`);
const CONDITION_ITEMS = new Set([...SIGNAL_ITEMS, 'RETURNED_SQLSTATE']);
const STATEMENT_ITEMS = words('NUMBER ROW_COUNT');

/** The exceptions that PL/SQL knows without a declaration. To raise the first is only a warning. */
const PREDEFINED = new Map<string, SqlError>([
  ['NO_DATA_FOUND', errors.noRowInto()],
  ['TOO_MANY_ROWS', errors.severalRowsInto()],
  ['DUP_VAL_ON_INDEX', errors.duplicateEntry('', '')],
  ['INVALID_CURSOR', errors.cursorIsClosed()],
]);

/** An error number or an SQLSTATE. */
export function conditionValue(cursor: Cursor): ConditionValue {
  if (cursor.is('SQLSTATE')) return { kind: 'state', sqlState: sqlState(cursor) };
  const code = cursor.integer();
  if (code === 0) throw errors.wrongConditionValue(code);
  return { kind: 'code', code };
}

function sqlState(cursor: Cursor): string {
  cursor.expect('SQLSTATE');
  cursor.accept('VALUE');
  const state = cursor.string();
  if (!/^(?!00)[0-9A-Z]{5}$/.test(state)) throw errors.badSqlState(state);
  return state;
}

/** Those of one handler. `handled` gathers them for all the handlers of a block. */
export function handledConditions(cursor: Cursor, handled: Set<string>): ConditionValue[] {
  const conditions = cursor.list(handledCondition);
  for (const key of conditions.map((condition) => Object.values(condition).join())) {
    if (handled.has(key)) throw errors.duplicateHandler();
    handled.add(key);
  }
  return conditions;
}

function handledCondition(cursor: Cursor): ConditionValue {
  if (cursor.accept('SQLWARNING')) return { kind: 'warning' };
  if (cursor.accept('SQLEXCEPTION')) return { kind: 'exception' };
  if (cursor.acceptPhrase('NOT', 'FOUND')) return { kind: 'notFound' };
  if (cursor.isOracle && cursor.accept('OTHERS')) return { kind: 'others' };
  if (!cursor.atIdentifier()) return conditionValue(cursor);
  const name = cursor.identifier();
  const predefined = cursor.isOracle ? PREDEFINED.get(name.toUpperCase()) : undefined;
  const condition = cursor.program!.findCondition(name) ?? (predefined && { kind: 'code', code: predefined.code });
  if (!condition) throw errors.unknownCondition(name);
  return condition;
}

/** What RAISE does with the exception of this name, or without one. */
export function signalOf(name: string | undefined, scope: ProgramScope): Signal {
  const items = new Map<string, Expression>();
  const text = (value: string) => textLiteral(value, 'utf8mb4_bin');
  if (name === undefined) return { kind: 'signal', again: true, sqlState: undefined, items };
  const predefined = scope.findCondition(name) ? undefined : PREDEFINED.get(name.toUpperCase());
  if (predefined) {
    items.set('MYSQL_ERRNO', exactLiteral(String(predefined.code))).set('MESSAGE_TEXT', text(predefined.message));
    return {
      kind: 'signal',
      again: false,
      sqlState: predefined.code === errors.noRowInto.code ? '01000' : predefined.sqlState,
      items,
    };
  }
  const declared = declaredState(name, scope);
  if (declared.exception) items.set('EXCEPTION', text(declared.exception));
  return { kind: 'signal', again: false, sqlState: declared.sqlState, items };
}

/** SIGNAL and RESIGNAL. */
export function signal(cursor: Cursor): Signal {
  const again = cursor.advance() === 'RESIGNAL';
  const state = again && !cursor.is('SQLSTATE') && !cursor.atIdentifier() ? undefined : signalledState(cursor);
  const items = new Map<string, Expression>();
  const readItem = () => {
    const item = itemAmong(SIGNAL_ITEMS, cursor);
    cursor.expect('=');
    if (items.has(item)) throw errors.duplicateConditionItem(item);
    items.set(item, simpleValue(cursor));
  };
  if (cursor.accept('SET')) cursor.list(readItem);
  return { kind: 'signal', again, sqlState: state, items };
}

function signalledState(cursor: Cursor): string {
  return cursor.is('SQLSTATE') ? sqlState(cursor) : declaredState(cursor.identifier(), cursor.program!).sqlState;
}

function declaredState(name: string, scope: ProgramScope): Extract<ConditionValue, { kind: 'state' }> {
  const condition = scope.findCondition(name);
  if (!condition) throw errors.unknownCondition(name);
  if (condition.kind !== 'state') throw errors.signalWithoutSqlState();
  return condition;
}

export function getDiagnostics(cursor: Cursor): GetDiagnostics {
  cursor.expect('GET');
  cursor.accept('CURRENT');
  cursor.expect('DIAGNOSTICS');
  const condition = cursor.accept('CONDITION') ? simpleValue(cursor) : undefined;
  const items = cursor.list(() => {
    const receiver = target(cursor);
    cursor.expect('=');
    return { target: receiver, item: itemAmong(condition ? CONDITION_ITEMS : STATEMENT_ITEMS, cursor) };
  });
  return { kind: 'getDiagnostics', condition, items };
}

function itemAmong(items: ReadonlySet<string>, cursor: Cursor): string {
  if (!items.has(cursor.word)) throw cursor.error();
  return cursor.advance();
}

/** A literal or a variable. */
function simpleValue(cursor: Cursor): Expression {
  if (cursor.atIdentifier()) return acceptLocal(cursor) ?? columnReference(cursor);
  const isSimple = cursor.kind >= Token.userVariable || ['@@', '?', 'NULL', 'TRUE', 'FALSE'].includes(cursor.word);
  if (!isSimple) throw cursor.error();
  return primary(cursor);
}
