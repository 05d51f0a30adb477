/** The statements that are planned before they run: queries, writes, and EXPLAIN of either. */

import { errors } from '../../shared/errors/index.js';
import type { Row } from '../../shared/values/types.js';
import { isInformationSchema } from '../catalog/index.js';
import { planWrite, type WritePlan } from '../dml/index.js';
import { explainQuery, runQuery } from '../executor/index.js';
import { compileCount } from '../executor/limit.js';
import {
  type Delete,
  type Explain,
  type Insert,
  type Query,
  type Statement,
  type StoredCall,
  storedCallsIn,
  type TableName,
  type Target,
  tablesNamedIn,
  type Update,
} from '../parser/index.js';
import { type PlanContext, planSelect, type QueryPlan } from '../planner/index.js';
import { callsNeedTransaction } from '../routines/index.js';
import type { Transaction } from '../transaction/api.js';
import type { Completion } from './api.js';
import type { StatementContext } from './context.js';
import type { Execution } from './execution.js';
import { selectInto, takesRow } from './select-into.js';

export type Plannable = Query | Insert | Update | Delete | Explain;

export type ReadPlan =
  | {
      readonly kind: 'select';
      readonly query: QueryPlan;
      readonly into?: readonly Target[] | undefined;
      readonly countsRows?: boolean | undefined;
    }
  | { readonly kind: 'explain'; readonly query: QueryPlan; readonly format: Explain['format'] };

export type Plan = ReadPlan | WritePlan;

export function isWrite(statement: Statement): statement is Insert | Update | Delete {
  return statement.kind === 'insert' || statement.kind === 'update' || statement.kind === 'delete';
}

export function isPlannable(statement: Statement): statement is Plannable {
  return statement.kind === 'select' || statement.kind === 'explain' || isWrite(statement);
}

/** With `functions` it depends on the stored functions that it calls, which `needsOfCalls` looks into. */
type Needs = 'nothing' | 'catalog' | 'functions' | 'transaction';

/** What a statement needs of the cluster. It can be told before the statement is planned. */
export function needsOf(statement: Plannable, database: string | undefined): Needs {
  if (statement.kind === 'explain') return needsOf(statement.statement, database);
  if (statement.kind !== 'select') return 'transaction';
  return needsOfQuery(statement, database);
}

const mentions = new WeakMap<Query, { readonly tables: readonly TableName[]; readonly calls: readonly StoredCall[] }>();

function mentionsOf(query: Query) {
  if (!mentions.has(query)) mentions.set(query, { tables: tablesNamedIn(query), calls: storedCallsIn(query) });
  return mentions.get(query)!;
}

export function needsOfQuery(query: Query, database: string | undefined): Needs {
  const isStored = (table: TableName) => !isInformationSchema(table.database ?? database ?? '');
  if (query.from?.kind === 'table' && isStored(query.from.table)) return 'transaction';
  const { tables, calls } = mentionsOf(query);
  if (tables.some(isStored)) return 'transaction';
  return calls.length > 0 ? 'functions' : tables.length > 0 ? 'catalog' : 'nothing';
}

/** Brings the catalog up to date, unless a running program already has. Nothing more is then needed but a transaction. */
export async function needsOfCalls(query: Query, execution: Execution): Promise<'nothing' | 'transaction'> {
  if (!execution.state.frame) await execution.cluster.refreshCatalog();
  return callsNeedTransaction(mentionsOf(query).calls, execution.database, execution.catalog)
    ? 'transaction'
    : 'nothing';
}

export async function planStatement(
  statement: Plannable,
  planning: PlanContext,
  context: StatementContext,
): Promise<Plan> {
  if (statement.kind === 'select') {
    const { into, countsRows } = statement;
    const query = planSelect(into ? { ...statement, countsRows: false } : statement, planning);
    if (into && !takesRow(into, context) && into.length !== query.columns.length) throw errors.unequalSelects();
    return { kind: 'select', query, into, countsRows };
  }
  if (statement.kind !== 'explain') return planWrite(statement, planning, context.login);
  const { statement: inner, format } = statement;
  const query =
    inner.kind === 'select' ? planSelect(inner, planning) : (await planWrite(inner, planning, context.login)).query;
  if (!query) throw errors.notSupported('EXPLAIN of INSERT … VALUES');
  return { kind: 'explain', query, format };
}

/** Sends the rows to the statement's output. Only a SELECT … INTO has a completion. */
export async function runRead(
  plan: ReadPlan,
  context: StatementContext,
  transaction?: Transaction,
): Promise<Completion | undefined> {
  const { output, settings } = context;
  const execution = { transaction, context, efSearch: settings.efSearch };
  if (plan.kind === 'explain') {
    const { columns, rows } = await explainQuery(plan.query, plan.format, execution);
    output.begin(columns);
    await output.add(rows);
    return undefined;
  }
  const { query, into } = plan;
  if (into) {
    const count = await selectInto(into, query, execution, context);
    context.noteFoundRows(count);
    return { affectedRows: count, insertId: 0, info: '' };
  }
  output.begin(query.columns);
  const maxRows = query.limited || context.frame ? undefined : settings.selectLimit;
  if (plan.countsRows) context.noteFoundRows(await runQuery(query, execution, rowsWithin(query, maxRows, context)));
  else await runQuery(query, execution, (rows) => output.add(rows), maxRows);
  return undefined;
}

/** For SQL_CALC_FOUND_ROWS: takes all the rows, and sends on those within the limit. */
function rowsWithin({ countedLimit }: QueryPlan, maxRows: number | undefined, context: StatementContext) {
  const start = compileCount(countedLimit?.offset)(context);
  const end = start + (countedLimit ? compileCount(countedLimit.count)(context) : (maxRows ?? Infinity));
  let seen = 0;
  return (rows: Row[]) => {
    const wanted = rows.slice(Math.max(start - seen, 0), Math.max(end - seen, 0));
    seen += rows.length;
    return wanted.length > 0 ? context.output.add(wanted) : undefined;
  };
}
