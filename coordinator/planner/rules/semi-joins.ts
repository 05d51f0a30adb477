/** Rules that make joins of the subqueries in a filter. */
import { call, conjuncts, type Expr, isCall, isVolatile, mapColumns } from '../../../shared/expression/index.js';
import { BOOLEAN } from '../../../shared/values/type-facts.js';
import { estimateRows } from '../access/row-estimate.js';
import { slotFor } from '../bind/pipeline.js';
import { columnsOf, filtered, joinOf, type PlanNode, termsOf, varies, widthOf, withTerms } from '../plan.js';
import { isCorrelated, isRepeatable, isSubquery, type Subquery, withArguments } from '../subquery.js';
import { canInline, inlined } from './inline.js';
import { equalAsKeys, splitKeys } from './join-methods.js';
import { partition } from './sink-filters.js';

/** More than this many stay subqueries, so that the plan does not grow too deep. */
const MAX_JOINS_PER_FILTER = 16;

/** A subquery, taken apart: it finds the `outputs` of those rows of `input` that pass `terms`. */
interface Parts {
  readonly input: PlanNode;
  readonly terms: readonly Expr[];
  readonly outputs: readonly Expr[];
}

/**
 * `EXISTS (…)` and `x IN (…)` keep the rows that have a match, and `NOT EXISTS (…)` those that have none. NOT IN stays a
 * subquery, because one NULL among its rows decides it for all.
 */
export function joinSubqueries(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'filter' || !isRepeatable(node.condition)) return undefined;
  const staying: Expr[] = [];
  let input = node.input;
  let joins = 0;
  for (const term of conjuncts(node.condition)) {
    const joined = joins < MAX_JOINS_PER_FILTER ? semiJoin(input, term) : undefined;
    if (joined) joins++;
    else staying.push(term);
    input = joined ?? input;
  }
  return joins > 0 ? filtered(input, staying) : undefined;
}

function semiJoin(left: PlanNode, term: Expr): PlanNode | undefined {
  const negated = isCall(term, 'not');
  const test = negated ? term.args[0]! : term;
  if (!isSubquery(test)) return undefined;
  const { subquery } = test;
  const isIn = subquery.test.kind === 'any' && subquery.test.operator === '=' && !negated;
  const parts = isIn || (subquery.test.kind === 'exists' && subquery.correlated) ? partsOf(subquery) : undefined;
  if (!parts || test.args.some(isVolatile)) return undefined;

  const width = widthOf(left);
  const subjects = test.args.slice(0, subquery.columns.length);
  const args = test.args.slice(subjects.length);
  const overBoth = (expr: Expr) =>
    withArguments(
      mapColumns(expr, (slot) => slot + width),
      args,
    );
  const [correlated, own] = partition(parts.terms, isCorrelated);
  const matches = subjects.map((subject, i) => call('=', [subject, overBoth(parts.outputs[i]!)], BOOLEAN));
  const join = joinOf(negated ? 'anti' : 'semi', left, filtered(parts.input, own));
  return withTerms(join, [...matches, ...correlated.map(overBoth)]);
}

/** Undefined if outer references lie deeper than its select list and its WHERE. */
function partsOf({ bound, columns, correlated, test }: Subquery): Parts | undefined {
  let node = bound;
  let outputs = columns;
  for (;;) {
    if (node.kind === 'project' && canInline(outputs, node.outputs)) {
      const below = node.outputs;
      outputs = outputs.map((output) => inlined(output, below));
    } else if (!(node.kind === 'distinct' || (node.kind === 'limit' && node.implied && test.kind === 'exists'))) break;
    node = node.input;
  }
  const [input, terms] = node.kind === 'filter' && correlated ? [node.input, conjuncts(node.condition)] : [node, []];
  return varies(input) ? undefined : { input, terms, outputs };
}

/**
 * In `id IN (SELECT …)` over a large table, it is better to start from the subquery. Its distinct keys join each row at
 * most once, so the semi-join can be an inner join, whose sides `orderJoins` is free to exchange.
 */
export function startFromSubquery(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'join' || node.type !== 'semi') return undefined;
  const { keys, rest } = splitKeys(termsOf(node), node.leftWidth);
  if (
    rest.length > 0 ||
    keys.length === 0 ||
    !keys.every(({ left, right }) => left.kind === 'column' && equalAsKeys(left, right))
  )
    return undefined;
  if (estimateRows(node.right) >= estimateRows(node.left)) return undefined;

  const slots = keys.map(({ right }, slot) => slotFor(right, slot));
  const projected: PlanNode = { kind: 'project', input: node.right, outputs: keys.map(({ right }) => right) };
  const join = joinOf('inner', node.left, { kind: 'distinct', input: projected, keys: slots });
  const matches = keys.map(({ left, right }, i) => call('=', [left, slotFor(right, node.leftWidth + i)], BOOLEAN));
  return { kind: 'project', input: withTerms(join, matches), outputs: columnsOf(node.left) };
}
