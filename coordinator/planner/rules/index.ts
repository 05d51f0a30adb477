/** The optimiser: each rule is tried once on every node, from the leaves up, in the order listed. */
import { conjuncts, isCall } from '../../../shared/expression/index.js';
import { mapInputs, nodesOf, type PlanNode, type QueryPlan, scansOf, subqueriesOf, varies } from '../plan.js';
import { isCorrelated } from '../subquery.js';
import { chooseIndex, readExtremesFromIndex, sortByIndex } from './indexes.js';
import { limitBeforeLeftJoins, stopJoinsEarly } from './join-limits.js';
import { hashJoin, lookupJoin } from './join-methods.js';
import { orderJoins } from './join-order.js';
import { pushDistances, searchBeforeJoins, searchNearest } from './nearest.js';
import { limitBeforeRanking, limitSortedView, limitUnionMembers } from './nearest-limits.js';
import { pruneColumns } from './prune-columns.js';
import {
  mergeProjections,
  pushAggregate,
  pushDistinct,
  pushFilter,
  pushLimit,
  pushProjection,
  pushTopK,
} from './pushdown.js';
import { pushScores } from './scores.js';
import { joinSubqueries, startFromSubquery } from './semi-joins.js';
import { shareReads, shareRecursiveReads } from './share-reads.js';
import { sinkFilters } from './sink-filters.js';

/** Returns a node that gives the same rows, or undefined to leave this one. */
export type Rule = (node: PlanNode) => PlanNode | undefined;

/** These decide what is joined to what, and where each condition is tested. */
const arranging: readonly Rule[] = [
  sinkFilters,
  joinSubqueries,
  sinkFilters,
  pushFilter,
  pushProjection,
  chooseIndex,
  startFromSubquery,
  limitSortedView,
  limitBeforeRanking,
  limitUnionMembers,
  limitBeforeLeftJoins,
  searchBeforeJoins,
  stopJoinsEarly,
  orderJoins,
  shareRecursiveReads,
];

/** These decide how each step is done. */
const refining: readonly Rule[] = [
  mergeProjections,
  pushProjection,
  hashJoin,
  lookupJoin,
  readExtremesFromIndex,
  sortByIndex,
  pushProjection,
  pushLimit,
  pushTopK,
  searchNearest,
  pushDistances,
  pushAggregate,
  pushDistinct,
  pushScores,
];

export const rules: readonly Rule[] = [...arranging, ...refining];

export function applyRule(rule: Rule, node: PlanNode): PlanNode {
  const visited = mapInputs(node, (input) => applyRule(rule, input));
  return rule(visited) ?? visited;
}

function applyRules(some: readonly Rule[], root: PlanNode): PlanNode {
  return some.reduce((node, rule) => applyRule(rule, node), root);
}

export function optimize(plan: QueryPlan): QueryPlan {
  const root = optimizeTree(plan.root, plan.columns.length);
  return { ...plan, root, subqueries: subqueriesOf(root) };
}

/** Only the first `width` slots of its rows are wanted. */
export function optimizeTree(root: PlanNode, width: number): PlanNode {
  return pruneColumns(applyRules(rules, root), width);
}

/** For a subquery that runs many times. Its reads are shared, unless each run can go straight to its few rows. */
export function optimizeRepeated(root: PlanNode, width: number): PlanNode {
  const arranged = applyRules(arranging, root);
  const direct = applyRules(refining, arranged);
  return pruneColumns(seeksFewRows(direct) ? direct : applyRules(refining, shareReads(arranged)), width);
}

/** Nearest neighbours, or the first rows of a range: no lookup by equal keys could stand in for these. */
function seeksFewRows(root: PlanNode): boolean {
  const scans = scansOf(root);
  if (scans.length === 0 || nodesOf(root).some(({ kind }) => kind === 'join' || kind === 'virtual')) return false;
  return scans.every((scan) => {
    const { nearest, limit, access, filter } = scan;
    const hasKey = filter && conjuncts(filter).some((term) => isCall(term, '=') && isCorrelated(term));
    return varies(scan) && (nearest || (limit && access.ordered && access.narrowedParts > 0 && !hasKey));
  });
}
