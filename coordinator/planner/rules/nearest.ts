/** Rules that put vector indexes to use. search/choose.ts says which sorts they can serve. */
import { columnsUsed, type Expr, isRowIndependent, rewrite } from '../../../shared/expression/index.js';
import { slotFor } from '../bind/pipeline.js';
import { columnsOf, exprsOf, mapInputs, type PlanNode, type RowLimit, type SortNode, varies } from '../plan.js';
import { asNullTest, chooseSearch } from '../search/choose.js';
import { involvesDistance, isDistanceCall } from '../search/distance.js';
import { lookupsBeatSearch } from '../search/selectivity.js';
import { type Trace, trace } from '../search/trace.js';
import { overTable } from './pushdown.js';

const UNSORTED = 'the rows are not sorted by the distance';

/** A top-k scan takes its candidates from a graph. Any other sort by a distance is served, or told why it cannot be. */
export function searchNearest(node: PlanNode): PlanNode | undefined {
  if (node.kind === 'scan' && node.order) {
    const keys = node.order.map(({ slot, descending }) => ({ expr: node.outputs[slot]!, descending }));
    if (!keys.some(({ expr }) => involvesDistance(expr))) return undefined;
    const search = chooseSearch(node, keys);
    return typeof search === 'string' ? { ...node, whyNotNearest: search } : { ...node, nearest: search };
  }
  if (node.kind === 'scan' && node.filter && involvesDistance(node.filter) && !node.nearest) {
    return { ...node, whyNotNearest: node.whyNotNearest ?? UNSORTED };
  }
  if (node.kind !== 'sort' || node.ranked || !sortsByDistance(node)) return undefined;
  const traced = traceSort(node);
  // Whether a search leads joins was settled before they were put in order.
  if (traced && !(node.limit && traced.joins.length > 0)) return searchBelow(node, traced, node.limit);
  return noteOnScans(node, node.limit ? 'rows are grouped or combined before they are sorted' : 'there is no LIMIT');
}

/** A search leads the joins under a LIMIT, and goes on until they have kept enough of its rows. */
export function searchBeforeJoins(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'limit' || node.input.kind !== 'sort' || !sortsByDistance(node.input)) return undefined;
  const sort = node.input;
  const traced = traceSort(sort);
  if (!traced || traced.joins.length === 0) return undefined;
  const obstacle = obstacleToLeading(sort.input, traced);
  const noted = obstacle && { ...sort, input: traced.rebuilt({ ...traced.scan, whyNotNearest: obstacle }) };
  return { ...node, input: noted || searchBelow(sort, traced, node.limit) };
}

function obstacleToLeading(joined: PlanNode, traced: Trace): string | undefined {
  if (varies(joined)) return 'its joins run again for each outer row';
  return lookupsBeatSearch(traced) ? 'the joins keep so few rows that it is faster to look them up' : undefined;
}

/** With no limit, a cut-off must end the search. */
function searchBelow(sort: SortNode, { scan, exprs, rebuilt }: Trace, limit: RowLimit | undefined): SortNode {
  const keys = exprs.map((expr, i) => ({ expr, descending: sort.order[i]!.descending }));
  const search = chooseSearch(scan, keys);
  if (typeof search === 'string' || !(limit || search.cutOffs.length > 0)) {
    const whyNotNearest = typeof search === 'string' ? search : 'there is no LIMIT';
    return { ...sort, input: rebuilt({ ...scan, whyNotNearest }) };
  }
  if (!limit) return { ...sort, input: rebuilt({ ...scan, nearest: search, whyNotNearest: undefined }) };
  const input = rebuilt({ ...scan, nearest: { ...search, feedsSort: true }, stopsEarly: limit });
  return { ...sort, input, ranked: search.rankedKeys };
}

/** Follows the keys that a search would have to serve. Those that break ties may come from any table. */
function traceSort({ input, order }: SortNode): Trace | undefined {
  const columns = columnsOf(input);
  const keys = order.map(({ slot }) => columns[slot]!);
  const first = trace(input, keys.slice(0, 1));
  return first && keys.length > 1 && asNullTest(first.exprs[0]!) ? trace(input, keys.slice(0, 2)) : first;
}

export function sortsByDistance({ input, order }: SortNode): boolean {
  return holdsDistance(input, new Set(order.map(({ slot }) => slot)));
}

/** Whether any of these slots is computed from a distance, with no LIMIT in between. */
function holdsDistance(node: PlanNode, slots: ReadonlySet<number>): boolean {
  const within = (start: number, end = Infinity) =>
    new Set([...slots].filter((slot) => slot >= start && slot < end).map((slot) => slot - start));
  if (slots.size === 0) return false;
  switch (node.kind) {
    case 'scan':
    case 'project': {
      const outputs = [...slots].flatMap((slot) => node.outputs[slot] ?? []);
      if (outputs.some(involvesDistance)) return true;
      const read = outputs.reduce((into, output) => columnsUsed(output, into), new Set<number>());
      return node.kind === 'project' && holdsDistance(node.input, read);
    }
    case 'filter':
    case 'distinct':
    case 'sort':
      return holdsDistance(node.input, slots);
    case 'window':
      return holdsDistance(node.input, within(node.functions.length));
    case 'join':
      return holdsDistance(node.left, within(0, node.leftWidth)) || holdsDistance(node.right, within(node.leftWidth));
    case 'union':
      return node.inputs.some((input) => holdsDistance(input, slots));
    case 'aggregate':
      return exprsOf(node).some(involvesDistance);
    default:
      return false;
  }
}

function noteOnScans(node: PlanNode, whyNotNearest: string): PlanNode {
  if (node.kind !== 'scan') return mapInputs(node, (input) => noteOnScans(input, whyNotNearest));
  return node.nearest || (node.whyNotNearest ?? UNSORTED) !== UNSORTED || node.table.vectorIndexes.length === 0
    ? node
    : { ...node, whyNotNearest };
}

/**
 * Distances in the select list are measured where the rows are, so that vectors need not travel. Unlike other
 * expressions they may be evaluated for rows that the limit then cuts, because they cannot fail.
 */
export function pushDistances(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'project' || node.input.kind !== 'limit' || node.input.input.kind !== 'scan') return undefined;
  const { input: limit } = node;
  const scan = node.input.input;
  if (scan.grouping) return undefined;
  const pushed = [...scan.outputs];
  const push = (part: Expr) =>
    isPlainDistance(part) ? slotFor(part, pushed.push(overTable(part, scan)) - 1) : undefined;
  const outputs = node.outputs.map((output) => rewrite(output, push));
  if (pushed.length === scan.outputs.length) return undefined;
  return { ...node, outputs, input: { ...limit, input: { ...scan, outputs: pushed } } };
}

function isPlainDistance(expr: Expr): boolean {
  return (
    isDistanceCall(expr) && expr.args.every((argument) => argument.kind === 'column' || isRowIndependent(argument))
  );
}
