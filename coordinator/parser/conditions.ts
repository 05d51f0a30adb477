/** Conditions as handlers name them, and the statements that raise and read them. */
import { errors } from '../../shared/errors/index.js';
import type { Expression } from './ast.js';
import type { Cursor } from './cursor.js';
import { words } from './keywords.js';
import { acceptLocal, target } from './locals.js';
import { columnReference, primary } from './primaries.js';
import type { ConditionValue, GetDiagnostics, Signal } from './program-ast.js';
import { Token } from './tokens.js';

const SIGNAL_ITEMS = words(`
  CLASS_ORIGIN SUBCLASS_ORIGIN CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME CATALOG_NAME SCHEMA_NAME TABLE_NAME
  COLUMN_NAME CURSOR_NAME MESSAGE_TEXT MYSQL_ERRNO ROW_NUMBER
`);
const CONDITION_ITEMS = new Set([...SIGNAL_ITEMS, 'RETURNED_SQLSTATE']);
const STATEMENT_ITEMS = words('NUMBER ROW_COUNT');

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

export function handledCondition(cursor: Cursor): ConditionValue {
  if (cursor.accept('SQLWARNING')) return { kind: 'warning' };
  if (cursor.accept('SQLEXCEPTION')) return { kind: 'exception' };
  if (cursor.acceptPhrase('NOT', 'FOUND')) return { kind: 'notFound' };
  return cursor.atIdentifier() ? cursor.program!.condition(cursor.identifier()) : conditionValue(cursor);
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
  if (cursor.is('SQLSTATE')) return sqlState(cursor);
  const condition = cursor.program!.condition(cursor.identifier());
  if (condition.kind !== 'state') throw errors.signalWithoutSqlState();
  return condition.sqlState;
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
