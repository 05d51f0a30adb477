/** The rule for plans that run many times in one statement: correlated subqueries, and the rounds of a recursion. */
import { conjunction, conjuncts, type Expr, mapColumns, someNode } from '../../../shared/expression/index.js';
import { chooseAccess } from '../access/choose.js';
import { slotFor } from '../bind/pipeline.js';
import {
  filtered,
  type JoinNode,
  joinOf,
  mapInputs,
  type PlanNode,
  type ScanNode,
  termsOf,
  varies,
  withTerms,
} from '../plan.js';
import { isCorrelated } from '../subquery.js';
import { splitKeys } from './join-methods.js';
import { partition } from './sink-filters.js';

const ONE_ROW: PlanNode = { kind: 'singleRow' };

/**
 * Leaves no scan to be repeated. Whatever is the same in every run becomes the right side of a shared join, which is read
 * once for the statement, or looked up for many runs at a time. So `item WHERE shop = outer(0)` is no longer a scan for
 * each shop: it is one row, joined to `item` on that equality.
 */
export function shareReads(node: PlanNode): PlanNode {
  if (node.kind === 'singleRow') return node;
  if (!varies(node)) return sharedJoin(node, []);
  if (node.kind === 'scan') return shareScan(node);
  if (node.kind === 'filter' && !varies(node.input)) return sharedJoin(node.input, conjuncts(node.condition));
  if (node.kind !== 'join') return mapInputs(node, shareReads);
  const join = withCorrelationInCondition(node);
  const left = shareReads(join.left);
  return varies(join.right) ? { ...join, left, right: shareReads(join.right) } : { ...join, left, shared: true };
}

/** In each recursion, the rounds after the first. */
export function shareRecursiveReads(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'recursive') return undefined;
  return { ...node, inputs: node.inputs.map((input, position) => (position === 0 ? input : shareReads(input))) };
}

/** Terms other than keys go in a filter above, where a LIMIT can stop them. */
function sharedJoin(right: PlanNode, terms: readonly Expr[]): PlanNode {
  const { rest } = splitKeys(terms, 0);
  const others = new Set(rest);
  const equalities = terms.filter((term) => !others.has(term));
  return filtered(withTerms({ ...joinOf('inner', ONE_ROW, right), shared: true }, equalities), rest);
}

function shareScan(scan: ScanNode): PlanNode {
  const [correlated, own] = partition(scan.filter ? conjuncts(scan.filter) : [], isCorrelated);
  const whole = { ...withOwnTerms(scan, own), outputs: scan.table.columns.map(slotFor) };
  return { kind: 'project', input: sharedJoin(whole, correlated), outputs: scan.outputs };
}

/** Takes the outer references out of a scan on the right, if it gives the columns that they are compared with. */
function withCorrelationInCondition(join: JoinNode): JoinNode {
  const { right, leftWidth } = join;
  if (right.kind !== 'scan' || !right.filter) return join;
  const [correlated, own] = partition(conjuncts(right.filter), isCorrelated);
  const slotOf = (position: number) =>
    right.outputs.findIndex((each) => each.kind === 'column' && each.slot === position);
  const isMissing = (part: Expr) => part.kind === 'column' && slotOf(part.slot) < 0;
  if (correlated.some((term) => someNode(term, isMissing))) return join;
  const lifted = correlated.map((term) => mapColumns(term, (position) => leftWidth + slotOf(position)));
  return withTerms({ ...join, right: withOwnTerms(right, own) }, [...termsOf(join), ...lifted]);
}

function withOwnTerms(scan: ScanNode, terms: readonly Expr[]): ScanNode {
  const changed = { ...scan, filter: terms.length > 0 ? conjunction(terms) : undefined };
  return { ...changed, access: chooseAccess(changed) };
}
