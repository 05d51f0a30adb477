/** Who may log in, and how much of a coordinator clients may take up. Each coordinator counts for itself. */

import { errors } from '../../shared/errors/index.js';
import {
  type Account,
  type AccountDirectory,
  Authority,
  admitsAlike,
  NO_PASSWORD,
  plainName,
} from '../accounts/index.js';
import type { Cluster } from '../transaction/api.js';
import type { Admission, Admitted, Applicant } from './api.js';
import { succeedsPromptly } from './promptly.js';
import type { GlobalVariables } from './variables/values.js';

export class Doorkeeper implements Admission {
  private connections = 0;
  private readonly connectionsByAccount = new Map<string, number>();

  constructor(
    private readonly cluster: Cluster,
    private readonly directory: AccountDirectory,
    private readonly globals: GlobalVariables,
  ) {}

  get maxConnections(): number {
    return this.setting('max_connections');
  }

  get loginTimeMs(): number {
    return this.setting('connect_timeout') * 1000;
  }

  async admit(applicant: Applicant): Promise<Admitted | undefined> {
    const refreshed = this.cluster.refreshCatalog();
    if (await succeedsPromptly(refreshed)) return this.examine(applicant);
    const admitted = await this.examine(applicant);
    if (!admitted) return refreshed.then(() => this.examine(applicant));
    let isProvisional = true;
    const confirm = () => {
      isProvisional = !admitsAlike(this.directory.accounts.find(admitted.account), admitted.account);
    };
    refreshed.then(confirm, () => undefined);
    return { ...admitted, isProvisional: () => isProvisional };
  }

  private async examine(applicant: Applicant): Promise<Admitted | undefined> {
    const { user, isSecure } = applicant;
    if (!isSecure && this.setting('require_secure_transport')) throw errors.insecureTransport();
    const { accounts } = this.directory;
    const [account] = accounts.matching(user, applicant);
    // An unknown user is asked for a proof too, so that the exchange does not tell which users exist.
    for (const method of account?.methods ?? [NO_PASSWORD]) {
      if (!(await applicant.proves(method))) continue;
      if (!account || (account.requiresTls && !isSecure)) return undefined;
      if (account.locked) throw errors.accountLocked();
      const authority = new Authority(accounts, account, applicant, account.defaultRole);
      const leave = this.seat(account, authority.has('CONNECTION ADMIN'));
      return { account, method, isProvisional: () => false, leave };
    }
    return undefined;
  }

  private seat(account: Account, isAdministrator: boolean): () => void {
    const name = plainName(account);
    const count = (change: number) => {
      const total = (this.connectionsByAccount.get(name) ?? 0) + change;
      this.connections += change;
      if (total > 0) this.connectionsByAccount.set(name, total);
      else this.connectionsByAccount.delete(name);
    };
    const own = this.connectionsByAccount.get(name) ?? 0;
    const generalLimit = this.setting('max_user_connections');
    if (this.connections >= this.maxConnections && !isAdministrator) throw errors.tooManyConnections();
    if (account.maxConnections) {
      if (own >= account.maxConnections) throw errors.userLimitReached(account.user, account.maxConnections);
    } else if (generalLimit > 0 && own >= generalLimit && !isAdministrator) {
      throw errors.tooManyUserConnections(account.user);
    }
    count(1);
    return () => count(-1);
  }

  private setting(name: string): number {
    return this.globals.values.get(name) as number;
  }
}
