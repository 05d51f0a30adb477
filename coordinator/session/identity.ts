import { errors } from '../../shared/errors/index.js';
import { type AccountDirectory, Authority, admitsAlike } from '../accounts/index.js';
import type { Login } from './api.js';

/** Who a session is: its account, and the role that it has chosen. */
export class Identity {
  private role: string | undefined;
  private latest: Authority | undefined;

  constructor(
    private readonly directory: AccountDirectory,
    private readonly login: Login,
  ) {
    this.role = login.account.defaultRole;
  }

  /** As of this coordinator's copy of the catalog. The same object until that or the role changes. */
  get authority(): Authority {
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
