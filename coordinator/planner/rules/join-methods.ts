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
import { layoutOf } from '../../catalog/layout.js';
import { wholeIndex } from '../access/choose.js';
import { type KeyTest, keyConditionOf, valueCount } from '../access/key-condition.js';
import { estimateRows, matchesPerRow, tableRows } from '../access/row-estimate.js';
import { type JoinKey, type PlanNode, type ScanNode, termsOf, varies, withTerms } from '../plan.js';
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
  return lookup && { ...node, right: lookup };
}

/** What it costs to get at the matches of `leftRows` rows, and the scan for it if lookups are the cheaper way. */
export function rightSide(
  right: PlanNode,
  keys: readonly JoinKey[],
  leftRows: number,
): { cost: number; lookup?: ScanNode } {
  const whole = { cost: readCost(right) };
  const lookup = isPlainScan(right) && !varies(right) ? lookupScan(right, keys) : undefined;
  if (!lookup) return whole;
  const { index, fixedParts } = lookup.access;
  const byKey = index === layoutOf(lookup.table).primary && fixedParts === index.parts.length;
  const cost = leftRows * ((byKey ? COST.keyLookup : COST.rangeLookup) + matchesPerRow(right, keys));
  // A locking read must not lock the rows that nothing joins to.
  const isForced = lookup.locking || lookup.indexes.forced || mayBeTooLarge(lookup);
  return cost < whole.cost || isForced ? { cost, lookup } : whole;
}

function mayBeTooLarge(scan: ScanNode): boolean {
  const rows = estimateRows(scan);
  return rows > MAX_HASHED_ROWS || (rows > 1 && scan.sizes?.rowsOf(scan.table) === undefined);
}

export function readCost(node: PlanNode): number {
  const rows = estimateRows(node);
  if (node.kind !== 'scan' || node.access.narrowedParts > 0) return rows;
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
