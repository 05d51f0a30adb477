/** All users and roles, as one copy of the catalog has them. */
import type { Cluster } from '../transaction/api.js';
import { type Account, type AccountName, isRole, newAccount, roleNamed } from './account.js';
import { type LoginMethod, NO_PASSWORD, nativeMethod } from './passwords.js';
import { bySpecificity, matchesOrigin, type Origin } from './patterns.js';
import { PRIVILEGES } from './privileges.js';

type Records = Cluster['catalog'];

const PREFIX = 'account/';
/** A new cluster has no records, and these accounts. Dropping one leaves a record that says so. */
const ROOTS = ['localhost', '%'].map(
  (host): Account => ({ ...newAccount({ user: 'root', host }), global: PRIVILEGES, hasStartupPassword: true }),
);

/** The separator is a character that no name can hold. */
export function recordName({ user, host }: AccountName): string {
  return `${PREFIX}${user}\0${host}`;
}

export function isRootRecord(name: string): boolean {
  return ROOTS.some((root) => recordName(root) === name);
}

/** Null means that the record is to be deleted. */
export function encodeAccount(name: string, account: Account | undefined): Buffer | null {
  if (!account && !isRootRecord(name)) return null;
  return Buffer.from(JSON.stringify(account?.hasStartupPassword ? { ...account, methods: [] } : (account ?? null)));
}

export class Accounts {
  /** By record name. */
  constructor(protected readonly byName: ReadonlyMap<string, Account>) {}

  find(name: AccountName): Account | undefined {
    return this.byName.get(recordName(name));
  }

  all(): Account[] {
    return [...this.byName.values()];
  }

  /** The accounts that a client may be taken for, the best first: the most specific host, then a name before none. */
  matching(user: string, origin: Origin): Account[] {
    return this.all()
      .filter((each) => (each.user === user || each.user === '') && !isRole(each) && matchesOrigin(each.host, origin))
      .sort((a, b) => bySpecificity(a.host, b.host) || b.user.length - a.user.length || (a.host > b.host ? -1 : 1));
  }

  /** These roles and all that were granted to them, however indirectly, each once and the nearest first. */
  rolesWithin(roles: readonly string[]): Account[] {
    const names = new Set(roles);
    const found: Account[] = [];
    for (const name of names) {
      const account = this.find(roleNamed(name));
      if (account) found.push(account);
      for (const { role } of account?.roles ?? []) names.add(role);
    }
    return found;
  }
}

/** Follows a coordinator's copy of the catalog. */
export class AccountDirectory {
  private readonly startupMethod: LoginMethod | undefined;
  private readonly decoded = new WeakMap<Buffer, Account | null>();
  private known: { readonly records: Records; readonly accounts: Accounts } | undefined;

  constructor(
    private readonly cluster: Cluster,
    rootPassword: string | undefined,
  ) {
    this.startupMethod = rootPassword ? nativeMethod(Buffer.from(rootPassword)) : undefined;
  }

  /** The same object until the catalog changes. */
  get accounts(): Accounts {
    const records = this.cluster.catalog;
    if (this.known?.records !== records) this.known = { records, accounts: this.read(records) };
    return this.known.accounts;
  }

  private read(records: Records): Accounts {
    const stored = new Map<string, Account | null>(ROOTS.map((root) => [recordName(root), root]));
    for (const [name, record] of records) if (name.startsWith(PREFIX)) stored.set(name, this.decode(record));
    const accounts = new Map<string, Account>();
    for (const [name, account] of stored) {
      const usable = account?.hasStartupPassword ? this.withStartupPassword(account) : account;
      if (usable) accounts.set(name, usable);
    }
    return new Accounts(accounts);
  }

  private decode(record: Buffer): Account | null {
    if (!this.decoded.has(record)) this.decoded.set(record, JSON.parse(record.toString()));
    return this.decoded.get(record)!;
  }

  /** Without a password, there is no root for other machines. */
  private withStartupPassword(root: Account): Account | undefined {
    if (!this.startupMethod && root.host !== 'localhost') return undefined;
    return { ...root, methods: [this.startupMethod ?? NO_PASSWORD] };
  }
}
