/** GRANT and REVOKE, after their first word. */
import { errors } from '../../shared/errors/index.js';
import { PRIVILEGES, type Privilege } from '../accounts/privileges.js';
import type { AccountChange, GrantLevel, PrivilegeChange, RoleChange, UserSpecification } from './account-ast.js';
import {
  accountReference,
  boundedList,
  requireClause,
  resourceLimit,
  roleChoice,
  userSpecification,
} from './account-clauses.js';
import type { Cursor } from './cursor.js';

type Spelling = [words: string[], privileges: Privilege[]];

const OTHER_SPELLINGS: Record<string, Privilege[]> = {
  USAGE: [],
  'REPLICATION CLIENT': ['BINLOG MONITOR'],
  'REPLICATION REPLICA': ['REPLICATION SLAVE'],
  'REPLICATION REPLICA ADMIN': ['REPLICATION SLAVE ADMIN'],
  'REPLICA MONITOR': ['SLAVE MONITOR'],
  'READ ONLY ADMIN': ['READ_ONLY ADMIN'],
  'SHOW SCHEMAS': ['SHOW DATABASES'],
};

/** The longest first, so that CREATE does not cut CREATE VIEW short. */
const SPELLINGS = [
  ...PRIVILEGES.map((name): Spelling => [name.split(' '), [name]]),
  ...Object.entries(OTHER_SPELLINGS).map(([name, privileges]): Spelling => [name.split(' '), privileges]),
].sort(([a], [b]) => b.length - a.length);

export function grant(cursor: Cursor): AccountChange {
  if (cursor.peek() === 'TO') {
    const role = grantedRole(cursor);
    cursor.expect('TO');
    const grantees = boundedList(cursor, userSpecification);
    return { kind: 'grantRole', role, grantees, adminOption: cursor.acceptPhrase('WITH', 'ADMIN', 'OPTION') };
  }
  const { all, privileges } = privilegeList(cursor);
  const level = grantLevel(cursor);
  cursor.expect('TO');
  const grantees = boundedList(cursor, userSpecification);
  const options = requireClause(cursor);
  if (cursor.accept('WITH')) {
    const first = cursor.index;
    for (;;) {
      if (cursor.acceptPhrase('GRANT', 'OPTION')) privileges.push('GRANT OPTION');
      else if (!resourceLimit(cursor, options)) break;
    }
    if (cursor.index === first) throw cursor.error();
  }
  return { kind: 'grant', all, privileges, level, grantees, options };
}

export function revoke(cursor: Cursor): AccountChange {
  const adminOption = cursor.acceptPair('ADMIN', 'OPTION');
  if (adminOption) cursor.expect('FOR');
  if (adminOption || cursor.peek() === 'FROM') {
    return { kind: 'revokeRole', adminOption, role: grantedRole(cursor), grantees: fromClause(cursor) };
  }
  const { all, privileges } = privilegeList(cursor);
  if (all && cursor.acceptPhrase(',', 'GRANT', 'OPTION', 'FROM')) {
    return { kind: 'revokeEverything', grantees: boundedList(cursor, accountReference) };
  }
  return { kind: 'revoke', all, privileges, level: grantLevel(cursor), grantees: fromClause(cursor), options: {} };
}

function grantedRole(cursor: Cursor): RoleChange['role'] {
  const role = roleChoice(cursor);
  if (role === undefined) throw errors.invalidRole('NONE');
  return role;
}

function fromClause(cursor: Cursor): UserSpecification[] {
  cursor.expect('FROM');
  return boundedList(cursor, () => ({ account: accountReference(cursor), identifiedBy: undefined }));
}

function privilegeList(cursor: Cursor): Pick<PrivilegeChange, 'all'> & { privileges: Privilege[] } {
  if (cursor.is('PROXY')) throw errors.notSupported('the PROXY privilege');
  if (!cursor.accept('ALL')) return { all: false, privileges: boundedList(cursor, privilege).flat() };
  cursor.accept('PRIVILEGES');
  return { all: true, privileges: [] };
}

function privilege(cursor: Cursor): Privilege[] {
  const found = SPELLINGS.find(([words]) => words.every((word, ahead) => cursor.peek(ahead) === word));
  if (!found) throw cursor.error();
  cursor.moveTo(cursor.index + found[0].length);
  if (cursor.is('(')) throw errors.notSupported('privileges on columns');
  return found[1];
}

function grantLevel(cursor: Cursor): GrantLevel {
  cursor.expect('ON');
  const isRoutine = ['PROCEDURE', 'FUNCTION', 'PACKAGE'].includes(cursor.word);
  if (!isRoutine || ['.', 'TO', 'FROM'].includes(cursor.peek())) {
    cursor.accept('TABLE');
    return namedLevel(cursor);
  }
  if (cursor.is('PACKAGE')) throw errors.notSupported('privileges on packages');
  const type = cursor.expectAny('PROCEDURE', 'FUNCTION');
  const level = namedLevel(cursor);
  if (level.kind !== 'table') throw errors.privilegeNotForTables();
  return { ...level, kind: 'routine', type };
}

function namedLevel(cursor: Cursor): GrantLevel {
  if (cursor.accept('*'))
    return cursor.acceptPhrase('.', '*') ? { kind: 'global' } : { kind: 'database', database: undefined };
  const first = cursor.identifier();
  if (!cursor.accept('.')) return { kind: 'table', database: undefined, name: first };
  if (cursor.accept('*')) return { kind: 'database', database: first };
  return { kind: 'table', database: first, name: cursor.identifier() };
}
