/**
 * The executor: runs a plan on the coordinator.
 *
 * A plan is compiled once into operators, and each execution starts a chain of sources from them. The consumer pulls
 * batches of rows through the chain, so a slow client slows the scan, and a LIMIT stops it. At the bottom, a scan asks
 * each partition for pages and merges them into index order. The result is therefore the same, row for row, on any
 * number of partitions.
 *
 * Memory stays flat, apart from what sorting, grouping and buffering hold. That is counted, and the statement fails
 * past `limits.queryMemoryBytes`: nothing spills to disk.
 */
import { rowComparator } from '../../shared/plan/ordering.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import { unreachable } from '../../shared/runtime/assert.js';
import type { Row } from '../../shared/values/types.js';
import type { PlanNode, QueryPlan } from '../planner/plan.js';
import { aggregateOperator } from './aggregate.js';
import { compileRowsNeeded, limitOperator, limitRows } from './limit.js';
import { deferredSource, type Execution, interleave, type Operator, Run, sourceOf } from './operator.js';
import { distinctOperator, filterOperator, projectOperator } from './row-operators.js';
import { scanOperator } from './scan/index.js';
import { sortRows } from './sort.js';

export { explainQuery } from './explain/index.js';
export type { Execution };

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

  const run = new Run(execution);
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

function compileNode(node: PlanNode): Operator {
  switch (node.kind) {
    case 'singleRow':
      return () => sourceOf([[]]);
    case 'virtual':
      return () => deferredSource(async () => sourceOf(await node.table.rows(node.wanted)));
    case 'scan':
      return scanOperator(node);
    case 'filter':
      return filterOperator(compileNode(node.input), node.condition);
    case 'project':
      return projectOperator(compileNode(node.input), node.outputs);
    case 'aggregate':
      return aggregateOperator(compileNode(node.input), node);
    case 'distinct':
      return distinctOperator(compileNode(node.input), node.keys);
    case 'sort': {
      const input = compileNode(node.input);
      const compare = rowComparator(node.order);
      const rowsNeeded = compileRowsNeeded(node.limit);
      return (run) => sortRows(input(run), compare, rowsNeeded(run.context), run);
    }
    case 'limit':
      return limitOperator(compileNode(node.input), node.limit);
    case 'buffer':
      return bufferOperator(compileNode(node.input));
    case 'append': {
      const inputs = node.inputs.map(compileNode);
      return (run) => interleave(inputs.map((input) => input(run)));
    }
    default:
      return unreachable(node);
  }
}

function bufferOperator(input: Operator): Operator {
  return (run) =>
    deferredSource(async () => {
      const source = input(run);
      const batches: Row[][] = [];
      for (let rows = await source(); rows; rows = await source()) {
        run.hold(rows.reduce((bytes, row) => bytes + rowBytes(row), 0));
        batches.push(rows);
      }
      return async () => batches.shift();
    });
}
