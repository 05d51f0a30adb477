/** SET, in all its forms. */
import { errors } from '../../shared/errors/index.js';
import type { Setting, Statement, SystemSetting, VariableScope } from './ast.js';
import { DEFAULT_KEYWORD } from './changes.js';
import type { Cursor } from './cursor.js';
import { acceptCharsetKeyword } from './data-types.js';
import { expression } from './expressions.js';
import { NULL_LITERAL, textLiteral } from './literals.js';
import { assignedLocal, atLocalAssignment } from './locals.js';
import { scopeKeyword, systemVariable } from './primaries.js';
import { statement } from './statements.js';
import { Token } from './tokens.js';
import { transactionSettings } from './transactions.js';

const UNSUPPORTED = new Map([
  ['PASSWORD', 'SET PASSWORD among other settings'],
  ['ROLE', 'SET ROLE among other settings'],
  ['DEFAULT', 'SET DEFAULT ROLE among other settings'],
]);

export function set(cursor: Cursor): Statement {
  cursor.expect('SET');
  const startsWithLocal = atLocalAssignment(cursor);
  if (!startsWithLocal && cursor.accept('STATEMENT')) {
    const settings = cursor.withLifting('none', () => cursor.list(() => namedSetting(cursor, undefined)));
    cursor.expect('FOR');
    return { kind: 'setStatement', settings, statement: statement(cursor) };
  }
  let scope = startsWithLocal ? undefined : scopeKeyword(cursor);
  if (!startsWithLocal && cursor.accept('TRANSACTION')) return transactionSettings(cursor, scope);

  let scoped = scope !== undefined;
  const settings = cursor.list(() => {
    if (!scoped && atLocalAssignment(cursor)) return localSetting(cursor);
    const keyword = scoped ? scope : scopeKeyword(cursor);
    scoped = false;
    scope = keyword ?? scope;
    return (keyword ? undefined : specialSetting(cursor)) ?? namedSetting(cursor, scope ?? 'session');
  });
  return { kind: 'set', settings };
}

function localSetting(cursor: Cursor): Setting {
  const target = assignedLocal(cursor);
  cursor.expectAny('=', ':=');
  const isDefault = cursor.peek() !== '(' && cursor.accept('DEFAULT');
  return { kind: 'local', target, value: isDefault ? NULL_LITERAL : expression(cursor) };
}

/** Any setting but a system variable under its bare name. */
function specialSetting(cursor: Cursor): Setting | undefined {
  cursor.refuse(UNSUPPORTED);
  if (cursor.kind === Token.userVariable) {
    const name = cursor.userVariableName();
    cursor.expectAny('=', ':=');
    return { kind: 'user', name, value: expression(cursor) };
  }
  if (cursor.is('@@')) {
    const { scope, name } = systemVariable(cursor);
    return { kind: 'system', scope, name, value: settingValue(cursor) };
  }
  const nameOrDefault = () => (cursor.accept('DEFAULT') ? undefined : cursor.charsetName());
  if (cursor.accept('NAMES')) {
    const charset = nameOrDefault();
    return { kind: 'names', charset, collation: cursor.accept('COLLATE') ? nameOrDefault() : undefined };
  }
  return acceptCharsetKeyword(cursor) ? { kind: 'characterSet', charset: nameOrDefault() } : undefined;
}

export function namedSetting(cursor: Cursor, scope: VariableScope | undefined): SystemSetting {
  const name = cursor.identifier().toLowerCase();
  if (cursor.is('.')) throw errors.notSupported('structured system variables');
  return { kind: 'system', scope, name, value: settingValue(cursor) };
}

function settingValue(cursor: Cursor): SystemSetting['value'] {
  cursor.expectAny('=', ':=');
  if (cursor.accept('DEFAULT')) return DEFAULT_KEYWORD;
  const word = (text: string) => textLiteral(text, 'utf8mb4_general_ci');
  const alone = cursor.peekKind() === Token.end || cursor.peek() === ',' || cursor.peek() === 'FOR';
  if (cursor.is('ON') || cursor.is('ALL') || (cursor.is('BINARY') && alone)) return word(cursor.anyName());
  const value = expression(cursor);
  return value.kind === 'column' && value.table === undefined ? word(value.name) : value;
}
