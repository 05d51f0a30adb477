/** The statements about users and roles. GRANT and REVOKE are in grants.ts. */
import { errors } from '../../shared/errors/index.js';
import type { AccountStatement } from './account-ast.js';
import {
  accountReference,
  boundedList,
  CURRENT_USER,
  credential,
  roleChoice,
  roleName,
  userOptions,
  userSpecification,
} from './account-clauses.js';
import type { Cursor } from './cursor.js';
import { ifExists, onExisting } from './definitions.js';
import { grant, revoke } from './grants.js';
import { Token } from './tokens.js';

export { accountReference };

type Action = AccountStatement['action'];

/** By the words that they start with. */
const ACTIONS: readonly [words: string[], rest: (cursor: Cursor) => Action][] = [
  [['GRANT'], grant],
  [['REVOKE'], revoke],
  [['CREATE', 'USER'], (cursor) => createUsers(cursor, false)],
  [['CREATE', 'OR', 'REPLACE', 'USER'], (cursor) => createUsers(cursor, true)],
  [['CREATE', 'ROLE'], (cursor) => createRoles(cursor, false)],
  [['CREATE', 'OR', 'REPLACE', 'ROLE'], (cursor) => createRoles(cursor, true)],
  [['ALTER', 'USER'], alterUsers],
  [['RENAME', 'USER'], renameUsers],
  [
    ['DROP', 'USER'],
    (cursor) => ({ kind: 'dropUsers', ifExists: ifExists(cursor), users: boundedList(cursor, accountReference) }),
  ],
  [
    ['DROP', 'ROLE'],
    (cursor) => ({ kind: 'dropRoles', ifExists: ifExists(cursor), roles: boundedList(cursor, roleName) }),
  ],
  [['SET', 'PASSWORD'], setPassword],
  [['SET', 'ROLE'], (cursor) => ({ kind: 'setRole', role: roleChoice(cursor) })],
  [
    ['SET', 'DEFAULT', 'ROLE'],
    (cursor) => ({ kind: 'setDefaultRole', role: roleChoice(cursor), user: forUser(cursor) }),
  ],
  [['SHOW', 'GRANTS'], showGrants],
  [['SHOW', 'CREATE', 'USER'], showCreateUser],
  [['INSTALL', 'SONAME'], (cursor) => installPlugin(cursor, false)],
  [['INSTALL', 'PLUGIN'], (cursor) => installPlugin(cursor, true)],
  [['FLUSH', 'PRIVILEGES'], flushPrivileges],
  [['FLUSH', 'LOCAL', 'PRIVILEGES'], flushPrivileges],
  [['FLUSH', 'NO_WRITE_TO_BINLOG', 'PRIVILEGES'], flushPrivileges],
];

/** Undefined, with the cursor where it was, if the statement is of another kind. */
export function accountStatement(cursor: Cursor): AccountStatement | undefined {
  const found = ACTIONS.find(([words]) => words.every((word, at) => word === (at ? cursor.peek(at) : cursor.word)));
  if (!found) return undefined;
  const [words, rest] = found;
  cursor.moveTo(cursor.index + words.length);
  const action = rest(cursor);
  if (words[0] === 'SET' && cursor.is(',')) throw errors.notSupported(`${words.join(' ')} among other settings`);
  return { kind: 'account', action };
}

function createUsers(cursor: Cursor, replace: boolean): Action {
  return {
    kind: 'createUsers',
    onExisting: onExisting(cursor, replace),
    users: boundedList(cursor, userSpecification),
    options: userOptions(cursor),
  };
}

function alterUsers(cursor: Cursor): Action {
  return {
    kind: 'alterUsers',
    ifExists: ifExists(cursor),
    users: boundedList(cursor, userSpecification),
    options: userOptions(cursor),
  };
}

function renameUsers(cursor: Cursor): Action {
  const renames = boundedList(cursor, () => {
    const from = accountReference(cursor);
    cursor.expect('TO');
    return { from, to: accountReference(cursor) };
  });
  return { kind: 'renameUsers', renames };
}

function createRoles(cursor: Cursor, replace: boolean): Action {
  return {
    kind: 'createRoles',
    onExisting: onExisting(cursor, replace),
    roles: boundedList(cursor, roleName),
    admin: cursor.acceptPhrase('WITH', 'ADMIN') ? accountReference(cursor) : CURRENT_USER,
  };
}

function setPassword(cursor: Cursor): Action {
  const user = forUser(cursor);
  cursor.expectAny('=', ':=');
  return { kind: 'setPassword', user, credential: credential(cursor) };
}

function forUser(cursor: Cursor) {
  return cursor.accept('FOR') ? accountReference(cursor) : CURRENT_USER;
}

function showGrants(cursor: Cursor): Action {
  return { kind: 'showGrants', account: cursor.accept('FOR') ? accountReference(cursor) : undefined };
}

function showCreateUser(cursor: Cursor): Action {
  return { kind: 'showCreateUser', user: cursor.kind === Token.end ? CURRENT_USER : accountReference(cursor) };
}

/** Scripts for MariaDB install `ed25519` before they use it. Here it is built in. */
function installPlugin(cursor: Cursor, isNamed: boolean): Action {
  if (isNamed) cursor.acceptPhrase('IF', 'NOT', 'EXISTS');
  const plugin = isNamed ? cursor.identifier().toLowerCase() : 'ed25519';
  if (isNamed) cursor.expect('SONAME');
  const library = cursor.string();
  if (plugin !== 'ed25519' || !/^auth_ed25519(\.so)?$/.test(library)) throw errors.notSupported('INSTALL PLUGIN');
  return { kind: 'installEd25519' };
}

function flushPrivileges(): Action {
  return { kind: 'flushPrivileges' };
}
