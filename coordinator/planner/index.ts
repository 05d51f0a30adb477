/**
 * The planner: from a syntax tree to a plan.
 *
 * Binding resolves names and types, and yields the plan that follows the statement to the letter. For
 * `SELECT id FROM t WHERE a = ? ORDER BY b LIMIT 3` that is, from the bottom up:
 *
 *     scan t → filter a = ? → sort by b → limit 3 → project id
 *
 * The rules in rules/index.ts then move work into the scan, which stands for all that data nodes do. With an index on
 * (a, b) they leave:
 *
 *     scan t by that index, filter a = ?, output id, at most 3 rows → limit 3
 *
 * A plan depends on the types of parameters, not on their values, so it can be cached: key ranges and partitions are
 * worked out at each execution. Indexes are chosen by the form of the conditions, and joins by that and the sizes of
 * tables. No choice changes which rows match: an index only narrows what the filter looks at. The one approximation is a vector index.
 *
 * Joins are bound in the order written, and the rules reorder them. A subquery is an expression that holds a plan of its
 * own (see subquery.ts). A new operator is a case of `PlanNode`, which the compiler then demands in the column pruner,
 * the executor and EXPLAIN.
 */
import type { TableDef } from '../catalog/index.js';
import type { Select } from '../parser/index.js';
import type { Locking } from '../transaction/api.js';
import { bindSelect, type SelectOptions } from './bind/select.js';
import { tableSource } from './bind/source.js';
import { bindTarget, mayMeetOwnWrites, type TargetQuery, wholeRowPlan } from './bind/target.js';
import type { PlanContext } from './context.js';
import type { BindContext } from './expression/index.js';
import { type QueryPlan, scansOf } from './plan.js';
import { optimize } from './rules/index.js';

export { type Nesting, outermost } from './bind/nesting.js';
export { bindReturning, subqueryScope, tableScope } from './bind/target.js';
export type { TableSizes } from './context.js';
export type { VirtualTable } from './virtual-table.js';
export type { PlanContext, QueryPlan, SelectOptions, TargetQuery };

export function planSelect(select: Select, context: PlanContext, options: SelectOptions = {}): QueryPlan {
  return optimize(bindSelect(select, context, options));
}

/** Plans to read whole rows, hidden key included. The caller may change each as it comes: none is given twice. */
export function planTargetRows(target: TargetQuery, context: BindContext): QueryPlan {
  const plan = optimize(bindTarget(target, context));
  if (!mayMeetOwnWrites(plan.root, target.changedColumns ?? [])) return plan;
  return { ...plan, root: { kind: 'buffer', input: plan.root } };
}

/** Plans to read every row whole, in primary key order. */
export function planTableScan(table: TableDef, locking: Locking | undefined): QueryPlan {
  return wholeRowPlan(table, tableSource(table, table.name, [], locking).node);
}

/** Whether the plan's WHERE narrows an index, as `sql_safe_updates` demands. */
export function usesKey(plan: QueryPlan): boolean {
  return scansOf(plan.root).every(({ access }) => access.narrowedParts > 0 || access.search !== undefined);
}
