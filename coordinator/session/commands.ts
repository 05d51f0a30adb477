/** The statements that have no plan to keep: transaction control, SET, SHOW, DDL and the like. */

import { errors } from '../../shared/errors/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import { demandOf } from '../accounts/command-privileges.js';
import { restoreBackup, sendBackup } from '../backup/index.js';
import { qualify } from '../catalog/index.js';
import { maintain } from '../ddl/maintenance.js';
import type { DdlStatement, Expression, Maintenance, Show, Statement } from '../parser/index.js';
import { tablesNamedIn } from '../parser/index.js';
import { planSelect } from '../planner/index.js';
import { runProgram } from '../routines/index.js';
import { planMaintenance, planShow, type ReportQuery, recoverBranches } from '../show/index.js';
import { runAccountCommand } from './account-commands.js';
import type { Completion } from './api.js';
import { runDefinition } from './definition-commands.js';
import { NO_DIAGNOSTICS } from './diagnostics.js';
import { evaluate } from './evaluate.js';
import type { Execution } from './execution.js';
import { runKill } from './kill.js';
import { loadData } from './load-data.js';
import { lockEverything, lockTables, unlockTables } from './lock-commands.js';
import { type Plannable, runRead } from './plans.js';
import { runTransactionCommand, runXa } from './transaction-commands.js';
import { runSet, runSetTransaction } from './variables/set.js';

export type Command = Exclude<Statement, Plannable | { kind: 'setStatement' | 'execute' }>;

/** Returns a completion only where there is more to say than that it is done. */
export async function runCommand(command: Command, execution: Execution): Promise<Completion | undefined> {
  const { state } = execution;
  const isPrivate = state.temporaryTables.cover(command, execution.cluster.catalog, execution.database);
  const demand = isPrivate ? undefined : demandOf(command, execution.database);
  if (demand) {
    await execution.cluster.refreshCatalog();
    demand(execution.authority);
  }
  switch (command.kind) {
    case 'ddl':
      return runDefinition(command, execution);
    case 'begin':
    case 'commit':
    case 'rollback':
    case 'savepoint':
    case 'rollbackToSavepoint':
    case 'releaseSavepoint':
      await runTransactionCommand(command, execution);
      break;
    case 'xa':
      if (command.verb === 'recover') await sendReport(recoverBranches(command.asSql, execution), execution);
      else await runXa(command, execution);
      break;
    case 'account':
      await runAccountCommand(command, execution);
      break;
    case 'setTransaction':
      await runSetTransaction(command, execution);
      break;
    case 'set':
      await runSet(command.settings, execution);
      break;
    case 'do':
      await evaluateAll(command.expressions, execution);
      break;
    case 'use':
      await state.useDatabase(command.database);
      break;
    case 'loadData':
      if (!isPrivate) {
        const use = { ...qualify(command.table, execution.database), writes: true };
        await state.tables.use([use], state.settings.tableWaitMs, execution.cancellation);
      }
      return loadData(command, execution);
    case 'backup':
      await sendBackup(execution);
      break;
    case 'restore':
      return restoreBackup(execution);
    case 'prepare':
      return state.namedStatements.prepare(command.name, command.text, execution);
    case 'deallocate':
      state.namedStatements.deallocate(command.name);
      break;
    case 'kill':
      return runKill(command, execution);
    case 'lockTables':
      await lockTables(command, execution);
      break;
    case 'unlockTables':
      await unlockTables(execution);
      break;
    case 'lockEverything':
      await lockEverything(execution);
      break;
    case 'flushDesKeyFile':
      await state.control.finish('commit');
      await state.server.desKeys.load((warning) => execution.warn(warning));
      break;
    case 'flushTables':
      await state.control.finish('commit');
      break;
    case 'maintenance':
      await runMaintenance(command, execution);
      break;
    case 'show':
      await runShow(command, execution);
      break;
    case 'program':
      return runProgram(command, execution);
    case 'empty':
      break;
    default:
      unreachable(command);
  }
  return undefined;
}

async function evaluateAll(expressions: readonly Expression[], execution: Execution): Promise<void> {
  const pacer = new Pacer();
  for (const expression of expressions) {
    await evaluate(expression, 'DO', execution);
    if (pacer.due()) await pacer.rest();
  }
}

async function runMaintenance(command: Maintenance, execution: Execution): Promise<void> {
  const { state } = execution;
  const { operation } = command;
  state.diagnostics = NO_DIAGNOSTICS;
  await state.control.finish('commit');
  const define = (statement: DdlStatement) =>
    runDefinition(statement, execution).finally(() => {
      execution.recordNames = undefined;
    });
  await sendReport(
    await planMaintenance(command, execution, (table) => maintain(operation, table, execution, define)),
    execution,
  );
}

async function runShow(show: Show, execution: Execution): Promise<void> {
  if (show.subject !== 'conditions') execution.state.diagnostics = NO_DIAGNOSTICS;
  await sendReport(planShow(show, execution), execution);
}

/** A report is a query over a table that is made up for it. */
async function sendReport({ select, table }: ReportQuery, execution: Execution): Promise<void> {
  if (tablesNamedIn(select).length > 1) throw errors.notSupported('a subquery of a table in SHOW');
  const query = planSelect(select, Object.assign(execution.planContext(), { resolveTable: () => table }));
  await runRead({ kind: 'select', query }, execution);
}
