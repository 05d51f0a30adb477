/** The rule for plans that run many times in one statement: correlated subqueries, and the rounds of a recursion. */
import {
  call,
  conjunction,
  conjuncts,
  constant,
  type Expr,
  isVolatile,
  mapColumns,
  someNode,
} from '../../../shared/expression/index.js';
import { BOOLEAN } from '../../../shared/values/type-facts.js';
import { chooseAccess } from '../access/choose.js';
import { slotFor } from '../bind/pipeline.js';
import {
  filtered,
  type JoinNode,
  joinOf,
  mapInputs,
  type NodeOf,
  type PlanNode,
  type ScanNode,
  termsOf,
  varies,
  withTerms,
} from '../plan.js';
import { isCorrelated } from '../subquery.js';
import { equalAsKeys, splitKeys } from './join-methods.js';
import { partition } from './sink-filters.js';

const ONE_ROW: PlanNode = { kind: 'singleRow' };
/** Over no rows, these give NULL, or 0 if they count. */
const PLAIN_AGGREGATES = new Set(['count', 'sum', 'avg', 'min', 'max']);

/**
 * Leaves no scan to be repeated. Whatever is the same in every run becomes the right side of a shared join, which is read
 * once for the statement, or looked up for many runs at a time. So `item WHERE shop = outer(0)` is no longer a scan for
 * each shop: it is one row, joined to `item` on that equality.
 */
export function shareReads(node: PlanNode): PlanNode {
  if (node.kind === 'singleRow') return node;
  if (!varies(node)) return sharedJoin(node, []);
  if (node.kind === 'scan') return shareScan(node);
  if (node.kind === 'aggregate') return shareGroups(node) ?? mapInputs(node, shareReads);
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

/**
 * `SUM(price) … WHERE shop = outer(0)` is one group of `SUM(price) … GROUP BY shop`. Data nodes can work those out, so
 * the rows need not travel. Undefined unless the scan is correlated by such equalities alone.
 */
function shareGroups({ input: scan, grouping }: NodeOf<'aggregate'>): PlanNode | undefined {
  const { calls } = grouping;
  if (scan.kind !== 'scan' || !scan.filter || grouping.keys.length + grouping.carried.length > 0) return undefined;
  const isFixed = (expr: Expr) => !isCorrelated(expr) && !isVolatile(expr);
  if (
    !scan.outputs.every(isFixed) ||
    !calls.every(({ name, args }) => PLAIN_AGGREGATES.has(name) && args.every(isFixed))
  )
    return undefined;
  const [correlated, own] = partition(conjuncts(scan.filter), isCorrelated);
  const { keys, rest } = splitKeys(correlated, 0);
  if (rest.length > 0 || !keys.every(({ left, right }) => equalAsKeys(left, right))) return undefined;

  const input = { ...withOwnTerms(scan, own), outputs: [...scan.outputs, ...keys.map(({ right }) => right)] };
  const groupKeys = keys.map(({ right }, i) => slotFor(right, scan.outputs.length + i));
  const groups: PlanNode = { kind: 'aggregate', input, grouping: { ...grouping, keys: groupKeys }, merges: false };
  const matches = keys.map(({ left, right }, slot) => call('=', [left, slotFor(right, slot)], BOOLEAN));
  const outputs = calls.map((each, i) => {
    const result = slotFor(each, keys.length + i);
    return each.name === 'count' ? call('ifnull', [result, constant(0, each.type)], each.type) : result;
  });
  return { kind: 'project', input: withTerms({ ...joinOf('left', ONE_ROW, groups), shared: true }, matches), outputs };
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
