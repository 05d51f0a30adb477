/** Creating, dropping, granting and choosing roles. */

import { errors } from '../../shared/errors/index.js';
import { ACCOUNTS_DATABASE } from '../catalog/index.js';
import type { CreateRoles, DropRoles, RoleChange, RoleChoice, SetDefaultRole } from '../parser/index.js';
import { type Account, type AccountName, isRole, newAccount, PUBLIC, quotedName, roleNamed } from './account.js';
import type { Authority } from './authority.js';
import type { Draft } from './draft.js';
import { granteeOf, requireAccountAdmin, requireSelfOr } from './users.js';

const RESERVED_NAMES = new Set(['', 'NONE', PUBLIC]);

/** Returns the roles that it failed for. */
export function createRoles({ roles, onExisting, admin }: CreateRoles, draft: Draft): AccountName[] {
  requireAccountAdmin(draft.authority, 'INSERT');
  if (onExisting === 'replace') requireAccountAdmin(draft.authority, 'DELETE');
  const adminName = draft.authority.definer(admin);
  const failed: AccountName[] = [];
  for (const name of roles.map(ordinaryRole)) {
    if (onExisting === 'replace' || !draft.find(name)) {
      if (draft.find(name)) draft.remove(name);
      const holder = draft.find(adminName);
      if (holder) draft.put(withRole(holder, name.user, true));
      else draft.context.warn(errors.noSuchDefiner(adminName.user, adminName.host), 'Note');
      draft.put(newAccount(name));
    } else if (onExisting === 'keep') draft.context.warn(errors.roleExists(quotedName(name)), 'Note');
    else failed.push(name);
  }
  return failed;
}

/** Returns the roles that it failed for. */
export function dropRoles({ roles, ifExists }: DropRoles, draft: Draft): AccountName[] {
  requireAccountAdmin(draft.authority, 'DELETE');
  const failed: AccountName[] = [];
  for (const name of roles.map(ordinaryRole)) {
    if (draft.find(name)) draft.remove(name);
    else if (ifExists) draft.context.warn(errors.noRoleToDrop(quotedName(name)), 'Note');
    else failed.push(name);
  }
  return failed;
}

export async function grantRole(statement: RoleChange, draft: Draft): Promise<void> {
  const role = administeredRole(statement.role, draft);
  const within = draft.rolesWithin([role]);
  for (const specification of statement.grantees) {
    const grantee = await granteeOf(specification, draft);
    const isCycle = isRole(grantee) && within.some(({ user }) => user === grantee.user);
    if (isCycle) throw errors.cannotGrantRole(role, quotedName(grantee));
    const hadOption = grantee.roles.some((grant) => grant.role === role && grant.adminOption);
    draft.put(withRole(grantee, role, statement.adminOption || hadOption));
  }
}

export function revokeRole(statement: RoleChange, draft: Draft): void {
  const role = administeredRole(statement.role, draft);
  for (const { account } of statement.grantees) {
    const name = draft.authority.userOrRole(account);
    const holder = draft.find(name);
    if (!holder || !holds(holder, role)) throw errors.cannotRevokeRole(role, quotedName(name));
    if (statement.adminOption) draft.put(withRole(holder, role, false));
    else draft.put({ ...holder, roles: holder.roles.filter((grant) => grant.role !== role) });
  }
}

export function setDefaultRole({ role, user }: SetDefaultRole, draft: Draft): void {
  const name = draft.authority.user(user);
  requireSelfOr(draft.authority, name, 'UPDATE');
  const defaultRole = chooseRole(role, name, draft.authority);
  const account = draft.find(name);
  if (!account) throw errors.noMatchingUser();
  draft.put({ ...account, defaultRole });
}

/** Checks that the role was granted to this very user. `shownAs` is what an error calls the user. */
export function chooseRole(
  choice: RoleChoice,
  user: AccountName,
  authority: Authority,
  shownAs = user,
): string | undefined {
  const role = typeof choice === 'object' ? authority.role : choice;
  const account = authority.accounts.find(user);
  if (role === undefined || (account && holds(account, role))) return role;
  const mayKnow = authority.onDatabase(ACCOUNTS_DATABASE.name).includes('SELECT') || reaches(authority, role);
  throw errors.invalidRole(role, mayKnow && authority.accounts.find(roleNamed(role)) ? shownAs : undefined);
}

/** The user, and every role that it has or that those have. */
export function holdersFor({ accounts, account }: Authority): Account[] {
  const own = accounts.find(account);
  return own ? [own, ...accounts.rolesWithin(own.roles.map(({ role }) => role))] : [];
}

function reaches(authority: Authority, role: string): boolean {
  return holdersFor(authority).some((holder) => holds(holder, role));
}

function administeredRole(choice: RoleChange['role'], { authority }: Draft): string {
  const role = typeof choice === 'string' ? choice : (authority.role ?? 'NONE');
  if (!authority.accounts.find(ordinaryRole(role))) throw errors.invalidRole(role);
  const grants = holdersFor(authority).flatMap(({ roles }) => roles);
  if (grants.some((grant) => grant.role === role && grant.adminOption)) return role;
  throw errors.userDenied(authority.account.user, authority.account.host);
}

function ordinaryRole(role: string): AccountName {
  if (RESERVED_NAMES.has(role.toUpperCase())) throw errors.invalidRole(role);
  return roleNamed(role);
}

function holds({ roles }: Account, role: string): boolean {
  return roles.some((grant) => grant.role === role);
}

function withRole(holder: Account, role: string, adminOption: boolean): Account {
  const grant = { role, adminOption };
  const roles = holder.roles.map((each) => (each.role === role ? grant : each));
  return { ...holder, roles: holds(holder, role) ? roles : [...roles, grant] };
}
