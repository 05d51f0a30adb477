/** CREATE, ALTER, RENAME and DROP USER, and SET PASSWORD. Each returns the accounts that it failed for. */

import { errors } from '../../shared/errors/index.js';
import { ACCOUNTS_DATABASE } from '../catalog/index.js';
import type {
  AlterUsers,
  CreateUsers,
  DropUsers,
  Identification,
  RenameUsers,
  SetPassword,
  UserSpecification,
} from '../parser/index.js';
import { type Account, type AccountName, isRole, newAccount, quotedName, sameAccount } from './account.js';
import type { Authority } from './authority.js';
import type { Draft } from './draft.js';
import { type LoginMethod, methodFor, NO_PASSWORD } from './passwords.js';
import type { Privilege } from './privileges.js';

/** In MariaDB, who may write to the tables of accounts could change them by hand, and so may do it by statement. */
export function requireAccountAdmin(authority: Authority, equivalent: Privilege): void {
  if (!authority.onDatabase(ACCOUNTS_DATABASE.name).includes(equivalent)) authority.require('CREATE USER');
}

export function requireSelfOr(authority: Authority, name: AccountName, privilege: Privilege): void {
  if (!sameAccount(name, authority.account)) authority.requireOnDatabase(ACCOUNTS_DATABASE.name, [privilege]);
}

export async function createUsers({ users, onExisting, options }: CreateUsers, draft: Draft): Promise<AccountName[]> {
  requireAccountAdmin(draft.authority, 'INSERT');
  if (onExisting === 'replace') requireAccountAdmin(draft.authority, 'DELETE');
  const failed: AccountName[] = [];
  for (const { account, identifiedBy } of users) {
    const name = draft.authority.user(account);
    if (onExisting === 'replace' || !draft.find(name)) {
      draft.put({ ...(await identified(newUser(name), identifiedBy)), ...options });
    } else if (onExisting === 'keep') draft.context.warn(errors.userExists(quotedName(name)), 'Note');
    else failed.push(name);
  }
  return failed;
}

export async function alterUsers({ users, ifExists, options }: AlterUsers, draft: Draft): Promise<AccountName[]> {
  requireAccountAdmin(draft.authority, 'UPDATE');
  const failed: AccountName[] = [];
  for (const { account, identifiedBy } of users) {
    const name = draft.authority.user(account);
    const before = draft.find(name);
    if (before) draft.put({ ...(await identified(before, identifiedBy)), ...options });
    else if (ifExists) draft.context.warn(errors.accountOperationFailed('ALTER USER', quotedName(name)), 'Note');
    else failed.push(name);
  }
  return failed;
}

export function dropUsers({ users, ifExists }: DropUsers, draft: Draft): AccountName[] {
  requireAccountAdmin(draft.authority, 'DELETE');
  const failed: AccountName[] = [];
  for (const user of users) {
    const name = draft.authority.user(user);
    if (draft.find(name)) draft.remove(name);
    else if (ifExists) draft.context.warn(errors.noUserToDrop(quotedName(name)), 'Note');
    else failed.push(name);
  }
  return failed;
}

export function renameUsers({ renames }: RenameUsers, draft: Draft): AccountName[] {
  requireAccountAdmin(draft.authority, 'UPDATE');
  const failed: AccountName[] = [];
  for (const rename of renames) {
    const from = draft.authority.user(rename.from);
    const { user, host } = draft.authority.user(rename.to);
    const account = draft.find(from);
    if (account && !draft.find({ user, host })) {
      draft.remove(from);
      draft.put({ ...account, user, host, hasStartupPassword: undefined });
    } else failed.push(from);
  }
  return failed;
}

/** It is the first of the account's login methods that gets the new password. */
export async function setPassword({ user, credential }: SetPassword, draft: Draft): Promise<void> {
  const name = draft.authority.user(user);
  requireSelfOr(draft.authority, name, 'UPDATE');
  const account = draft.find(name);
  if (!account || account.user === '') throw errors.noMatchingUser();
  const [{ plugin } = NO_PASSWORD, ...others] = account.methods;
  draft.put(withMethods(account, [await methodFor({ plugin, credential }), ...others]));
}

/** The account that a GRANT is for. It may be given a password on the way, and be created with that. */
export async function granteeOf({ account, identifiedBy }: UserSpecification, draft: Draft): Promise<Account> {
  const { authority, context } = draft;
  const name = identifiedBy ? authority.user(account) : authority.userOrRole(account);
  const existing = draft.findGrantee(name);
  if (existing) {
    if (identifiedBy) requireSelfOr(authority, name, 'UPDATE');
    return identified(existing, identifiedBy);
  }
  const created = await identified(newUser(name), identifiedBy);
  const isOpen = created.methods.every(({ stored }) => stored === '');
  if (isRole(name) || (isOpen && context.settings.sqlMode.has('NO_AUTO_CREATE_USER'))) throw errors.noMatchingUser();
  if (!authority.has('CREATE USER') && !authority.onDatabase(ACCOUNTS_DATABASE.name).includes('INSERT')) {
    throw errors.cannotCreateUserWithGrant();
  }
  return created;
}

export function nowSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

function newUser(name: AccountName): Account {
  return withMethods(newAccount(name), [NO_PASSWORD]);
}

async function identified(account: Account, identifiedBy: readonly Identification[] | undefined): Promise<Account> {
  return identifiedBy ? withMethods(account, await Promise.all(identifiedBy.map(methodFor))) : account;
}

function withMethods(account: Account, methods: readonly LoginMethod[]): Account {
  return { ...account, methods, hasStartupPassword: undefined, passwordChangedAtSeconds: nowSeconds() };
}
