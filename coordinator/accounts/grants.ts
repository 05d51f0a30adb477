/** GRANT and REVOKE of privileges. Nobody can pass on, or take away, more than they hold themselves. */

import { errors } from '../../shared/errors/index.js';
import { ACCOUNTS_DATABASE, isInformationSchema, qualify, type RoutineKey } from '../catalog/index.js';
import { checkDatabaseName, checkTableName } from '../ddl/names.js';
import type { PrivilegeChange, RevokeEverything } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { type Account, type AccountName, isGrantOn, isRole, routineGrantOf } from './account.js';
import type { Draft } from './draft.js';
import { bySpecificity } from './patterns.js';
import { allAt, GRANTABLE, type Privileges, union, without } from './privileges.js';
import { granteeOf, nowSeconds, requireAccountAdmin } from './users.js';

/** What a statement is ON. */
interface Target {
  /** Undefined if the account has no grant here. */
  read(account: Account): Privileges | undefined;
  write(account: Account, privileges: Privileges): Account;
  noGrant(name: AccountName): Error;
}

export async function changePrivileges(statement: PrivilegeChange, draft: Draft): Promise<void> {
  const { kind, all, level, grantees, options } = statement;
  const privileges = union(statement.privileges, all ? allAt(level.kind) : []);
  if (without(privileges, GRANTABLE[level.kind]).length > 0) {
    throw level.kind === 'database'
      ? errors.wrongUsage('DB GRANT', 'GLOBAL PRIVILEGES')
      : errors.privilegeNotForTables();
  }
  const target = permittedTarget(statement, union(privileges, ['GRANT OPTION']), draft);
  // Options belong to the whole account, so the right to grant on one database is not enough to change them.
  if (level.kind !== 'global' && Object.keys(options).length > 0) requireAccountAdmin(draft.authority, 'UPDATE');
  for (const specification of grantees) {
    if (kind === 'grant') {
      const grantee = await granteeOf(specification, draft);
      const granted = target.write(grantee, union(target.read(grantee) ?? [], privileges));
      draft.put(isRole(granted) ? granted : { ...granted, ...options });
    } else {
      const name = draft.authority.userOrRole(specification.account);
      const holder = draft.findGrantee(name);
      const held = holder && target.read(holder);
      if (!holder || !held) throw target.noGrant(name);
      draft.put(target.write(holder, without(held, privileges)));
    }
  }
}

export function revokeEverything({ grantees }: RevokeEverything, draft: Draft): void {
  requireAccountAdmin(draft.authority, 'UPDATE');
  for (const grantee of grantees) {
    const holder = draft.findGrantee(draft.authority.userOrRole(grantee));
    if (!holder) throw errors.cannotRevokeAll();
    draft.put({ ...holder, global: [], databases: [], tables: [], routines: undefined, roles: [] });
  }
}

function permittedTarget({ kind, level }: PrivilegeChange, needed: Privileges, { authority, context }: Draft): Target {
  if (level.kind === 'global') {
    if (needed.every((privilege) => authority.has(privilege))) return EVERYTHING;
    const hasPassword = authority.accounts.find(authority.account)?.methods.some(({ stored }) => stored !== '');
    throw errors.accessDenied(authority.account.user, authority.account.host, hasPassword === true);
  }
  const table = qualify({ database: level.database, name: 'name' in level ? level.name : '' }, context.database);
  const { database, name } = table;
  checkDatabaseName(database);
  if (isInformationSchema(database)) throw authority.databaseDenied(database);
  if (level.kind === 'database') {
    if (without(needed, authority.onPattern(database)).length > 0) throw authority.databaseDenied(database);
    return databasesLike(database);
  }
  if (level.kind === 'routine') {
    const routine = { type: level.type, database, name };
    for (const privilege of needed) authority.requireOnRoutine(routine, privilege);
    if (kind === 'grant' && !context.catalog.findRoutine(routine)) throw errors.unknownRoutine(level.type, name);
    return routineTarget(routine, context);
  }
  checkTableName(name);
  authority.requireOnTable(table, needed);
  const mustExist = kind === 'grant' && !needed.includes('CREATE') && database !== ACCOUNTS_DATABASE.name;
  const exists = context.catalog.findTable(database, name) ?? context.catalog.findView(database, name);
  if (mustExist && !exists) throw errors.noSuchTable(database, name);
  return {
    read: ({ tables }) => tables.find((grant) => isGrantOn(grant, table))?.privileges,
    write(account, privileges) {
      const others = account.tables.filter((grant) => !isGrantOn(grant, table));
      const grant = { database, name, privileges, ...provenance(context) };
      return { ...account, tables: privileges.length > 0 ? [...others, grant] : others };
    },
    noGrant: ({ user, host }) => errors.noSuchTableGrant(user, host, name),
  };
}

export function routineTarget(routine: RoutineKey, context: StatementContext): Target {
  return {
    read: (account) => routineGrantOf(account, routine)?.privileges,
    write(account, privileges) {
      const former = routineGrantOf(account, routine);
      const others = account.routines?.filter((grant) => grant !== former) ?? [];
      const grant = { ...routine, privileges, ...provenance(context) };
      return { ...account, routines: privileges.length > 0 ? [...others, grant] : others };
    },
    noGrant: ({ user, host }) => errors.noSuchRoutineGrant(user, host, routine.name),
  };
}

function provenance({ user }: StatementContext) {
  return { grantor: user, grantedAtSeconds: nowSeconds() };
}

const EVERYTHING: Target = {
  read: ({ global }) => global,
  write: (account, global) => ({ ...account, global }),
  noGrant: ({ user, host }) => errors.noSuchGrant(user, host),
};

function databasesLike(pattern: string): Target {
  return {
    read: ({ databases }) => databases.find((grant) => grant.pattern === pattern)?.privileges,
    write(account, privileges) {
      const databases = account.databases.filter((grant) => grant.pattern !== pattern);
      if (privileges.length > 0) databases.push({ pattern, privileges });
      return { ...account, databases: databases.sort((a, b) => bySpecificity(a.pattern, b.pattern)) };
    },
    noGrant: EVERYTHING.noGrant,
  };
}
