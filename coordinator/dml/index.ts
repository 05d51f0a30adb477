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
 * - With joins, views or subqueries, UPDATE and DELETE work out all their changes before they make any (joined.ts).
 * - A table's triggers may make any of these go row by row (triggers.ts).
 * - When a row's values are refused, the rows before it are still sent, in case one of them is a duplicate.
 *
 * Nothing is undone here. A statement that throws is rolled back as a whole by its transaction.
 */

import { errors } from '../../shared/errors/index.js';
import { assert } from '../../shared/runtime/assert.js';
import { BIGINT_UNSIGNED } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import { writeAccess } from '../accounts/index.js';
import { isSystemDatabase } from '../catalog/index.js';
import { settleSubqueries } from '../executor/index.js';
import {
  type Delete,
  type Expression,
  type Insert,
  queriesIn,
  subexpressions,
  type TableName,
  type TableSource,
  type Update,
} from '../parser/index.js';
import { bindFrom } from '../planner/bind/from.js';
import { outermost, type PlanContext } from '../planner/index.js';
import type { Completion, Login, ResultColumn } from '../session/api.js';
import { bulkArguments } from '../session/arguments.js';
import type { StatementContext } from '../session/context.js';
import { Insertion } from './insert.js';
import { JoinedModification } from './joined.js';
import { Modification } from './modify.js';
import type { Bulk, InsertPlan, ModifyPlan, WritePlan, WriteRequest } from './plan.js';
import { planInsert } from './plan-insert.js';
import { planJoined } from './plan-joined.js';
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
  const nesting = outermost(context, { mode: 'shared' });
  const target = statement.kind === 'insert' ? sourceNamed(statement.table) : statement.target;
  if (statement.kind !== 'insert' && (target.kind !== 'table' || (statement.kind === 'delete' && statement.tables))) {
    return planJoined(statement, bindFrom(target, nesting, { locking: nesting.locking, writable: true }), nesting);
  }
  assert(target.kind === 'table', 'an INSERT names one table');
  const access = writeAccess(statement);
  const source = bindFrom(target, nesting, { locking: nesting.locking, writable: true, access });
  const { database, view, stored } = source.tables[0]!;
  if (isSystemDatabase(database)) throw errors.databaseAccessDenied(login.user, login.host, database);
  if (statement.kind === 'insert') {
    if (view) stored[0]!.authorize(access.privileges!);
    return planInsert(statement, source, nesting);
  }
  const isPlain = stored.length > 0 && !view && !hasSubqueries(statement);
  return isPlain
    ? planModify(statement, target, stored[0]!.scan.table, nesting)
    : planJoined(statement, source, nesting);
}

function sourceNamed(table: TableName): TableSource {
  return { kind: 'table', table, alias: undefined, hints: [] };
}

/** MATCH counts, as its search is settled in the same way. So does a stored function that helps to choose the rows. */
function hasSubqueries(statement: Update | Delete): boolean {
  const assigned = statement.kind === 'update' ? statement.assignments.map(({ value }) => value) : [];
  const choosing = [statement.where ?? [], statement.orderBy.map(({ expression }) => expression)].flat();
  const values = [...choosing, ...assigned.filter((value) => value.kind !== 'default')];
  if (choosing.some((value) => holds(value, 'storedCall'))) return true;
  return values.some((value) => queriesIn(value).length > 0 || holds(value, 'match'));
}

function holds(node: Expression, kind: Expression['kind']): boolean {
  return node.kind === kind || subexpressions(node).some((part) => holds(part, kind));
}

/** The rows of RETURNING, or the results of each unit, go to the statement's output. */
export function runWrite(request: WriteRequest): Promise<Completion> {
  const { plan, bulk } = request;
  if (!('targets' in plan) && plan.subqueries.length === 0) return runChunked(request);
  return bulk ? runUnitByUnit(request, bulk) : runWithSubqueries(request);
}

/** A unit's subqueries must see what the units before it wrote. */
async function runUnitByUnit(request: WriteRequest, { rows, unitResults }: Bulk): Promise<Completion> {
  const { context } = request;
  const { diagnostics } = context;
  const results: Completion[] = [];
  for (const [unit, row] of rows.entries()) {
    context.useArguments(bulkArguments(row));
    context.diagnostics = diagnostics;
    const plan = await request.replan();
    results.push(await runWithSubqueries({ ...request, plan, bulk: undefined, unfinished: unit < rows.length - 1 }));
  }
  if (unitResults && !request.plan.returning) {
    await sendUnitResults(
      results.map(({ insertId, affectedRows }) => [insertId, affectedRows]),
      context,
    );
  }
  const affectedRows = results.reduce((sum, result) => sum + result.affectedRows, 0);
  return { affectedRows, insertId: results.find(({ insertId }) => insertId)?.insertId ?? 0, info: '' };
}

async function runWithSubqueries(request: WriteRequest): Promise<Completion> {
  const { plan, transaction } = request;
  const { efSearch } = request.context.settings;
  const run = await settleSubqueries(plan.subqueries, { transaction, context: request.context, efSearch });
  const context = run.context as StatementContext;
  if (!('targets' in plan)) return runChunked({ ...request, context });
  if (plan.returning) context.output.begin(plan.returning.columns);
  return new JoinedModification({ ...request, plan, replan: () => plan, context }, run).run();
}

async function sendUnitResults(results: readonly Row[], { output }: StatementContext): Promise<void> {
  output.begin(UNIT_COLUMNS);
  for (let start = 0; start < results.length; start += CHUNK_ROWS)
    await output.add(results.slice(start, start + CHUNK_ROWS));
}

async function runChunked(request: WriteRequest): Promise<Completion> {
  const { plan, context } = request;
  const write = new Write(request);
  if (plan.returning) context.output.begin(plan.returning.columns);
  let completion: Completion;
  try {
    completion = await (plan.kind === 'insert'
      ? new Insertion(write as Write<InsertPlan>, plan).run()
      : new Modification(write as Write<ModifyPlan>, plan as ModifyPlan).run());
  } catch (error) {
    if (isRowError(error) && write.changes.hasNewKeys) await write.changes.flush(false);
    throw error;
  }
  if (write.unitResults) await sendUnitResults(write.unitResults, context);
  return completion;
}
