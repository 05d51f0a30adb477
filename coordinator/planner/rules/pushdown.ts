/** Rules that move work from the coordinator into a scan, and so onto data nodes. */
import { conjunction, conjuncts, type Expr, isVolatile } from '../../../shared/expression/index.js';
import { groupingExprs, hasPartialForm } from '../../../shared/plan/grouping.js';
import { slotFor } from '../bind/pipeline.js';
import type { PlanNode, ScanNode } from '../plan.js';
import { isRepeatable, isSearch, isSubquery } from '../subquery.js';
import { canInline, inlined } from './inline.js';

/** A scan that gives an output row for every row that passes its filter. */
export function isPlainScan(node: PlanNode): node is ScanNode {
  return node.kind === 'scan' && !node.grouping && !node.limit;
}

/** Rewrites an expression over a scan's outputs into one over its table. */
export function overTable(expr: Expr, scan: ScanNode): Expr {
  return inlined(expr, scan.outputs);
}

export function withFilter(scan: ScanNode, terms: readonly Expr[]): ScanNode {
  return { ...scan, filter: conjunction([...(scan.filter ? conjuncts(scan.filter) : []), ...terms]) };
}

/** Volatile terms stay behind: they must run exactly once a row, and a page may be read twice. */
export function pushFilter(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'filter' || !isPlainScan(node.input)) return undefined;
  const scan = node.input;
  const terms = conjuncts(node.condition);
  const stays = (term: Expr) => isVolatile(term) || !canInline([term], scan.outputs);
  const pushed = terms.filter((term) => !stays(term)).map((term) => overTable(term, scan));
  if (pushed.length === 0) return undefined;
  const input = withFilter(scan, pushed);
  const kept = terms.filter(stays);
  return kept.length === 0 ? input : { kind: 'filter', input, condition: conjunction(kept) };
}

/** A projection above a LIMIT stays there, so that a row which is cut cannot raise an error. */
export function pushProjection(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'project' || !isPlainScan(node.input) || node.outputs.some(isVolatile)) return undefined;
  const scan = node.input;
  if (!canInline(node.outputs, scan.outputs) || node.outputs.some(mayLackValue)) return undefined;
  return { ...scan, outputs: node.outputs.map((output) => overTable(output, scan)) };
}

/**
 * A scan works out its constants before it has a row, and a subquery with too many rows must not fail for none. The
 * vector that a search starts from is worth that difference.
 */
function mayLackValue(expr: Expr): boolean {
  if (expr.kind !== 'call' || expr.name.startsWith('vec_distance')) return false;
  return (isSubquery(expr) && !isSearch(expr)) || expr.args.some(mayLackValue);
}

/** Derived tables and reordered joins leave one projection on top of another. */
export function mergeProjections(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'project' || node.input.kind !== 'project') return undefined;
  const { input, outputs } = node.input;
  if (!outputs.every(isRepeatable) || !canInline(node.outputs, outputs)) return undefined;
  return { kind: 'project', input, outputs: node.outputs.map((output) => inlined(output, outputs)) };
}

/** No partition need read past the limit. */
export function pushLimit(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'limit' || !isPlainScan(node.input)) return undefined;
  return { ...node, input: { ...node.input, limit: node.limit } };
}

/** A sort under a limit keeps only the first rows. Directly above a scan, each page does so. */
export function pushTopK(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'limit' || node.input.kind !== 'sort') return undefined;
  const { limit, input: sort } = node;
  return { ...node, input: isPlainScan(sort.input) ? { ...sort.input, order: sort.order, limit } : { ...sort, limit } };
}

/** Each page is reduced to partial groups. */
export function pushAggregate(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'aggregate' || !isPlainScan(node.input)) return undefined;
  const { grouping } = node;
  if (!hasPartialForm(grouping) || groupingExprs(grouping).some(isVolatile)) return undefined;
  return { ...node, input: { ...node.input, grouping }, merges: true };
}

/** Each page drops its own duplicates, by grouping on the keys and carrying the other outputs. */
export function pushDistinct(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'distinct' || !isPlainScan(node.input) || node.input.nearest) return undefined;
  const { keys, input: scan } = node;
  const carried = scan.outputs.map(slotFor).slice(keys.length);
  return { ...node, input: { ...scan, grouping: { keys, carried, calls: [] } } };
}
