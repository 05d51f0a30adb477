/** Rules that test each condition as early as it can be tested. */
import {
  conjuncts,
  type Expr,
  isCall,
  isRowIndependent,
  isVolatile,
  mapColumns,
  someNode,
} from '../../../shared/expression/index.js';
import { filtered, type JoinNode, type PlanNode, termsOf, withTerms } from '../plan.js';
import { isRepeatable } from '../subquery.js';
import { canInline, inlined, readsOnly } from './inline.js';

/** Calls that give NULL if any argument is NULL. */
const STRICT = new Set(['=', '<>', '<', '<=', '>', '>=', 'like', '+', '-', '*', '/', 'convert', 'recode', 'not']);
/** How much of a condition is copied into every member of a union. */
const MAX_UNION_NODES = 1024;
const COMPARISONS = new Set(['=', '<=>', '<>', '<', '<=', '>', '>=', 'in', 'between', 'isnull']);

/**
 * Moves the terms of a filter, or of a join's condition, down towards the tables that they read: through joins and
 * unions, and into derived tables. They stop at a LIMIT, and at anything else that would give other rows without them.
 * Volatile terms stay where they were written.
 */
export function sinkFilters(node: PlanNode): PlanNode | undefined {
  if (node.kind === 'join') return sinkIntoJoin(node, []);
  if (node.kind !== 'filter' || node.input.kind === 'scan') return undefined;
  const [staying, moving] = partition(conjuncts(node.condition), isVolatile);
  return filtered(sink(node.input, moving), staying);
}

export function partition<Item>(items: readonly Item[], test: (item: Item) => boolean): [Item[], Item[]] {
  const parts: [Item[], Item[]] = [[], []];
  for (const item of items) parts[test(item) ? 0 : 1].push(item);
  return parts;
}

/** The node's rows that pass the terms, none of which is volatile. */
export function sink(node: PlanNode, terms: readonly Expr[]): PlanNode {
  if (terms.length === 0) return node;
  switch (node.kind) {
    case 'filter': {
      const own = conjuncts(node.condition);
      if (!own.every(isRepeatable)) return filtered(node, terms);
      const [staying, moving] = partition(own, isVolatile);
      return filtered(sink(node.input, [...moving, ...terms]), staying);
    }
    case 'project':
      return node.outputs.every(isRepeatable)
        ? sinkBelow(node, terms, node.outputs, () => true)
        : filtered(node, terms);
    case 'sort':
      return { ...node, input: sink(node.input, terms) };
    case 'distinct':
      return sinkBelow(node, terms, node.keys, (term) => judgesGroups(term, node.keys));
    case 'aggregate': {
      const { keys } = node.grouping;
      return sinkBelow(node, terms, keys, (term) => keys.length > 0 && judgesGroups(term, keys));
    }
    case 'union': {
      let nodes = 0;
      const [staying, moving] = partition(terms, (term) => someNode(term, () => ++nodes > MAX_UNION_NODES));
      return filtered({ ...node, inputs: node.inputs.map((input) => sink(input, moving)) }, staying);
    }
    case 'jsonTable': {
      const [moving, staying] = partition(terms, (term) => readsOnly(term, 0, node.inputWidth));
      return filtered({ ...node, input: sink(node.input, moving) }, staying);
    }
    case 'join':
      return sinkIntoJoin(node, terms);
    default:
      return filtered(node, terms);
  }
}

/** `outputs` are the node's leading slots, as expressions over its input. */
function sinkBelow(
  node: Extract<PlanNode, { input: PlanNode }>,
  terms: readonly Expr[],
  outputs: readonly Expr[],
  mayPass: (term: Expr) => boolean,
): PlanNode {
  const [moving, staying] = partition(terms, (term) => mayPass(term) && canInline([term], outputs));
  const below = moving.map((term) => inlined(term, outputs));
  return filtered({ ...node, input: sink(node.input, below) }, staying);
}

/** Whether the term gives one answer for all the rows of a group. `'a'` and `'A'` may be one key, yet differ in HEX(). */
function judgesGroups(term: Expr, keys: readonly Expr[]): boolean {
  if (!readsOnly(term, 0, keys.length)) return false;
  if (!someNode(term, (part) => part.kind === 'column' && part.type.kind === 'text')) return true;
  if (term.kind !== 'call' || !COMPARISONS.has(term.name)) return false;
  return term.args.every((arg) => arg.kind === 'column' || isRowIndependent(arg));
}

/** `terms` are tested after the join. */
function sinkIntoJoin(join: JoinNode, terms: readonly Expr[]): PlanNode {
  const { leftWidth } = join;
  const isOuter = join.type === 'left' && !terms.some((term) => rejectsNulls(term, leftWidth));
  const type = join.type === 'left' && !isOuter ? 'inner' : join.type;
  const readsLeft = (term: Expr) => !isVolatile(term) && readsOnly(term, 0, leftWidth);
  const readsRight = (term: Expr) => !isVolatile(term) && readsOnly(term, leftWidth);

  const [toLeft, rest] = partition(type === 'inner' ? [...termsOf(join), ...terms] : terms, readsLeft);
  const [toRight, between] = partition(type === 'inner' ? rest : termsOf(join), readsRight);
  const shifted = toRight.map((term) => mapColumns(term, (slot) => slot - leftWidth));
  const sunk = withTerms({ ...join, type, left: sink(join.left, toLeft), right: sink(join.right, shifted) }, between);
  return type === 'inner' ? sunk : filtered(sunk, rest);
}

/** Whether the term fails for a row whose slots from `start` on are NULL. An outer join under it is an inner one. */
function rejectsNulls(term: Expr, start: number): boolean {
  if (term.kind === 'call') {
    const [first] = term.args;
    if (term.name === 'or') return term.args.every((each) => rejectsNulls(each, start));
    if (term.name === 'and') return term.args.some((each) => rejectsNulls(each, start));
    if (term.name === 'not' && isCall(first!, 'isnull')) return isNullWith(first.args[0]!, start);
  }
  return isNullWith(term, start);
}

function isNullWith(expr: Expr, start: number): boolean {
  if (expr.kind !== 'call') return expr.kind === 'column' && expr.slot >= start;
  if (expr.name === 'in' || expr.name === 'between') return isNullWith(expr.args[0]!, start);
  return STRICT.has(expr.name) && expr.args.slice(0, 2).some((arg) => isNullWith(arg, start));
}
