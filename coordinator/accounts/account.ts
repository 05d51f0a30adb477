/** What is kept about a user or a role. Its JSON is a record of the catalog, and so part of the disk format. */
import type { QualifiedName, RoutineKey } from '../catalog/index.js';
import type { UserOptions } from '../parser/index.js';
import type { LoginMethod } from './passwords.js';
import { PRIVILEGES, type Privileges } from './privileges.js';

/** A role has an empty host. An empty user is anonymous: it stands for any name. */
export interface AccountName {
  readonly user: string;
  readonly host: string;
}

export interface DatabaseGrant {
  readonly pattern: string;
  readonly privileges: Privileges;
}

/** It goes by name, and so outlasts the table. */
export interface TableGrant extends QualifiedName {
  readonly privileges: Privileges;
  readonly grantor: string;
  readonly grantedAtSeconds: number;
}

export type RoutineGrant = TableGrant & RoutineKey;

export interface RoleGrant {
  readonly role: string;
  readonly adminOption: boolean;
}

export interface Account extends AccountName, UserOptions {
  /** Any one of them lets the user in. A role has none. */
  readonly methods: readonly LoginMethod[];
  /** Marks a root account whose password is still whatever the coordinator was started with. It is never stored. */
  readonly hasStartupPassword?: true | undefined;
  readonly passwordChangedAtSeconds?: number;
  readonly global: Privileges;
  /** The most specific first. */
  readonly databases: readonly DatabaseGrant[];
  readonly tables: readonly TableGrant[];
  readonly routines?: readonly RoutineGrant[] | undefined;
  readonly roles: readonly RoleGrant[];
  readonly defaultRole?: string | undefined;
}

/** The role that everyone has. */
export const PUBLIC = 'PUBLIC';

export function newAccount({ user, host }: AccountName): Account {
  return { user, host, methods: [], global: [], databases: [], tables: [], roles: [] };
}

/** What a coordinator's own sessions run as. It is in no catalog, and no client has such a host. */
export const SERVER_ACCOUNT: Account = { ...newAccount({ user: 'rookery', host: '(server)' }), global: PRIVILEGES };

export function roleNamed(role: string): AccountName {
  return { user: role, host: '' };
}

export function isRole({ host }: AccountName): boolean {
  return host === '';
}

export function sameAccount(a: AccountName, b: AccountName): boolean {
  return a.user === b.user && a.host === b.host;
}

/** Whether two versions of an account let the same clients in. */
export function admitsAlike(a: Account | undefined, b: Account): boolean {
  const terms = ({ methods, locked = false, requiresTls = false }: Account) =>
    JSON.stringify([methods, locked, requiresTls]);
  return a !== undefined && terms(a) === terms(b);
}

/** As in CURRENT_USER(). */
export function plainName(name: AccountName): string {
  return isRole(name) ? name.user : `${name.user}@${name.host}`;
}

/** As in error messages. */
export function quotedName(name: AccountName): string {
  return isRole(name) ? `'${name.user}'` : `'${name.user}'@'${name.host}'`;
}

export function isGrantOn(grant: TableGrant, { database, name }: QualifiedName): boolean {
  return grant.name === name && grant.database === database;
}

export function routineGrantOf({ routines }: Account, { type, database, name }: RoutineKey): RoutineGrant | undefined {
  return routines?.find(
    (grant) => grant.type === type && grant.database === database && grant.name.toLowerCase() === name.toLowerCase(),
  );
}
