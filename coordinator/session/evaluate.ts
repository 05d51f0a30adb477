import { errors } from '../../shared/errors/index.js';
import { compileAsync, type Expr, type SessionContext } from '../../shared/expression/index.js';
import type { TypedValue } from '../../shared/values/types.js';
import { settleSubqueries } from '../executor/index.js';
import { type Expression, type Query, queriesIn, selectOf, storedCallsIn } from '../parser/index.js';
import { bindExpression, constantScope } from '../planner/expression/index.js';
import { outermost, subqueryScope } from '../planner/index.js';
import type { Transaction } from '../transaction/api.js';
import type { Execution } from './execution.js';
import { needsOfCalls, needsOfQuery } from './plans.js';

/** The value of an expression in SET, DO or the like, which `place` names. `finish` is applied to it once it is bound. */
export function evaluate(
  syntax: Expression,
  place: string,
  execution: Execution,
  finish = (bound: Expr) => bound,
): Promise<TypedValue> {
  const query = queryAround(syntax);
  const hasSubqueries = queriesIn(syntax).length > 0;
  return runWithNeeds(query, execution, async (transaction) => {
    const planning = execution.planContext();
    if (!hasSubqueries && !transaction) {
      return typedValue(finish(bindExpression(syntax, constantScope(planning, place))), execution);
    }
    const nesting = outermost(planning);
    const expr = finish(bindExpression(syntax, subqueryScope(nesting, place)));
    if (transaction) await execution.admit(planning.assumptions);
    const { efSearch } = execution.settings;
    const run = await settleSubqueries(nesting.findings.subqueries, { transaction, context: execution, efSearch });
    return typedValue(expr, run.context);
  });
}

/** A query that needs of the cluster just what the expression does. */
export function queryAround(expression: Expression): Query {
  return selectOf([{ kind: 'expression', expression, alias: undefined, label: '' }]);
}

/** Runs `work` in a transaction if the query needs one, and then perhaps more than once. */
export async function runWithNeeds<Result>(
  query: Query,
  execution: Execution,
  work: (transaction?: Transaction) => Promise<Result>,
): Promise<Result> {
  const { settings, state } = execution;
  const written = needsOfQuery(query, execution.database);
  const needs = written === 'functions' ? await needsOfCalls(query, execution) : written;
  if (needs === 'catalog') await execution.cluster.refreshCatalog();
  if (needs !== 'transaction') return work();
  state.control.admit(settings, false);
  let attempts = 0;
  const attempt = (transaction: Transaction) => {
    if (attempts++ > 0) execution.restart();
    return work(transaction);
  };
  const run = () => execution.transactions.run(execution.options, attempt);
  return state.tables.whenFree(run, settings.tableWaitMs, execution.cancellation);
}

async function typedValue(expr: Expr, context: SessionContext): Promise<TypedValue> {
  return { type: expr.type, value: await compileAsync(expr)([], context) };
}

/** For statements such as KILL and EXECUTE, which `command` names: they may read no table. */
export function evaluateAlone(
  syntax: Expression,
  command: string,
  execution: Execution,
  finish?: (bound: Expr) => Expr,
): Promise<TypedValue> {
  if (queriesIn(syntax).length > 0 || storedCallsIn(queryAround(syntax)).length > 0)
    throw errors.noSubqueriesIn(command);
  return evaluate(syntax, 'SELECT', execution, finish);
}
