import { errors } from '../../shared/errors/index.js';
import { compileAsync, type Expr, type SessionContext } from '../../shared/expression/index.js';
import type { TypedValue } from '../../shared/values/types.js';
import { settleSubqueries } from '../executor/index.js';
import { type Expression, queriesIn } from '../parser/index.js';
import { bindExpression, constantScope } from '../planner/expression/index.js';
import { outermost, subqueryScope } from '../planner/index.js';
import type { Transaction } from '../transaction/api.js';
import type { Execution } from './execution.js';
import { needsOfQuery } from './plans.js';

/** The value of an expression in SET, DO or the like, which `place` names. `finish` is applied to it once it is bound. */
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
    const planning = execution.planContext();
    const nesting = outermost(planning);
    const expr = finish(bindExpression(syntax, subqueryScope(nesting, place)));
    if (transaction) {
      state.control.admitUses(planning.assumptions.tableUses);
      state.tables.admit(planning.assumptions.tableUses);
    }
    const { efSearch } = settings;
    const run = await settleSubqueries(nesting.findings.subqueries, { transaction, context: execution, efSearch });
    return typedValue(expr, run.context);
  };
  if (needs.includes('transaction')) {
    state.control.admit(settings, false);
    const run = () => execution.transactions.run(execution.options, withSubqueries);
    return state.tables.whenFree(run, settings.tableWaitMs, execution.cancellation);
  }
  if (needs.includes('catalog')) await execution.cluster.refreshCatalog();
  return withSubqueries();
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
  if (queriesIn(syntax).length > 0) throw errors.noSubqueriesIn(command);
  return evaluate(syntax, 'SELECT', execution, finish);
}
