/** The tables of information_schema about privileges and roles. */
import { type Account, isRole, plainName } from '../accounts/account.js';
import type { Authority } from '../accounts/index.js';
import { type Privileges, without } from '../accounts/privileges.js';
import { holdersFor } from '../accounts/roles.js';
import { ACCOUNTS_DATABASE } from '../catalog/index.js';
import type { VirtualTable } from '../planner/index.js';
import { type Field, field, NAME, optionalField, report, text } from './report.js';

interface Grant {
  readonly privileges: Privileges;
  /** The values of the columns that say what it is on. */
  readonly place: readonly string[];
}

interface GrantItem extends Grant {
  readonly account: Account;
  readonly privilege: string;
}

const GRANTEE = text(385);
const ROLE = text(128);
const FLAG = text(3);
const yesNo = (flag: boolean) => (flag ? 'YES' : 'NO');

export function privilegeTables(authority: Authority): VirtualTable[] {
  const grants = (name: string, places: string[], grantsOf: (account: Account) => Grant[]) =>
    report(name, grantFields(places), () =>
      visibleUsers(authority).flatMap((user) => grantItems(user, grantsOf(user))),
    );
  return [
    applicableRoles(authority),
    grants('COLUMN_PRIVILEGES', ['TABLE_SCHEMA', 'TABLE_NAME', 'COLUMN_NAME'], () => []),
    report<string | undefined>('ENABLED_ROLES', [optionalField('ROLE_NAME', ROLE, (role) => role)], () => {
      const { role, accounts } = authority;
      return role === undefined ? [undefined] : accounts.rolesWithin([role]).map(({ user }) => user);
    }),
    grants('SCHEMA_PRIVILEGES', ['TABLE_SCHEMA'], ({ databases }) =>
      databases.map(({ pattern, privileges }) => ({ privileges, place: [pattern] })),
    ),
    grants('TABLE_PRIVILEGES', ['TABLE_SCHEMA', 'TABLE_NAME'], ({ tables }) =>
      tables.map(({ database, name, privileges }) => ({ privileges, place: [database, name] })),
    ),
    grants('USER_PRIVILEGES', [], ({ global }) => [{ privileges: global, place: [] }]),
  ];
}

function visibleUsers(authority: Authority): Account[] {
  const { accounts, account } = authority;
  const seesAll = authority.onDatabase(ACCOUNTS_DATABASE.name).includes('SELECT');
  const own = accounts.find(account);
  return accounts.all().filter((each) => !isRole(each) && (seesAll || each === own));
}

function grantItems(account: Account, grants: readonly Grant[]): GrantItem[] {
  return grants.flatMap((grant) => {
    const listed = without(grant.privileges, ['GRANT OPTION']);
    return (listed.length > 0 ? listed : ['USAGE']).map((privilege) => ({ ...grant, account, privilege }));
  });
}

function grantFields(places: readonly string[]): Field<GrantItem>[] {
  return [
    field('GRANTEE', GRANTEE, ({ account }) => `'${account.user}'@'${account.host}'`),
    field('TABLE_CATALOG', text(512), () => 'def'),
    ...places.map((name, index) => field<GrantItem>(name, NAME, ({ place }) => place[index]!)),
    field('PRIVILEGE_TYPE', NAME, ({ privilege }) => privilege),
    field('IS_GRANTABLE', FLAG, ({ privileges }) => yesNo(privileges.includes('GRANT OPTION'))),
  ];
}

function applicableRoles(authority: Authority): VirtualTable {
  const items = () => holdersFor(authority).flatMap((holder) => holder.roles.map((grant) => ({ holder, ...grant })));
  const fields: Field<ReturnType<typeof items>[number]>[] = [
    field('GRANTEE', GRANTEE, ({ holder }) => plainName(holder)),
    field('ROLE_NAME', ROLE, ({ role }) => role),
    field('IS_GRANTABLE', FLAG, ({ adminOption }) => yesNo(adminOption)),
    optionalField('IS_DEFAULT', FLAG, ({ holder, role }) =>
      isRole(holder) ? null : yesNo(holder.defaultRole === role),
    ),
  ];
  return report('APPLICABLE_ROLES', fields, items);
}
