/**
 * Users, roles and privileges.
 *
 * Each account is one record of the catalog, with its password hashes and all its grants. A statement never runs on a
 * catalog older than itself, so a REVOKE is in force on every coordinator when it returns, and nothing needs flushing.
 *
 * A session's `Authority` answers what it may do. It is a new object whenever the catalog or the session's role
 * changes, and is asked in two places:
 *
 * - A plan can only get at a table through `PlanContext.resolveTable`, which turns each use into a `Demand`. Demands
 *   are checked while planning, so that nobody learns what is in a table they may not read, and they stay with the
 *   plan. Plans are shared by all users: each authority passes a plan's demands once, and is then remembered.
 * - Every other statement goes through one exhaustive switch, in `command-privileges`.
 *
 * Left out: privileges on columns, PROXY, passwords that expire, client certificates, and limits per hour.
 */
export {
  type Account,
  type AccountName,
  admitsAlike,
  isRole,
  plainName,
  roleNamed,
  SERVER_ACCOUNT,
  sameAccount,
} from './account.js';
export { AccountDirectory } from './accounts.js';
export { Authority, type Demand } from './authority.js';
export { originOf } from './origin.js';
export {
  acceptsPassword,
  acceptsProof,
  type LoginMethod,
  NO_PASSWORD,
  type PluginName,
  sharedSecret,
} from './passwords.js';
export type { Origin } from './patterns.js';
export type { Privilege, Privileges } from './privileges.js';
export { actingAs, explainDemand, type TableAccess, tableDemand, writeAccess } from './table-access.js';
