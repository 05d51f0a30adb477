/** Rules for nearest-neighbour queries. */
import { type Expr, isRowIndependent, rewrite, someNode } from '../../../shared/expression/index.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { slotFor } from '../bind/pipeline.js';
import { mapInputs, type NearestSearch, type PlanNode, type ScanNode } from '../plan.js';
import { overTable } from './pushdown.js';

const METRICS = new Map([
  ['vec_distance_euclidean', 'euclidean'],
  ['vec_distance_cosine', 'cosine'],
]);

function metricOf(expr: Expr): string | undefined {
  return expr.kind === 'call' ? METRICS.get(expr.name) : undefined;
}

function involvesDistance(expr: Expr): boolean {
  return someNode(expr, (part) => metricOf(part) !== undefined);
}

/**
 * A top-k scan by ascending distance from a fixed vector takes its candidates from the column's graph. Any other sort
 * by a distance is marked with the reason why it cannot.
 */
export function searchNearest(node: PlanNode): PlanNode | undefined {
  if (node.kind === 'scan' && node.order) {
    if (!node.order.some(({ slot }) => involvesDistance(node.outputs[slot]!))) return undefined;
    const search = findSearch(node, node.order[0]!);
    return typeof search === 'string' ? { ...node, whyNotNearest: search } : { ...node, nearest: search };
  }
  if (node.kind !== 'sort' || !node.order.some(({ slot }) => holdsDistance(node.input, slot))) return undefined;
  return noteOnScans(node, node.limit ? 'rows are grouped or filtered before they are sorted' : 'there is no LIMIT');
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
  if (expr.kind !== 'call' || !metricOf(expr)) return false;
  return expr.args.every((argument) => argument.kind === 'column' || isRowIndependent(argument));
}

/** The search that serves the key, or the reason why there is none. */
function findSearch(scan: ScanNode, { slot, descending }: SortKey): NearestSearch | string {
  const key = scan.outputs[slot]!;
  const metric = metricOf(key);
  if (key.kind !== 'call' || !metric) return 'the first sort key is not a distance by itself';
  if (descending) return 'the order is farthest first';
  const column = key.args.find((argument) => argument.kind === 'column');
  const query = key.args.find(isRowIndependent);
  if (!column || !query) return 'the distance is not between a column and a vector that is the same for all rows';

  const { id, name } = scan.table.columns[column.slot]!;
  const onColumn = scan.table.vectorIndexes.filter((index) => index.column === id);
  if (onColumn.length === 0) return `column ${name} has no vector index`;
  const index = onColumn.find(({ distance }) => distance === metric);
  if (!index) return `index ${onColumn[0]!.name} is for ${onColumn[0]!.distance} distance, not ${metric}`;
  if (!scan.indexes.forOrder.has(index.name.toLowerCase())) return `an index hint rules out ${index.name}`;
  if (scan.locking) return 'a locking read must see the latest rows';
  return { index, query };
}

/** Whether a slot of the node's rows is computed from a distance. */
function holdsDistance(node: PlanNode, slot: number): boolean {
  if (node.kind === 'scan' || node.kind === 'project') return involvesDistance(node.outputs[slot]!);
  return (node.kind === 'filter' || node.kind === 'distinct') && holdsDistance(node.input, slot);
}

function noteOnScans(node: PlanNode, whyNotNearest: string): PlanNode {
  if (node.kind === 'scan') return node.nearest ? node : { ...node, whyNotNearest };
  return mapInputs(node, (input) => noteOnScans(input, whyNotNearest));
}
