/** What surrounds DDL in a session: the implicit commit, table locks, and temporary tables. */

import { errors } from '../../shared/errors/index.js';
import { qualify } from '../catalog/index.js';
import { fillTable } from '../ddl/create-select.js';
import { runDdl } from '../ddl/index.js';
import type { CreateTable, DdlStatement, DropTables, Query } from '../parser/index.js';
import { planSelect } from '../planner/index.js';
import type { Transaction } from '../transaction/api.js';
import type { Completion } from './api.js';
import { NO_DIAGNOSTICS } from './diagnostics.js';
import type { Execution } from './execution.js';
import { usesOfDefinition } from './table-uses.js';

const NOTHING_DONE: Completion = { affectedRows: 0, insertId: 0, info: '' };

export async function runDefinition(statement: DdlStatement, execution: Execution): Promise<Completion | undefined> {
  const { state, cluster, database } = execution;
  const { action } = statement;
  state.diagnostics = NO_DIAGNOSTICS;
  if (action.kind === 'dropTables' && !action.onlySequences) return dropTables(action, execution);
  if (!state.temporaryTables.concerns(action, cluster.catalog, database)) return changeShared(statement, execution);

  execution.recordNames = state.temporaryTables.storedName;
  if (action.kind === 'createTable') return createTemporary({ ...statement, action }, execution);
  await state.control.finish('commit');
  return change(statement, execution);
}

/** The table is made in a transaction of its own. The rows of a query are then inserted in the session's. */
async function createTemporary(
  statement: DdlStatement & { action: CreateTable },
  execution: Execution,
): Promise<Completion> {
  const { action } = statement;
  const { state, cluster, settings, cancellation } = execution;
  const { temporaryTables, control, tables } = state;
  const { database, name } = qualify(action.table, execution.database);
  const { body } = action;
  if (action.onExisting === 'replace') temporaryTables.drop([action.table], cluster.catalog, database);
  execution.stepAside();
  const fill = body.kind === 'definition' ? body.fill : undefined;
  if (!fill || execution.catalog.findTemporary(database, name)) return change(statement, execution);

  const { columns, uses } = planFill(fill.query, execution);
  control.admit(settings, false);
  await tables.use(uses, settings.tableWaitMs, cancellation);
  await runDdl(statement, execution);
  await cluster.refreshCatalog();
  const table = execution.catalog.findTemporary(database, name)!;
  const insert = (transaction: Transaction) => {
    execution.restart();
    return fillTable(table, fill, columns, { context: execution, transaction });
  };
  return {
    ...NOTHING_DONE,
    ...(await temporaryTables.filling(table, () => control.transactions.run(execution.options, insert))),
  };
}

function planFill(query: Query, execution: Execution) {
  const planning = execution.planContext();
  return { columns: planSelect(query, planning, { stored: true }).columns, uses: planning.assumptions.tableUses };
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
  const { action } = statement;
  const fill = action.kind === 'createTable' && action.body.kind === 'definition' ? action.body.fill : undefined;
  const uses = [
    ...usesOfDefinition(statement, execution.database, execution.catalog),
    ...(fill ? planFill(fill.query, execution).uses : []),
  ];
  if (tables.isRestricted && ('routine' in action || uses.some(({ name }) => name === ''))) throw errors.tablesLocked();
  await tables.use(uses, settings.tableWaitMs, cancellation);
  const completion = await change(statement, execution);
  await tables.retain(({ database, name }) =>
    Boolean(execution.catalog.findTable(database, name) ?? execution.catalog.findView(database, name)),
  );
  return completion;
}

async function change(statement: DdlStatement, execution: Execution): Promise<Completion> {
  const completion = await runDdl(statement, execution);
  // A write that starts on the old catalog would be run again. The change has been committed, so it must not be
  // reported as failed if this does.
  await Promise.allSettled([execution.cluster.refreshCatalog()]);
  return completion;
}
