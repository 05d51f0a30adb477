/** The rule that puts vector indexes to use. */
import { type Expr, isRowIndependent, someNode } from '../../../shared/expression/index.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { mapInputs, type NearestSearch, type PlanNode, type ScanNode } from '../plan.js';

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
  if (node.kind === 'scan') return { ...node, whyNotNearest };
  return mapInputs(node, (input) => noteOnScans(input, whyNotNearest));
}
