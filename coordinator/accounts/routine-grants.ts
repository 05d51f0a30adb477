/** The grants that come and go with a routine. They change in the transaction that creates or drops it. */
import type { RoutineKey } from '../catalog/index.js';
import type { StatementContext } from '../session/context.js';
import type { Transaction } from '../transaction/api.js';
import { routineGrantOf } from './account.js';
import { editAccounts } from './change.js';
import { routineTarget } from './grants.js';
import { type Privileges, union, without } from './privileges.js';

const FOR_CREATORS: Privileges = ['EXECUTE', 'ALTER ROUTINE'];

/** Under `automatic_sp_privileges`, whoever creates a routine may run, alter and drop it. */
export async function grantToCreator(
  routine: RoutineKey,
  transaction: Transaction,
  context: StatementContext,
): Promise<void> {
  if (!context.systemVariable('automatic_sp_privileges', 'global')) return;
  if (without(FOR_CREATORS, context.authority.onRoutine(routine)).length === 0) return;
  const target = routineTarget(routine, context);
  await editAccounts(transaction, context, (draft) => {
    const creator = draft.find(draft.authority.account);
    if (creator) draft.put(target.write(creator, union(target.read(creator) ?? [], FOR_CREATORS)));
  });
}

export function revokeFromAll(routine: RoutineKey, transaction: Transaction, context: StatementContext): Promise<void> {
  const target = routineTarget(routine, context);
  return editAccounts(transaction, context, (draft) => {
    for (const account of draft.all()) if (routineGrantOf(account, routine)) draft.put(target.write(account, []));
  });
}
