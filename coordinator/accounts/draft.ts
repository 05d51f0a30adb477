import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { StatementContext } from '../session/context.js';
import { type Account, type AccountName, isRole, newAccount, PUBLIC } from './account.js';
import { Accounts, encodeAccount, recordName } from './accounts.js';
import type { Authority } from './authority.js';

/** The accounts as one attempt at a statement has changed them so far. `authority` is from before it began. */
export class Draft extends Accounts {
  readonly authority: Authority;
  private readonly edited: Map<string, Account>;
  private readonly changed = new Set<string>();

  constructor(readonly context: StatementContext) {
    const { authority } = context;
    const edited = new Map(authority.accounts.all().map((account) => [recordName(account), account]));
    super(edited);
    this.edited = edited;
    this.authority = authority;
  }

  /** PUBLIC comes into being when it is first granted something. */
  findGrantee(name: AccountName): Account | undefined {
    return this.find(name) ?? (isRole(name) && name.user === PUBLIC ? newAccount(name) : undefined);
  }

  put(account: Account): void {
    const name = recordName(account);
    this.edited.set(name, account);
    this.changed.add(name);
    if (this.edited.size > limits.accounts) throw errors.outOfResources(`at most ${limits.accounts} users and roles`);
    const { databases, tables, routines = [], roles } = account;
    if (databases.length + tables.length + routines.length + roles.length > limits.grantsPerAccount) {
      throw errors.outOfResources(`at most ${limits.grantsPerAccount} grants for one user or role`);
    }
  }

  /** A role is also taken from all who had it. */
  remove(name: AccountName): void {
    this.edited.delete(recordName(name));
    this.changed.add(recordName(name));
    if (!isRole(name)) return;
    for (const holder of this.all()) {
      const roles = holder.roles.filter(({ role }) => role !== name.user);
      if (roles.length < holder.roles.length) this.put({ ...holder, roles });
    }
  }

  records(): { name: string; value: Buffer | null }[] {
    return [...this.changed].map((name) => ({ name, value: encodeAccount(name, this.edited.get(name)) }));
  }
}
