/**
 * EXPLAIN. It evaluates a scan's parameters as an execution would, so it shows this statement's own pruning. For that it
 * runs the subqueries that are not correlated.
 */
import type { Row } from '../../../shared/values/types.js';
import type { QueryPlan } from '../../planner/plan.js';
import type { ResultColumn } from '../../session/api.js';
import type { Execution } from '../operator.js';
import { settleSubqueries } from '../subqueries.js';
import { explainTable, TABLE_COLUMNS } from './table.js';
import { explainTree, TREE_COLUMNS } from './tree.js';

export async function explainQuery(
  plan: QueryPlan,
  format: 'traditional' | 'tree',
  execution: Execution,
): Promise<{ columns: readonly ResultColumn[]; rows: Row[] }> {
  const run = await settleSubqueries(plan.subqueries, execution);
  if (format === 'tree') return { columns: TREE_COLUMNS, rows: [[explainTree(plan.root, run)]] };
  return { columns: TABLE_COLUMNS, rows: await explainTable(plan.root, run) };
}
