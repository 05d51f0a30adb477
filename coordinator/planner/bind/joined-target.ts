/** The reading half of an UPDATE or DELETE that has more to it than one table: joins, views or subqueries. */
import { errors } from '../../../shared/errors/index.js';
import { constant } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { Delete, Update } from '../../parser/index.js';
import { bindCondition, bindExpression } from '../expression/index.js';
import { mapInputs, type PlanNode, type QueryPlan } from '../plan.js';
import { relevanceOrder } from './match.js';
import { sourceScope } from './names.js';
import type { Nesting } from './nesting.js';
import { Pipeline } from './pipeline.js';
import { bindLimit } from './select.js';
import type { Source, StoredRows } from './source.js';

/**
 * Gives rows of `source` in which the `targets` are whole and locked exclusively. Of the other slots, those that are not
 * among `wanted` are NULL.
 */
export function bindJoinedRows(
  { where, orderBy, limit }: Update | Delete,
  source: Source,
  targets: readonly StoredRows[],
  wanted: ReadonlySet<number>,
  nesting: Nesting,
): QueryPlan {
  if (orderBy.length > limits.columnsPerResult) throw errors.tooManyColumns();
  const locked = (node: PlanNode): PlanNode =>
    node.kind === 'scan' && targets.some(({ scan }) => scan === node)
      ? { ...node, locking: { mode: 'exclusive' } }
      : mapInputs(node, locked);
  const pipeline = new Pipeline(source.readBy(locked(source.node)));
  const condition = where && bindCondition(where, sourceScope(source, nesting, 'WHERE'));
  if (condition) pipeline.filter(condition);
  if (limit && orderBy.length === 0) pipeline.sort(relevanceOrder(condition));
  const scope = sourceScope(source, nesting, 'ORDER BY');
  pipeline.sort(orderBy.map(({ expression, descending }) => ({ expr: bindExpression(expression, scope), descending })));
  pipeline.limit(bindLimit(limit, nesting.context));
  const isWanted = (slot: number) => wanted.has(slot) || targets.some((target) => holdsSlot(target, slot));
  pipeline.project(source.columns.map(({ expr }, slot) => (isWanted(slot) ? expr : constant(null, expr.type))));

  const { tables, warnings } = nesting.findings;
  const columns = source.columns.map(({ expr: { type }, origin }) => ({ label: origin.column, type, nullable: true }));
  return { root: pipeline.node, columns, tables: [...tables], limited: limit !== undefined, warnings, subqueries: [] };
}

export function holdsSlot({ scan, start }: StoredRows, slot: number): boolean {
  return slot >= start && slot < start + scan.table.columns.length;
}
