/** Guesses how many rows a plan gives, from the sizes of its tables and the form of its conditions. */
import { conjuncts, type Expr } from '../../../shared/expression/index.js';
import { layoutOf } from '../../catalog/layout.js';
import { inputsOf, type JoinKey, type PlanNode, type ScanNode, termsOf } from '../plan.js';
import { splitKeys } from '../rules/join-methods.js';
import { estimate, namesOneRow } from './estimate.js';
import { keyConditionOf, restrictTo } from './key-condition.js';

/** For a table whose size is not known. */
const USUAL_ROWS = 1000;
/** For a LIMIT whose count is not known, and for the working table of a recursion. */
const FEW_ROWS = 10;
/** The share of rows that pass a test which no index knows of. */
const SHARE = { search: 0.01, equality: 0.1, other: 0.4 };
/** How many rows have one value of a key that is not unique. */
export const ROWS_PER_VALUE = 10;

const estimates = new WeakMap<PlanNode, number>();

/** At least 1. */
export function estimateRows(node: PlanNode): number {
  let rows = estimates.get(node);
  if (rows === undefined) {
    rows = Math.max(1, rowsOf(node));
    estimates.set(node, rows);
  }
  return rows;
}

function rowsOf(node: PlanNode): number {
  switch (node.kind) {
    case 'scan':
      return Math.min(tableRows(node) * scanShare(node), node.stopsEarly ? FEW_ROWS : Infinity);
    case 'virtual':
      return USUAL_ROWS;
    case 'workingTable':
      return FEW_ROWS;
    case 'values':
      return node.rows.length;
    case 'filter':
      return estimateRows(node.input) * shareOf(conjuncts(node.condition));
    case 'aggregate':
      return node.grouping.keys.length === 0 ? 1 : estimateRows(node.input) / ROWS_PER_VALUE;
    case 'limit': {
      const { count } = node.limit;
      return Math.min(estimateRows(node.input), count.kind === 'constant' ? Number(count.value) : FEW_ROWS);
    }
    case 'join': {
      const left = estimateRows(node.left);
      if (node.type === 'semi' || node.type === 'anti') return left * SHARE.other;
      const { keys, rest } = splitKeys(termsOf(node), node.leftWidth);
      const matches = matchesPerRow(node.right, [...node.keys, ...keys]) * shareOf(rest);
      return left * (node.type === 'left' ? Math.max(1, matches) : matches);
    }
    default:
      return inputsOf(node).reduce((sum, input) => sum + estimateRows(input), 0);
  }
}

/** No table counts as small to a locking read: to read it whole may be quick, but locks all of it. */
/** Whether it is a scan for the one row that constants name. */
export function isOneRow(node: PlanNode): boolean {
  if (node.kind !== 'scan') return false;
  const { condition, index, fixedParts } = node.access;
  return condition !== undefined && index.unique && fixedParts === index.parts.length && namesOneRow(condition, index);
}

export function tableRows(scan: ScanNode): number {
  return Math.max(scan.locking ? USUAL_ROWS : 1, scan.sizes?.rowsOf(scan.table) ?? USUAL_ROWS);
}

export function shareOf(terms: readonly Expr[]): number {
  const isEquality = (term: Expr) => term.kind === 'call' && (term.name === '=' || term.name === 'in');
  return terms.reduce((share, term) => share * (isEquality(term) ? SHARE.equality : SHARE.other), 1);
}

function scanShare({ table, filter, access }: ScanNode): number {
  if (!filter) return 1;
  const condition = keyConditionOf(filter);
  const { primary, indexes } = layoutOf(table);
  const shares = [primary, ...indexes].map((index) => {
    const relevant =
      condition &&
      restrictTo(
        condition,
        index.parts.map((part) => part.position),
      );
    return relevant ? estimate(relevant, index).share : 1;
  });
  return Math.min(shareOf(conjuncts(filter)), access.search ? SHARE.search : 1, ...shares);
}

/** How many of the node's rows match one value of the keys. It is below 1 if a filter leaves some values without any. */
export function matchesPerRow(node: PlanNode, keys: readonly JoinKey[]): number {
  const rows = estimateRows(node);
  if (keys.length === 0) return rows;
  if (node.kind !== 'scan') return node.kind === 'distinct' ? 1 : Math.min(rows, Math.sqrt(ROWS_PER_VALUE));
  const columns = keys.map(({ right }) => (right.kind === 'column' ? node.outputs[right.slot] : undefined));
  const isKey = (position: number) => columns.some((each) => each?.kind === 'column' && each.slot === position);
  const { primary, indexes } = layoutOf(node.table);
  const unique = [primary, ...indexes].some(
    (index) => index.unique && index.parts.every((part) => isKey(part.position)),
  );
  return (Math.min(unique ? 1 : ROWS_PER_VALUE, tableRows(node)) * rows) / tableRows(node);
}
