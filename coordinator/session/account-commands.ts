import { changeAccounts } from '../accounts/change.js';
import { type Listing, showCreateUser, showGrants } from '../accounts/grant-text.js';
import { chooseRole } from '../accounts/roles.js';
import { ACCOUNTS_DATABASE } from '../catalog/index.js';
import type { AccountStatement } from '../parser/index.js';
import { text } from '../show/report.js';
import { NO_DIAGNOSTICS } from './diagnostics.js';
import type { Execution } from './execution.js';

const LINE = text(1024);

export async function runAccountCommand({ action }: AccountStatement, execution: Execution): Promise<void> {
  const { state } = execution;
  state.diagnostics = NO_DIAGNOSTICS;
  await execution.cluster.refreshCatalog();
  const { authority, login } = execution;
  switch (action.kind) {
    case 'showGrants':
      return list(showGrants(action.account, authority), execution);
    case 'showCreateUser':
      return list(showCreateUser(action.user, authority), execution);
    case 'setRole':
      return state.identity.assume(chooseRole(action.role, authority.account, authority, login));
    case 'flushPrivileges':
      authority.require('RELOAD');
      return state.control.finish('commit');
    case 'installEd25519':
      return authority.requireOnTable({ database: ACCOUNTS_DATABASE.name, name: 'plugin' }, ['INSERT']);
    default:
      await state.control.finish('commit');
      state.control.admit(state.settings, true);
      return changeAccounts(action, execution);
  }
}

async function list({ label, lines }: Listing, { output }: Execution): Promise<void> {
  output.begin([{ label, type: LINE, nullable: false }]);
  if (lines.length > 0) await output.add(lines.map((line) => [line]));
}
