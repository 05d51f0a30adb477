/** The statements that are planned before they run: queries, writes, and EXPLAIN of either. */
import { errors } from '../../shared/errors/index.js';
import { isInformationSchema } from '../catalog/index.js';
import { planWrite, type WritePlan } from '../dml/index.js';
import { explainQuery, runQuery } from '../executor/index.js';
import {
  type Delete,
  type Explain,
  type Insert,
  type Query,
  type Statement,
  type TableName,
  tablesNamedIn,
  type Update,
} from '../parser/index.js';
import { type PlanContext, planSelect, type QueryPlan } from '../planner/index.js';
import type { Transaction } from '../transaction/api.js';
import type { StatementContext } from './context.js';

export type Plannable = Query | Insert | Update | Delete | Explain;

export type ReadPlan =
  | { readonly kind: 'select'; readonly query: QueryPlan }
  | { readonly kind: 'explain'; readonly query: QueryPlan; readonly format: Explain['format'] };

export type Plan = ReadPlan | WritePlan;

export function isWrite(statement: Statement): statement is Insert | Update | Delete {
  return statement.kind === 'insert' || statement.kind === 'update' || statement.kind === 'delete';
}

export function isPlannable(statement: Statement): statement is Plannable {
  return statement.kind === 'select' || statement.kind === 'explain' || isWrite(statement);
}

/** What a statement needs of the cluster. It can be told before the statement is planned. */
export function needsOf(statement: Plannable, database: string | undefined): 'nothing' | 'catalog' | 'transaction' {
  if (statement.kind === 'explain') return needsOf(statement.statement, database);
  if (statement.kind !== 'select') return 'transaction';
  return needsOfQuery(statement, database);
}

const namedTables = new WeakMap<Query, readonly TableName[]>();

export function needsOfQuery(query: Query, database: string | undefined): 'nothing' | 'catalog' | 'transaction' {
  const isStored = (table: TableName) => !isInformationSchema(table.database ?? database ?? '');
  if (query.from?.kind === 'table' && isStored(query.from.table)) return 'transaction';
  let tables = namedTables.get(query);
  if (!tables) {
    tables = tablesNamedIn(query);
    namedTables.set(query, tables);
  }
  return tables.some(isStored) ? 'transaction' : tables.length > 0 ? 'catalog' : 'nothing';
}

export async function planStatement(
  statement: Plannable,
  planning: PlanContext,
  context: StatementContext,
): Promise<Plan> {
  if (statement.kind === 'select') return { kind: 'select', query: planSelect(statement, planning) };
  if (statement.kind !== 'explain') return planWrite(statement, planning, context.login);
  const { statement: inner, format } = statement;
  const query =
    inner.kind === 'select' ? planSelect(inner, planning) : (await planWrite(inner, planning, context.login)).query;
  if (!query) throw errors.notSupported('EXPLAIN of INSERT … VALUES');
  return { kind: 'explain', query, format };
}

/** Sends the rows to the statement's output. */
export async function runRead(plan: ReadPlan, context: StatementContext, transaction?: Transaction): Promise<void> {
  const { output, settings } = context;
  const execution = { transaction, context, efSearch: settings.efSearch };
  if (plan.kind === 'explain') {
    const { columns, rows } = await explainQuery(plan.query, plan.format, execution);
    output.begin(columns);
    return output.add(rows);
  }
  output.begin(plan.query.columns);
  await runQuery(
    plan.query,
    execution,
    (rows) => output.add(rows),
    plan.query.limited ? undefined : settings.selectLimit,
  );
}
