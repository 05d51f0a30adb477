/** What surrounds DDL in a session: the implicit commit, table locks, and temporary tables. */
import { errors } from '../../shared/errors/index.js';
import { qualify } from '../catalog/index.js';
import { runDdl } from '../ddl/index.js';
import type { DdlStatement, DropTables } from '../parser/index.js';
import type { Completion } from './api.js';
import { NO_DIAGNOSTICS } from './diagnostics.js';
import type { Execution } from './execution.js';
import { usesOfDefinition } from './table-uses.js';

export async function runDefinition(statement: DdlStatement, execution: Execution): Promise<Completion | undefined> {
  const { state, cluster, database } = execution;
  const { action } = statement;
  state.diagnostics = NO_DIAGNOSTICS;
  if (action.kind === 'dropTables') return dropTables(action, execution);
  if (!state.temporaryTables.concerns(action, cluster.catalog, database)) return changeShared(statement, execution);

  execution.recordNames = state.temporaryTables.storedName;
  if (action.kind === 'createTable') {
    if (action.onExisting === 'replace') state.temporaryTables.drop([action.table], cluster.catalog, database);
    execution.stepAside();
  } else {
    await state.control.finish('commit');
  }
  return change(statement, execution);
}

async function dropTables(action: DropTables, execution: Execution): Promise<Completion | undefined> {
  const { state, cluster, database } = execution;
  if (!action.temporary) await state.control.finish('commit');
  const tables = state.temporaryTables.drop(action.tables, cluster.catalog, database);
  if (tables.length === 0) return undefined;
  if (!action.temporary) return changeShared({ kind: 'ddl', action: { ...action, tables } }, execution);
  const names = tables.map((table) => qualify(table, database));
  const failure = errors.unknownTable(names.map((name) => `${name.database}.${name.name}`).join(','));
  if (!action.ifExists) throw failure;
  execution.warn(failure, 'Note');
  return undefined;
}

async function changeShared(statement: DdlStatement, execution: Execution): Promise<Completion> {
  const { state, settings, cancellation } = execution;
  const { control, tables } = state;
  await control.finish('commit');
  control.admit(settings, true);
  tables.endTransaction();
  const uses = usesOfDefinition(statement, execution.database);
  if (tables.isRestricted && uses.some(({ name }) => name === '')) throw errors.tablesLocked();
  await tables.use(uses, settings.tableWaitMs, cancellation);
  const completion = await change(statement, execution);
  await tables.retain(({ database, name }) => execution.catalog.findTable(database, name) !== undefined);
  return completion;
}

async function change(statement: DdlStatement, execution: Execution): Promise<Completion> {
  const completion = await runDdl(statement, execution);
  // A write that starts on the old catalog would be run again, and waste the ids that it took. The change has been
  // committed, so it must not be reported as failed if this does.
  await Promise.allSettled([execution.cluster.refreshCatalog()]);
  return completion;
}
