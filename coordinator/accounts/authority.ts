/** What one client may do. */
import { errors } from '../../shared/errors/index.js';
import {
  fullName,
  isInformationSchema,
  type QualifiedName,
  type RoutineDef,
  type RoutineKey,
} from '../catalog/index.js';
import type { AccountReference } from '../parser/index.js';
import {
  type Account,
  type AccountName,
  isGrantOn,
  isRole,
  PUBLIC,
  roleNamed,
  routineGrantOf,
  SERVER_ACCOUNT,
  sameAccount,
} from './account.js';
import type { Accounts } from './accounts.js';
import { covers, matches, type Origin } from './patterns.js';
import { allAt, type Privilege, type Privileges, union, without } from './privileges.js';

/** A check that throws the error for what is lacking. */
export type Demand = (authority: Authority) => void;

/** The privileges of an account, its current role and PUBLIC, as one copy of the catalog has them. */
export class Authority {
  /** Undefined also if the role that was chosen has since been taken away. */
  readonly role: string | undefined;
  private readonly global: Privileges;
  /**
   * Below the global level, privileges add up over these lists, and within a list only the first grant that fits
   * counts. One list has every account of this user's name that fits the client's host; each role has its own.
   */
  private readonly sources: readonly (readonly Account[])[];
  /** A listing asks about one database for each of its tables. */
  private latest: { readonly database: string; readonly privileges: Privileges } | undefined;

  constructor(
    readonly accounts: Accounts,
    readonly account: AccountName,
    private readonly origin: Origin,
    chosenRole: string | undefined,
  ) {
    const own = sameAccount(account, SERVER_ACCOUNT) ? SERVER_ACCOUNT : accounts.find(account);
    this.role = own?.roles.find(({ role }) => role === chosenRole)?.role;
    const active = isRole(account) ? account.user : this.role;
    const roles = own ? accounts.rolesWithin(active === undefined ? [PUBLIC] : [active, PUBLIC]) : [];
    const namesakes = own && !isRole(own) ? accounts.matching(own.user, origin) : [];
    this.global = union(own?.global ?? [], ...roles.map(({ global }) => global));
    this.sources = [namesakes.filter(({ user }) => user === account.user), ...roles.map((role) => [role])];
  }

  has(privilege: Privilege): boolean {
    return this.global.includes(privilege);
  }

  onDatabase(database: string): Privileges {
    if (this.latest?.database !== database) {
      this.latest = { database, privileges: this.onDatabases((pattern) => matches(pattern, database)) };
    }
    return this.latest.privileges;
  }

  /** What holds for every database that the pattern matches. */
  onPattern(narrower: string): Privileges {
    return this.onDatabases((pattern) => covers(pattern, narrower));
  }

  onTable(table: QualifiedName): Privileges {
    if (isInformationSchema(table.database)) return ['SELECT'];
    const granted = this.granted(({ tables }) => tables.find((grant) => isGrantOn(grant, table)));
    return union(this.onDatabase(table.database), ...granted);
  }

  onRoutine(routine: RoutineKey): Privileges {
    const inherited = this.onDatabase(routine.database);
    const granted = this.granted((account) => routineGrantOf(account, routine));
    return granted.length > 0 ? union(inherited, ...granted) : inherited;
  }

  /** Whether it has some privilege on the database, or on anything in it. */
  mayUse(database: string): boolean {
    if (isInformationSchema(database) || hasAny(this.onDatabase(database), allAt('database'))) return true;
    const isInside = (grant: QualifiedName) => grant.database === database;
    return this.granted(({ tables, routines }) => tables.find(isInside) ?? routines?.find(isInside)).length > 0;
  }

  seesDatabase(database: string): boolean {
    return this.has('SHOW DATABASES') || this.mayUse(database);
  }

  seesTable(table: QualifiedName): boolean {
    return this.has('SELECT') || hasAny(this.onTable(table), allAt('table'));
  }

  seesRoutine(routine: RoutineDef): boolean {
    return (
      this.readsRoutine(routine) || hasAny(this.onRoutine(routine), ['EXECUTE', 'ALTER ROUTINE', 'CREATE ROUTINE'])
    );
  }

  /** Whether it is shown the routine's body. */
  readsRoutine(routine: RoutineDef): boolean {
    if (sameAccount(routine.definer, this.account) || this.onRoutine(routine).includes('SHOW CREATE ROUTINE'))
      return true;
    return this.onTable({ database: 'mysql', name: 'proc' }).includes('SELECT');
  }

  require(privilege: Privilege): void {
    if (!this.has(privilege)) throw errors.privilegeNeeded(privilege);
  }

  requireUse(database: string): void {
    if (!this.mayUse(database)) throw this.databaseDenied(database);
  }

  requireOnDatabase(database: string, privileges: Privileges): void {
    if (without(privileges, this.onDatabase(database)).length > 0) throw this.databaseDenied(database);
  }

  requireOnTable(table: QualifiedName, privileges: Privileges): void {
    const lacking = union(without(privileges, this.onTable(table)));
    if (lacking.length === 0) return;
    if (isInformationSchema(table.database)) throw this.databaseDenied(table.database);
    throw this.tableDenied(lacking.join(', ').replace('GRANT OPTION', 'GRANT'), table);
  }

  requireOnRoutine(routine: RoutineKey, privilege: Privilege): void {
    if (this.onRoutine(routine).includes(privilege)) return;
    const command = privilege === 'GRANT OPTION' ? 'grant' : privilege.toLowerCase();
    throw errors.routineAccessDenied(command, this.account.user, this.account.host, fullName(routine));
  }

  /** For a write or a trigger that uses a column of its own table. */
  requireOnColumn(table: QualifiedName, column: string, privilege: 'SELECT' | 'UPDATE'): void {
    if (this.onTable(table).includes(privilege)) return;
    throw errors.columnAccessDenied(privilege, this.account.user, this.origin.host, column, table.name);
  }

  databaseDenied(database: string): Error {
    return errors.databaseAccessDenied(this.account.user, this.account.host, database);
  }

  tableDenied(command: string, { database, name }: QualifiedName): Error {
    return errors.tableAccessDenied(command, this.account.user, this.origin.host, database, name);
  }

  /** Where only a user may stand. */
  user(reference: AccountReference): AccountName {
    if (reference.kind === 'named') return { user: reference.user, host: reference.host ?? '%' };
    if (reference.kind === 'currentRole') throw errors.invalidRole(this.role ?? 'NONE');
    return this.account;
  }

  userOrRole(reference: AccountReference): AccountName {
    if (reference.kind === 'currentRole' && this.role !== undefined) return roleNamed(this.role);
    if (reference.kind !== 'named' || reference.host !== undefined) return this.user(reference);
    if (reference.user.toUpperCase() === PUBLIC) return roleNamed(PUBLIC);
    const role = roleNamed(reference.user);
    return this.accounts.find(role) ? role : this.user(reference);
  }

  /** Resolves a DEFINER clause. */
  definer(reference: AccountReference | undefined): AccountName {
    return this.permittedDefiner(reference ? this.userOrRole(reference) : this.account);
  }

  /** To act in another's name takes SET USER. */
  permittedDefiner(name: AccountName): AccountName {
    const isOwn = sameAccount(name, this.account) || (isRole(name) && name.user === this.role);
    if (!isOwn) this.require('SET USER');
    return name;
  }

  /** The authority that a view or a stored program runs with. */
  asDefiner(definer: AccountName, role?: string): Authority {
    if (!this.accounts.find(definer)) throw errors.noSuchDefiner(definer.user, definer.host);
    return new Authority(this.accounts, definer, { host: definer.host, address: definer.host }, role);
  }

  private onDatabases(fits: (pattern: string) => boolean): Privileges {
    return union(this.global, ...this.granted(({ databases }) => databases.find(({ pattern }) => fits(pattern))));
  }

  private granted(find: (account: Account) => { readonly privileges: Privileges } | undefined): Privileges[] {
    return this.sources.flatMap((accounts) => {
      const grant = accounts.map(find).find(Boolean);
      return grant ? [grant.privileges] : [];
    });
  }
}

function hasAny(held: Privileges, wanted: Privileges): boolean {
  return held.some((privilege) => wanted.includes(privilege));
}
