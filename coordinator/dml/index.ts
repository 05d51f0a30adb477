/**
 * Writes: INSERT, REPLACE, UPDATE and DELETE, one at a time or in bulk.
 *
 * SQL defines a write row by row: the second row of an upsert sees what the first did, and the first bad row is the
 * one that is reported. But a round trip for each row would be far too slow on a cluster. So rows go in chunks:
 *
 * - A plain INSERT writes its keys unseen, on condition that they are free. The cluster names the first that was not.
 * - IGNORE, REPLACE and ON DUPLICATE KEY UPDATE first lock and read all the unique keys of a chunk. The rows are then
 *   played in order against a local overlay of those keys, and the outcome is written in one go.
 * - UPDATE and DELETE take locked rows from the executor. If they name a row by a unique key they go through the
 *   overlay too, which lets a bulk execution fetch the rows of a whole chunk at once.
 * - When a row's values are refused, the rows before it are still sent, in case one of them is a duplicate.
 *
 * Nothing is undone here. A statement that throws is rolled back as a whole by its transaction.
 */

import { errors } from '../../shared/errors/index.js';
import { BIGINT_UNSIGNED } from '../../shared/values/type-facts.js';
import { writeAccess } from '../accounts/index.js';
import type { Delete, Insert, Update } from '../parser/index.js';
import type { PlanContext } from '../planner/index.js';
import type { Completion, Login, ResultColumn } from '../session/api.js';
import { Insertion } from './insert.js';
import { Modification } from './modify.js';
import type { InsertPlan, ModifyPlan, WritePlan, WriteRequest } from './plan.js';
import { planInsert } from './plan-insert.js';
import { planModify } from './plan-modify.js';
import { CHUNK_ROWS, isRowError, Write } from './write.js';

export type { Bulk, WritePlan } from './plan.js';

const UNIT_COLUMNS: readonly ResultColumn[] = [
  { label: 'Id', type: BIGINT_UNSIGNED, nullable: false },
  { label: 'Affected_rows', type: BIGINT_UNSIGNED, nullable: false },
];

export async function planWrite(
  statement: Insert | Update | Delete,
  context: PlanContext,
  login: Login,
): Promise<WritePlan> {
  const name = statement.kind === 'insert' ? statement.table : statement.target.table;
  const table = context.resolveTable(name, writeAccess(statement));
  if ('kind' in table) throw errors.databaseAccessDenied(login.user, login.host, table.database);
  return statement.kind === 'insert' ? planInsert(statement, table, context) : planModify(statement, table, context);
}

/** The rows of RETURNING, or the results of each unit, go to the statement's output. */
export async function runWrite(request: WriteRequest): Promise<Completion> {
  const { plan, context } = request;
  const write = new Write(request);
  if (plan.returning) context.output.begin(plan.returning.columns);
  let completion: Completion;
  try {
    completion = await (plan.kind === 'insert'
      ? new Insertion(write as Write<InsertPlan>, plan).run()
      : new Modification(write as Write<ModifyPlan>, plan).run());
  } catch (error) {
    if (isRowError(error) && write.changes.hasNewKeys) await write.changes.flush(false);
    throw error;
  }
  if (write.unitResults) {
    context.output.begin(UNIT_COLUMNS);
    for (let start = 0; start < write.unitCount; start += CHUNK_ROWS) {
      await context.output.add(write.unitResults.slice(start, start + CHUNK_ROWS));
    }
  }
  return completion;
}
