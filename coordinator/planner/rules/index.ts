/** The optimiser: each rule is tried once on every node, from the leaves up, in the order listed. */
import { mapInputs, type PlanNode, type QueryPlan } from '../plan.js';
import { chooseIndex, readExtremesFromIndex, sortByIndex } from './indexes.js';
import { pushDistances, searchNearest } from './nearest.js';
import { pruneColumns } from './prune-columns.js';
import { pushAggregate, pushDistinct, pushFilter, pushLimit, pushProjection, pushTopK } from './pushdown.js';

/** Returns a node that gives the same rows, or undefined to leave this one. */
export type Rule = (node: PlanNode) => PlanNode | undefined;

export const rules: readonly Rule[] = [
  pushFilter,
  pushProjection,
  chooseIndex,
  readExtremesFromIndex,
  sortByIndex,
  pushProjection,
  pushLimit,
  pushTopK,
  searchNearest,
  pushDistances,
  pushAggregate,
  pushDistinct,
];

export function applyRule(rule: Rule, node: PlanNode): PlanNode {
  const visited = mapInputs(node, (input) => applyRule(rule, input));
  return rule(visited) ?? visited;
}

export function optimize(plan: QueryPlan): QueryPlan {
  const root = rules.reduce((node, rule) => applyRule(rule, node), plan.root);
  return { ...plan, root: pruneColumns(root, plan.columns.length) };
}
