/** SHOW GRANTS and SHOW CREATE USER: statements that would make an account again. */
import { errors } from '../../shared/errors/index.js';
import { type AccountReference, quoteIdentifier } from '../parser/index.js';
import { type Account, type AccountName, isRole, PUBLIC, plainName, roleNamed } from './account.js';
import type { Authority } from './authority.js';
import { allAt, type Level, type Privileges, without } from './privileges.js';
import { requireSelfOr } from './users.js';

export interface Listing {
  readonly label: string;
  readonly lines: readonly string[];
}

/** Without a reference it is all that the session has, with its current role and PUBLIC. */
export function showGrants(reference: AccountReference | undefined, authority: Authority): Listing {
  const { accounts, account: self, role } = authority;
  if (reference?.kind === 'currentRole' && role === undefined) throw errors.noSuchGrant(self.user, self.host);
  const name = reference ? authority.userOrRole(reference) : self;
  const isOpenRole = isRole(name) && (name.user === role || name.user === PUBLIC);
  if (!isOpenRole) requireSelfOr(authority, name, 'SELECT');
  const account = accounts.find(name);
  if (!account && !isOpenRole) throw errors.noSuchGrant(name.user, name.host);
  const active = reference ? [] : [...(role === undefined ? [] : [role]), PUBLIC];
  const listed =
    account && !isRole(name) ? [account, ...accounts.rolesWithin(active)] : accounts.rolesWithin([name.user]);
  const lines = listed.flatMap(grantLines);
  if (account?.defaultRole !== undefined) {
    lines.push(`SET DEFAULT ROLE ${quoteIdentifier(account.defaultRole)} FOR ${nameText(account)}`);
  }
  return { label: `Grants for ${plainName(name)}`, lines };
}

export function showCreateUser(reference: AccountReference, authority: Authority): Listing {
  const name = authority.user(reference);
  requireSelfOr(authority, name, 'SELECT');
  const account = authority.accounts.find(name);
  if (!account) throw errors.noMatchingUser();
  const lock = account.locked ? ' ACCOUNT LOCK' : '';
  const expiry = account.passwordNeverExpires ? ' PASSWORD EXPIRE NEVER' : '';
  const line = `CREATE USER ${nameText(name)}${loginText(account)}${withClause(limitsOf(account))}${lock}${expiry}`;
  return { label: `CREATE USER for ${plainName(name)}`, lines: [line] };
}

function grantLines(account: Account): string[] {
  const to = nameText(account);
  const line = (privileges: Privileges, level: Level, on: string) => {
    const isGlobal = level === 'global';
    const options = [
      ...(privileges.includes('GRANT OPTION') ? ['GRANT OPTION'] : []),
      ...(isGlobal ? limitsOf(account) : []),
    ];
    return `GRANT ${privilegesText(privileges, level)} ON ${on} TO ${to}${isGlobal ? loginText(account) : ''}${withClause(options)}`;
  };
  const isBarePublic = to === PUBLIC && account.global.length === 0;
  return [
    ...account.roles.map(
      ({ role, adminOption }) =>
        `GRANT ${nameText(roleNamed(role))} TO ${to}${adminOption ? ' WITH ADMIN OPTION' : ''}`,
    ),
    ...(isBarePublic ? [] : [line(account.global, 'global', '*.*')]),
    ...account.databases.map(({ pattern, privileges }) =>
      line(privileges, 'database', `${quoteIdentifier(pattern)}.*`),
    ),
    ...account.tables.map(({ database, name, privileges }) =>
      line(privileges, 'table', `${quoteIdentifier(database)}.${quoteIdentifier(name)}`),
    ),
    ...(['PROCEDURE', 'FUNCTION'] as const)
      .flatMap((type) => account.routines?.filter((grant) => grant.type === type) ?? [])
      .map(({ type, database, name, privileges }) =>
        line(privileges, 'routine', `${type} ${quoteIdentifier(database)}.${quoteIdentifier(name.toLowerCase())}`),
      ),
  ];
}

function privilegesText(privileges: Privileges, level: Level): string {
  if (level !== 'routine' && without(allAt(level), privileges).length === 0) return 'ALL PRIVILEGES';
  return without(privileges, ['GRANT OPTION']).join(', ') || 'USAGE';
}

function nameText(name: AccountName): string {
  if (isRole(name)) return name.user === PUBLIC ? PUBLIC : quoteIdentifier(name.user);
  return `${quoteIdentifier(name.user)}@${quoteIdentifier(name.host)}`;
}

function loginText({ methods, requiresTls }: Account): string {
  const tls = requiresTls ? ' REQUIRE SSL' : '';
  const [first] = methods;
  if (!first) return tls;
  if (methods.length === 1 && first.plugin === 'mysql_native_password') {
    return first.stored ? ` IDENTIFIED BY PASSWORD '${first.stored}'${tls}` : tls;
  }
  const alternatives = methods.map(({ plugin, stored }) => (stored ? `${plugin} USING '${stored}'` : plugin));
  return ` IDENTIFIED VIA ${alternatives.join(' OR ')}${tls}`;
}

function limitsOf({ maxConnections, maxStatementSeconds }: Account): string[] {
  return [
    ...(maxConnections ? [`MAX_USER_CONNECTIONS ${maxConnections}`] : []),
    ...(maxStatementSeconds ? [`MAX_STATEMENT_TIME ${maxStatementSeconds.toFixed(6)}`] : []),
  ];
}

function withClause(options: readonly string[]): string {
  return options.length > 0 ? ` WITH ${options.join(' ')}` : '';
}
