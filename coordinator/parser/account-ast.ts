/** Syntax trees of the statements about users, roles and privileges. */

import type { Privilege } from '../accounts/privileges.js';
import type { OnExisting } from './ddl-ast.js';
import type { RoutineName } from './program-ast.js';

export type AccountReference =
  /** Without a host it is a role, where one may stand and has this name, or else the user at `%`. */
  | { readonly kind: 'named'; readonly user: string; readonly host: string | undefined }
  | { readonly kind: 'currentUser' | 'currentRole' };

/** A password, or what a plugin stores in its place. */
export type Credential =
  { readonly kind: 'password'; readonly password: Buffer } | { readonly kind: 'stored'; readonly stored: string };

export interface Identification {
  readonly plugin: string;
  readonly credential: Credential;
}

export interface UserSpecification {
  readonly account: AccountReference;
  /** Alternatives, of which any one lets the user in. */
  readonly identifiedBy: readonly Identification[] | undefined;
}

/** Only those that the statement gives. */
export interface UserOptions {
  readonly requiresTls?: boolean;
  /** 0 leaves it to `max_user_connections`, and a negative number allows none. */
  readonly maxConnections?: number;
  readonly maxStatementSeconds?: number;
  readonly locked?: boolean;
  readonly passwordNeverExpires?: boolean;
}

/** An undefined database is the current one. */
export type GrantLevel =
  | { readonly kind: 'global' }
  | { readonly kind: 'database'; readonly database: string | undefined }
  | { readonly kind: 'table'; readonly database: string | undefined; readonly name: string }
  | ({ readonly kind: 'routine' } & RoutineName);

export interface CreateUsers {
  readonly kind: 'createUsers';
  readonly onExisting: OnExisting;
  readonly users: readonly UserSpecification[];
  readonly options: UserOptions;
}

export interface AlterUsers {
  readonly kind: 'alterUsers';
  readonly ifExists: boolean;
  readonly users: readonly UserSpecification[];
  readonly options: UserOptions;
}

export interface DropUsers {
  readonly kind: 'dropUsers';
  readonly ifExists: boolean;
  readonly users: readonly AccountReference[];
}

export interface RenameUsers {
  readonly kind: 'renameUsers';
  readonly renames: readonly { readonly from: AccountReference; readonly to: AccountReference }[];
}

export interface SetPassword {
  readonly kind: 'setPassword';
  readonly user: AccountReference;
  readonly credential: Credential;
}

export interface CreateRoles {
  readonly kind: 'createRoles';
  readonly onExisting: OnExisting;
  readonly roles: readonly string[];
  readonly admin: AccountReference;
}

export interface DropRoles {
  readonly kind: 'dropRoles';
  readonly ifExists: boolean;
  readonly roles: readonly string[];
}

/** Undefined stands for NONE. */
export type RoleChoice = string | { readonly kind: 'currentRole' } | undefined;

export interface SetDefaultRole {
  readonly kind: 'setDefaultRole';
  readonly role: RoleChoice;
  readonly user: AccountReference;
}

export interface PrivilegeChange {
  readonly kind: 'grant' | 'revoke';
  /** ALL PRIVILEGES, to which `privileges` may add GRANT OPTION. */
  readonly all: boolean;
  readonly privileges: readonly Privilege[];
  readonly level: GrantLevel;
  readonly grantees: readonly UserSpecification[];
  readonly options: UserOptions;
}

export interface RoleChange {
  readonly kind: 'grantRole' | 'revokeRole';
  readonly role: NonNullable<RoleChoice>;
  /** In REVOKE, only the option is taken away. */
  readonly adminOption: boolean;
  readonly grantees: readonly UserSpecification[];
}

export interface RevokeEverything {
  readonly kind: 'revokeEverything';
  readonly grantees: readonly AccountReference[];
}

export type AccountChange =
  | CreateUsers
  | AlterUsers
  | DropUsers
  | RenameUsers
  | SetPassword
  | CreateRoles
  | DropRoles
  | SetDefaultRole
  | PrivilegeChange
  | RoleChange
  | RevokeEverything;

export interface AccountStatement {
  readonly kind: 'account';
  readonly action:
    | AccountChange
    | { readonly kind: 'setRole'; readonly role: RoleChoice }
    | { readonly kind: 'showGrants'; readonly account: AccountReference | undefined }
    | { readonly kind: 'showCreateUser'; readonly user: AccountReference }
    | { readonly kind: 'flushPrivileges' }
    | { readonly kind: 'installEd25519' };
}
