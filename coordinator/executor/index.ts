/**
 * The executor: runs a plan on the coordinator.
 *
 * A plan is compiled once into operators, and each execution starts a chain of sources from them. The consumer pulls
 * batches of rows through the chain, so a slow client slows the scan, and a LIMIT stops it. At the bottom, a scan asks
 * each partition for pages and merges them into index order. The result is therefore the same, row for row, on any
 * number of partitions.
 *
 * Memory stays flat, apart from what sorts, groups, joins and buffers hold. That is counted, and the statement fails
 * past `limits.queryMemoryBytes`: nothing spills to disk.
 */
import type { Row } from '../../shared/values/types.js';
import type { QueryPlan } from '../planner/plan.js';
import { compileNode } from './compile.js';
import { limitRows } from './limit.js';
import { type Execution, type Operator, Run } from './operator.js';
import { settleSubqueries } from './subqueries.js';

export { explainQuery } from './explain/index.js';
export { type Execution, type Run, settleSubqueries };

const operators = new WeakMap<QueryPlan, Operator>();

/**
 * Gives the plan's rows to `consume` in batches, none of them empty, and waits whenever it returns a promise.
 * Returns how many rows there were.
 */
export async function runQuery(
  plan: QueryPlan,
  execution: Execution,
  consume: (rows: Row[]) => Promise<void> | undefined,
  maxRows = Infinity,
): Promise<number> {
  let operator = operators.get(plan);
  if (!operator) {
    operator = compileNode(plan.root);
    operators.set(plan, operator);
  }
  for (const warning of plan.warnings) execution.context.warn(warning);

  const run = plan.subqueries.length > 0 ? await settleSubqueries(plan.subqueries, execution) : new Run(execution);
  const source = maxRows === Infinity ? operator(run) : limitRows(operator(run), 0, maxRows);
  let count = 0;
  for (let rows = await source(); rows; rows = await source()) {
    count += rows.length;
    const backlog = consume(rows);
    if (backlog) await backlog;
    if (run.due()) await run.rest();
  }
  return count;
}
