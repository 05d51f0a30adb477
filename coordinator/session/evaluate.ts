import { compileAsync, type Expr, type SessionContext } from '../../shared/expression/index.js';
import type { TypedValue } from '../../shared/values/types.js';
import { settleSubqueries } from '../executor/index.js';
import { type Expression, queriesIn } from '../parser/index.js';
import { bindExpression, constantScope } from '../planner/expression/index.js';
import { outermost, subqueryScope } from '../planner/index.js';
import type { Transaction } from '../transaction/api.js';
import type { Execution } from './execution.js';
import { needsOfQuery } from './plans.js';

/** The value of an expression in SET or DO, which `place` names. `finish` is applied to it once it is bound. */
export async function evaluate(
  syntax: Expression,
  place: string,
  execution: Execution,
  finish = (bound: Expr) => bound,
): Promise<TypedValue> {
  const needs = queriesIn(syntax).map((query) => needsOfQuery(query, execution.database));
  if (needs.length === 0) {
    return typedValue(finish(bindExpression(syntax, constantScope(execution.planContext(), place))), execution);
  }
  const { settings, state } = execution;
  const withSubqueries = async (transaction?: Transaction) => {
    const nesting = outermost(execution.planContext());
    const expr = finish(bindExpression(syntax, subqueryScope(nesting, place)));
    const { efSearch } = settings;
    const run = await settleSubqueries(nesting.findings.subqueries, { transaction, context: execution, efSearch });
    return typedValue(expr, run.context);
  };
  if (needs.includes('transaction')) {
    state.control.admit(settings, false);
    return execution.transactions.run(execution.options, withSubqueries);
  }
  if (needs.includes('catalog')) await execution.cluster.refreshCatalog();
  return withSubqueries();
}

async function typedValue(expr: Expr, context: SessionContext): Promise<TypedValue> {
  return { type: expr.type, value: await compileAsync(expr)([], context) };
}
