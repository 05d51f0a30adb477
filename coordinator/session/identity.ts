import { errors } from '../../shared/errors/index.js';
import { type AccountDirectory, type AccountName, Authority, admitsAlike } from '../accounts/index.js';
import type { Login } from './api.js';

/** The latest authority of each definer, which is the same in all sessions. */
const definers = new WeakMap<AccountName, Authority>();

/** Who a session is: its account, and the role that it has chosen. */
export class Identity {
  /** Whose privileges it has instead, while a stored program runs as its definer. */
  definer: AccountName | undefined;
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

  /** Throws if there is no such account. */
  actAs(definer: AccountName): void {
    this.authorityOf(definer);
    this.definer = definer;
  }

  private authorityOf(definer: AccountName): Authority {
    const { own } = this;
    if (definers.get(definer)?.accounts !== own.accounts) definers.set(definer, own.asDefiner(definer));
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

  assume(role: string | undefined): void {
    this.role = role;
    this.latest = undefined;
  }
}
