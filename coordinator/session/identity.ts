import { errors } from '../../shared/errors/index.js';
import { type AccountDirectory, type AccountName, Authority, admitsAlike, sameAccount } from '../accounts/index.js';
import type { Login } from './api.js';

/** It has a role only after a SET ROLE of its own. */
type Definer = AccountName & { readonly role?: string | undefined };

/** The latest authority of each definer, which is the same in all sessions. */
const definers = new WeakMap<Definer, Authority>();

/** Who a session is: its account, and the role that it has chosen. */
export class Identity {
  /** Whose privileges it has instead, while a stored program runs as its definer. */
  definer: Definer | undefined;
  private role: string | undefined;
  private latest: Authority | undefined;

  constructor(
    private readonly directory: AccountDirectory,
    private readonly login: Login,
  ) {
    this.role = login.account.defaultRole;
  }

  /** As of this coordinator's copy of the catalog. The same object until that, the role or the definer changes. */
  get authority(): Authority {
    return this.definer ? this.authorityOf(this.definer) : this.own;
  }

  /** Throws if there is no such account. One that calls its own program keeps its role. */
  actAs(definer: AccountName): void {
    if (sameAccount(definer, this.definer ?? this.login.account)) return;
    this.authorityOf(definer);
    this.definer = definer;
  }

  private authorityOf(definer: Definer): Authority {
    const { own } = this;
    const { user, host, role } = definer;
    if (definers.get(definer)?.accounts !== own.accounts) definers.set(definer, own.asDefiner({ user, host }, role));
    return definers.get(definer)!;
  }

  private get own(): Authority {
    const { accounts } = this.directory;
    if (this.latest?.accounts === accounts) return this.latest;
    const { account, isProvisional, user, host } = this.login;
    if (isProvisional() && !admitsAlike(accounts.find(account), account)) throw errors.userDenied(user, host);
    this.latest = new Authority(accounts, { user: account.user, host: account.host }, this.login, this.role);
    return this.latest;
  }

  /** A role that is chosen as a definer ends with that program. */
  assume(role: string | undefined): void {
    if (this.definer) {
      this.definer = { ...this.definer, role };
      return;
    }
    this.role = role;
    this.latest = undefined;
  }
}
