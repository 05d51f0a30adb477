/** Rules that decide how a join finds the matches of a row. Without them it tries every row of its right side. */
import {
  columnBounds,
  columnsUsed,
  constant,
  type Expr,
  isCall,
  isVolatile,
  lookupKeys,
  mapColumns,
} from '../../../shared/expression/index.js';
import { collationOf } from '../../../shared/values/type-facts.js';
import { layoutOf } from '../../catalog/layout.js';
import { wholeIndex } from '../access/choose.js';
import { type KeyTest, keyConditionOf, valueCount } from '../access/key-condition.js';
import { estimateRows, matchesPerRow, tableRows } from '../access/row-estimate.js';
import { inputsOf, type JoinKey, type PlanNode, type ScanNode, termsOf, varies, withTerms } from '../plan.js';
import { isCorrelated } from '../subquery.js';
import { readsOnly } from './inline.js';
import { isPlainScan } from './pushdown.js';

/** Where reading one row in a scan, and passing it on, costs 1. */
const COST = { keyLookup: 1.5, rangeLookup: 6, rowPassedOver: 0.3 };
/** A side with more rows than this is not held whole if an index can spare that. */
const MAX_HASHED_ROWS = 100_000;

/** Sorts a join's terms into the equalities between its two sides, and the rest. */
export function splitKeys(terms: readonly Expr[], leftWidth: number): { keys: JoinKey[]; rest: Expr[] } {
  const keyOf = (left: Expr, right: Expr): JoinKey | undefined => {
    if (columnsUsed(right).size === 0 || !readsOnly(right, leftWidth) || isCorrelated(right)) return undefined;
    if (!readsOnly(left, 0, leftWidth) || !lookupKeys(left.type, [right.type])) return undefined;
    return { left, right: mapColumns(right, (slot) => slot - leftWidth) };
  };
  const keys: JoinKey[] = [];
  const rest: Expr[] = [];
  for (const term of terms) {
    const [a, b] = isCall(term, '=') && !isVolatile(term) ? term.args : [];
    const key = a && b && (keyOf(a, b) ?? keyOf(b, a));
    if (key) keys.push(key);
    else rest.push(term);
  }
  return { keys, rest };
}

/** Whether a value of `left` cannot equal two values of `right` that grouping tells apart. */
export function equalAsKeys({ type: left }: Expr, { type: right }: Expr): boolean {
  return left.kind === right.kind && left.kind !== 'decimal' && collationOf(left) === collationOf(right);
}

/** Equalities become the keys of a hash table, which holds the right side. */
export function hashJoin(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'join') return undefined;
  const { keys, rest } = splitKeys(termsOf(node), node.leftWidth);
  return keys.length > 0 ? withTerms({ ...node, keys }, rest) : undefined;
}

/** Fills the hash table with only the rows that the left side asks for, if an index finds them for less. */
export function lookupJoin(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'join') return undefined;
  const leftRows = node.shared ? 0 : estimateRows(node.left);
  const { lookup } = rightSide(node.right, node.keys, leftRows);
  return lookup && { ...node, right: lookup, looksUp: true };
}

/** What it costs to get at the matches of `leftRows` rows, and the plan for it if lookups are the cheaper way. */
export function rightSide(
  right: PlanNode,
  keys: readonly JoinKey[],
  leftRows: number,
): { cost: number; lookup?: PlanNode } {
  const whole = { cost: readCost(right) };
  let cost = 0;
  let isForced = false;
  const seek = (scan: ScanNode, own: readonly JoinKey[]) => {
    const lookup = lookupScan(scan, own);
    if (!lookup) return undefined;
    const { index, fixedParts } = lookup.access;
    const byKey = index === layoutOf(scan.table).primary && fixedParts === index.parts.length;
    cost += leftRows * ((byKey ? COST.keyLookup : COST.rangeLookup) + matchesPerRow(scan, own));
    // A locking read must not lock the rows that nothing joins to.
    isForced ||= scan.locking !== undefined || scan.indexes.forced || mayBeTooLarge(scan);
    return lookup;
  };
  const lookup = keys.length > 0 && !varies(right) ? withLookups(right, keys, seek) : undefined;
  return lookup && (cost < whole.cost || isForced) ? { cost, lookup } : whole;
}

/**
 * Follows the keys down to every table that the node reads, through steps that keep the rows of one key apart from those
 * of another. So a derived table that groups by the key works out only the groups that are joined.
 */
function withLookups(
  node: PlanNode,
  keys: readonly JoinKey[],
  seek: (scan: ScanNode, keys: readonly JoinKey[]) => ScanNode | undefined,
): PlanNode | undefined {
  const below = (parent: Extract<PlanNode, { input: PlanNode }>, outputs?: readonly Expr[]) => {
    const moved = keys.map(({ left, right }) => ({
      left,
      right: outputs ? (right.kind === 'column' && outputs[right.slot]) || constant(null, right.type) : right,
    }));
    const input = withLookups(parent.input, moved, seek);
    return input && { ...parent, input };
  };
  switch (node.kind) {
    case 'scan':
      return isPlainScan(node) ? seek(node, keys) : undefined;
    case 'filter':
      return below(node);
    case 'sort':
      return withLookups(node.input, keys, seek);
    case 'project':
      return below(node, node.outputs);
    case 'distinct':
      return below(node, node.keys);
    case 'aggregate':
      return below(node, node.grouping.keys);
    case 'union': {
      const inputs = node.inputs.map((input) => withLookups(input, keys, seek));
      return inputs.every((input) => input !== undefined) ? { ...node, inputs } : undefined;
    }
    default:
      return undefined;
  }
}

function mayBeTooLarge(scan: ScanNode): boolean {
  const rows = estimateRows(scan);
  return rows > MAX_HASHED_ROWS || (rows > 1 && scan.sizes?.rowsOf(scan.table) === undefined);
}

export function readCost(node: PlanNode): number {
  const rows = estimateRows(node);
  if (node.kind === 'limit' || node.kind === 'join') return rows;
  if (node.kind !== 'scan')
    return Math.max(
      rows,
      inputsOf(node).reduce((cost, input) => cost + readCost(input), 0),
    );
  if (node.access.narrowedParts > 0 || node.access.search || node.stopsEarly) return rows;
  return rows + (tableRows(node) - rows) * COST.rowPassedOver;
}

/** Reads the index that the keys narrow most, with the help of any column that the scan's filter holds to one value. */
function lookupScan(scan: ScanNode, keys: readonly JoinKey[]): ScanNode | undefined {
  const lookups = keys.map(({ left }) => constant(null, left.type));
  const sought = keys.flatMap(({ left, right }, i): KeyTest[] => {
    const column = right.kind === 'column' ? scan.outputs[right.slot]! : undefined;
    if (column?.kind !== 'column' || !columnBounds(column.type, left.type)) return [];
    return [{ kind: 'compare', operator: '=', position: column.slot, operand: lookups[i]! }];
  });
  const own = scan.filter && keyConditionOf(scan.filter);
  const given = (own?.kind === 'and' ? own.terms : own ? [own] : []).filter(
    (term): term is KeyTest => term.kind === 'compare' && valueCount(term) === 1,
  );
  const tests = [...sought, ...given];

  const { primary, indexes } = layoutOf(scan.table);
  const usable = [primary, ...indexes].flatMap((index) => {
    const used = index.parts.map((part) => tests.find((test) => test.position === part.position));
    const terms = used.slice(0, used.includes(undefined) ? used.indexOf(undefined) : undefined) as KeyTest[];
    const helps =
      terms.some((term) => sought.includes(term)) && scan.indexes.forLookup.has(index.def.name.toLowerCase());
    return helps
      ? [{ index, terms, rank: index.unique && terms.length === used.length ? Infinity : terms.length }]
      : [];
  });
  if (usable.length === 0) return undefined;
  const { index, terms } = usable.reduce((best, each) => (each.rank > best.rank ? each : best));
  const access = {
    ...wholeIndex(index),
    condition: { kind: 'and', terms } as const,
    narrowedParts: terms.length,
    fixedParts: terms.length,
    candidates: usable.map((each) => each.index.def.name),
  };
  return { ...scan, access, lookups };
}
