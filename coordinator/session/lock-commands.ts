/** LOCK TABLES, UNLOCK TABLES and FLUSH TABLES WITH READ LOCK. */
import { errors } from '../../shared/errors/index.js';
import { isInformationSchema, qualify } from '../catalog/index.js';
import { type LockTables, selectOf } from '../parser/index.js';
import { planSelect } from '../planner/index.js';
import { NO_DIAGNOSTICS } from './diagnostics.js';
import type { Execution } from './execution.js';
import { EVERYTHING, type TableUse } from './peers/table-locks.js';

const FOR_UPDATE = { mode: 'exclusive', waitSeconds: undefined, skipLocked: false } as const;

export async function lockTables(statement: LockTables, execution: Execution): Promise<void> {
  const { state, cluster, settings, cancellation } = execution;
  const aliases = new Set<string>();
  for (const { table, alias } of statement.tables) {
    const { database } = qualify(table, execution.database);
    if (aliases.size === aliases.add(`${database}\0${alias}`).size) throw errors.tableNamedTwice(alias);
  }
  state.diagnostics = NO_DIAGNOSTICS;
  await state.control.finish('commit');
  if (state.tables.isRestricted) await state.tables.unlock();
  await cluster.refreshCatalog();
  const uses = statement.tables.flatMap((lock) => usesOfLock(lock, execution));
  if (state.tables.locksEverything) {
    if (uses.some(({ writes }) => writes)) throw errors.conflictingReadLock();
    return;
  }
  const { waitSeconds } = statement;
  await state.tables.lock(uses, waitSeconds === undefined ? settings.tableWaitMs : waitSeconds * 1000, cancellation);
}

/** With no tables locked it commits nothing, so a dump's snapshot outlasts it. */
export async function unlockTables({ state }: Execution): Promise<void> {
  if (state.tables.isRestricted) await state.control.finish('commit');
  await state.tables.unlock();
}

export async function lockEverything({ state, settings, cancellation }: Execution): Promise<void> {
  if (state.tables.isRestricted) throw errors.tablesLocked();
  await state.control.finish('commit');
  if (!state.tables.locksEverything) await state.tables.lock([EVERYTHING], settings.tableWaitMs, cancellation);
}

/** Planning a read of the table checks that it exists, and finds the tables under a view or a cascade. */
function usesOfLock({ table, alias, writes }: LockTables['tables'][number], execution: Execution): TableUse[] {
  const { database } = qualify(table, execution.database);
  if (isInformationSchema(database))
    throw errors.databaseAccessDenied(execution.login.user, execution.login.host, database);
  const planning = execution.planContext();
  const from = { kind: 'table', table, alias, hints: [] } as const;
  planSelect(
    { ...selectOf([{ kind: 'star', table: undefined }]), from, lock: writes ? FOR_UPDATE : undefined },
    planning,
  );
  return planning.assumptions.tableUses.map((use) => ({ ...use, writes }));
}
