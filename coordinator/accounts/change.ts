import { errors } from '../../shared/errors/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import type { AccountChange } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import type { Transaction } from '../transaction/api.js';
import { type AccountName, quotedName } from './account.js';
import { Draft } from './draft.js';
import { changePrivileges, revokeEverything } from './grants.js';
import { createRoles, dropRoles, grantRole, revokeRole, setDefaultRole } from './roles.js';
import { alterUsers, createUsers, dropUsers, renameUsers, setPassword } from './users.js';

/** A record that is never written. Whoever changes accounts locks it, and so they go one at a time. */
const TURNSTILE = 'accounts';

/**
 * Runs the statement as a transaction of its own. Those that create, alter, rename or drop several accounts do what
 * they can and then name the rest in an error, as in MariaDB. All others happen entirely or not at all.
 */
export async function changeAccounts(change: AccountChange, context: StatementContext): Promise<void> {
  const { cluster, transactions, options } = context;
  const failure = await transactions.runAlone(options, (transaction) => {
    context.restart();
    return editAccounts(transaction, context, (draft) => apply(change, draft));
  });
  // The change has been committed, so it must not be reported as failed if this does.
  await Promise.allSettled([cluster.refreshCatalog()]);
  if (failure) throw failure;
}

/** Gives `edit` the latest accounts, and writes what it makes of them. */
export async function editAccounts<Result>(
  transaction: Transaction,
  context: StatementContext,
  edit: (draft: Draft) => Result | Promise<Result>,
): Promise<Result> {
  await transaction.lockCatalog([TURNSTILE]);
  await context.cluster.refreshCatalog();
  const draft = new Draft(context);
  const result = await edit(draft);
  const records = draft.records();
  if (records.length > 0) await transaction.writeCatalog(records);
  return result;
}

async function apply(change: AccountChange, draft: Draft): Promise<Error | undefined> {
  switch (change.kind) {
    case 'createUsers':
      return failedFor('CREATE USER', await createUsers(change, draft));
    case 'alterUsers':
      return failedFor('ALTER USER', await alterUsers(change, draft));
    case 'renameUsers':
      return failedFor('RENAME USER', renameUsers(change, draft));
    case 'dropUsers':
      return failedFor('DROP USER', dropUsers(change, draft));
    case 'createRoles':
      return failedFor('CREATE ROLE', createRoles(change, draft));
    case 'dropRoles':
      return failedFor('DROP ROLE', dropRoles(change, draft));
    case 'setPassword':
      await setPassword(change, draft);
      break;
    case 'setDefaultRole':
      setDefaultRole(change, draft);
      break;
    case 'grant':
    case 'revoke':
      await changePrivileges(change, draft);
      break;
    case 'revokeEverything':
      revokeEverything(change, draft);
      break;
    case 'grantRole':
      await grantRole(change, draft);
      break;
    case 'revokeRole':
      revokeRole(change, draft);
      break;
    default:
      unreachable(change);
  }
  return undefined;
}

function failedFor(operation: string, names: readonly AccountName[]): Error | undefined {
  return names.length > 0 ? errors.accountOperationFailed(operation, names.map(quotedName).join(',')) : undefined;
}
