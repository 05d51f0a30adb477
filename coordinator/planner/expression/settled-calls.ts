/**
 * In `WHERE id = f(5)`, a DETERMINISTIC function is called once, before the statement starts. Its result is then as
 * good as a parameter: it can narrow an index, and the comparison can run on the data nodes.
 */
import { type Expr, isWaitingCall, someNode } from '../../../shared/expression/index.js';
import { isCorrelated } from '../subquery.js';
import type { SubqueryBinder } from './scope.js';

/** Elsewhere, as in a branch of CASE, a call must not be made until a row needs it. */
const COMPARISONS = new Set(['=', '<=>', '<>', '<', '<=', '>', '>=', 'between', 'in', 'like']);

export function withSettledCalls(condition: Expr, subqueries: SubqueryBinder): Expr {
  if (condition.kind !== 'call' || !someNode(condition, isWaitingCall)) return condition;
  const { name, args } = condition;
  if (name === 'and' || name === 'or')
    return { ...condition, args: args.map((arg) => withSettledCalls(arg, subqueries)) };
  if (!COMPARISONS.has(name) || !someNode(condition, (node) => node.kind === 'column')) return condition;
  return { ...condition, args: args.map((arg) => (isSteadyCall(arg) ? subqueries.settled(arg) : arg)) };
}

function isSteadyCall(expr: Expr): boolean {
  const varies = (node: Expr) => {
    if (isWaitingCall(node)) return !node.deterministic;
    return node.kind === 'column' || (node.kind === 'call' && node.trait !== undefined && node.trait !== 'session');
  };
  return someNode(expr, isWaitingCall) && !someNode(expr, varies) && !isCorrelated(expr);
}
