/** Rules that bring a LIMIT down to a sort by distance, where a vector index can then serve the two. */
import { call, convert } from '../../../shared/expression/index.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { DOUBLE } from '../../../shared/values/type-facts.js';
import type { PlanNode, RowLimit, SortNode } from '../plan.js';
import { isRepeatable } from '../subquery.js';
import type { WindowNode } from '../window.js';
import { sortsByDistance } from './nearest.js';

/** Window functions that look only at the rows before the present one. */
const RANKINGS = new Set(['row_number', 'rank', 'dense_rank']);

/** A view that sorts has its select list above the sort, and the query's LIMIT above that. */
export function limitSortedView(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'limit' || node.input.kind !== 'project') return undefined;
  const limited = (below: PlanNode): PlanNode | undefined => {
    if (below.kind === 'sort') return sortsByDistance(below) ? { ...node, input: below } : undefined;
    if (below.kind !== 'project' || !below.outputs.every(isRepeatable)) return undefined;
    const input = limited(below.input);
    return input && { ...below, input };
  };
  return limited(node.input);
}

/** The first rows of a UNION ALL are among the first of each of its members. */
export function limitUnionMembers(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'limit' || node.input.kind !== 'sort' || !sortsByDistance(node.input)) return undefined;
  const sort = node.input;
  const below = columnsBelow(sort.input, sort.order);
  if (below?.node.kind !== 'union') return undefined;
  const inputs = below.node.inputs.map((input) => firstRows({ kind: 'sort', input, order: below.order }, node.limit));
  return { ...node, input: { ...sort, input: below.rebuilt({ ...below.node, inputs }) } };
}

/** In `SELECT RANK() OVER (ORDER BY d) … ORDER BY d LIMIT 10`, the rows beyond the limit change no rank within it. */
export function limitBeforeRanking(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'limit' || node.input.kind !== 'sort') return undefined;
  const sort = node.input;
  const below = columnsBelow(sort.input, sort.order);
  if (below?.node.kind !== 'window') return undefined;
  const window = below.node;
  const { input: ranked, partition, functions } = window;
  if (ranked.kind !== 'sort' || partition.length > 0 || !functions.every(({ name }) => RANKINGS.has(name)))
    return undefined;
  const order = sortsByDistance(ranked) ? orderBelowRanking(window, below.order) : undefined;
  if (!order) return undefined;
  const input = below.rebuilt({ ...window, input: firstRows({ ...ranked, order }, node.limit) });
  return { ...node, input: { ...sort, input } };
}

/** The same order, over the window's input, if it only adds to the window's own. A rising rank stands for all of that. */
function orderBelowRanking({ functions, order: own }: WindowNode, order: readonly SortKey[]): SortKey[] | undefined {
  const keys: SortKey[] = [];
  for (const key of order) {
    if (key.slot >= functions.length) keys.push({ ...key, slot: key.slot - functions.length });
    else if (key.descending) return undefined;
    else keys.push(...own);
  }
  const leads = own.every(({ slot, descending }, i) => keys[i]?.slot === slot && keys[i].descending === descending);
  return leads ? keys : undefined;
}

interface Below {
  readonly node: PlanNode;
  readonly order: readonly SortKey[];
  rebuilt(node: PlanNode): PlanNode;
}

/** What lies under any projections, if they only hand the sort keys on. */
function columnsBelow(node: PlanNode, order: readonly SortKey[]): Below | undefined {
  if (node.kind !== 'project') return { node, order, rebuilt: (changed) => changed };
  const moved = order.flatMap((key) => {
    const output = node.outputs[key.slot]!;
    return output.kind === 'column' ? [{ ...key, slot: output.slot }] : [];
  });
  if (moved.length < order.length || !node.outputs.every(isRepeatable)) return undefined;
  const below = columnsBelow(node.input, moved);
  return below && { ...below, rebuilt: (changed) => ({ ...node, input: below.rebuilt(changed) }) };
}

/** The rows that the limit skips, and those that it gives. */
function firstRows(input: SortNode, { count, offset }: RowLimit): PlanNode {
  const total = offset ? call('+', [convert(count, DOUBLE), convert(offset, DOUBLE)], DOUBLE) : count;
  return { kind: 'limit', input, limit: { count: total, offset: undefined } };
}
