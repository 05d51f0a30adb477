/** EXPLAIN. It evaluates a scan's parameters as an execution would, so it shows this statement's own pruning. */
import type { Row } from '../../../shared/values/types.js';
import type { QueryPlan } from '../../planner/plan.js';
import type { ResultColumn } from '../../session/api.js';
import { type Execution, Run } from '../operator.js';
import { explainTable, TABLE_COLUMNS } from './table.js';
import { explainTree, TREE_COLUMNS } from './tree.js';

export async function explainQuery(
  plan: QueryPlan,
  format: 'traditional' | 'tree',
  execution: Execution,
): Promise<{ columns: readonly ResultColumn[]; rows: Row[] }> {
  const run = new Run(execution);
  if (format === 'tree') return { columns: TREE_COLUMNS, rows: [[explainTree(plan.root, run)]] };
  return { columns: TABLE_COLUMNS, rows: [await explainTable(plan.root, run)] };
}
