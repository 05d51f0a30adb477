/** Picks the index that a scan reads. */
import { type IndexLayout, layoutOf } from '../../catalog/layout.js';
import type { AccessPath, ScanNode } from '../plan.js';
import { estimate, namesOneRow } from './estimate.js';
import { fixedColumns, keyConditionOf, restrictTo } from './key-condition.js';
import { textSearchOf } from './text-search.js';

/** For each row read, where reading it from the primary index costs 1. */
const COST = {
  /** A secondary index adds a look-up of the row. */
  secondary: 3,
  /** Set above what a look-up adds, because an index gives its order in flat memory and a sort does not. */
  sort: 2.5,
};
/** The share of its rows that an ordered scan is expected to read before a LIMIT stops it. */
const EARLY_STOP_SHARE = 0.1;
/** Under FORCE INDEX, makes a scan of the whole table dearer than any use of an index. */
const LAST_RESORT_COST = 1000;

/** An order by plain columns of the table. */
export interface WantedOrder {
  readonly columns: readonly { readonly position: number; readonly descending: boolean }[];
  readonly limited: boolean;
}

export function wholeIndex(index: IndexLayout): AccessPath {
  return {
    index,
    condition: undefined,
    narrowedParts: 0,
    fixedParts: 0,
    backward: false,
    ordered: false,
    candidates: [],
  };
}

/** The cheapest way to read the rows that pass the scan's filter, counting a sort into `wanted` if one is needed. */
export function chooseAccess(scan: ScanNode, wanted?: WantedOrder): AccessPath {
  const { primary, indexes } = layoutOf(scan.table);
  const condition = scan.filter && keyConditionOf(scan.filter);
  const fixed = fixedColumns(condition);
  const namesRow = (index: IndexLayout) => condition !== undefined && namesOneRow(condition, index);
  const search = scan.table.fulltextIndexes && ![primary, ...indexes].some(namesRow) ? textSearchOf(scan) : undefined;
  const candidates = search ? [search.index.def.name] : [];
  let best = wholeIndex(primary);
  let bestCost = Infinity;

  for (const index of search ? [primary] : [primary, ...indexes]) {
    const name = index.def.name.toLowerCase();
    const positions = index.parts.map((part) => part.position);
    const relevant = condition && scan.indexes.forLookup.has(name) ? restrictTo(condition, positions) : undefined;
    const { share, parts } = relevant ? estimate(relevant, index) : { share: 1, parts: 0 };
    const mayOrder = wanted !== undefined && scan.indexes.forOrder.has(name);
    const direction = mayOrder ? directionFor(wanted, index, primary, fixed) : undefined;
    const useful = parts > 0 || direction !== undefined;
    if (!useful && index !== primary) continue;
    if (parts > 0) candidates.push(index.def.name);

    let cost = share * (index === primary ? 1 : COST.secondary);
    if (wanted && !direction) cost += share * COST.sort;
    else if (wanted?.limited) cost *= EARLY_STOP_SHARE;
    if (!useful && scan.indexes.forced) cost += LAST_RESORT_COST;
    if (cost >= bestCost) continue;

    bestCost = cost;
    const loose = positions.findIndex((position) => !fixed.has(position));
    best = {
      index,
      condition,
      narrowedParts: parts,
      fixedParts: Math.min(parts, loose < 0 ? positions.length : loose),
      backward: direction === 'backward',
      ordered: direction !== undefined,
      candidates,
    };
  }
  if (!search) return best;
  return { ...best, search, backward: false, ordered: best.ordered && !best.backward };
}

/** The direction in which the index gives the wanted order, if there is one. Its entries end with the primary key. */
function directionFor(
  wanted: WantedOrder,
  index: IndexLayout,
  primary: IndexLayout,
  fixed: ReadonlySet<number>,
): 'forward' | 'backward' | undefined {
  const parts = index === primary ? primary.parts : [...index.parts, ...primary.parts];
  // Columns that cannot tell two rows apart: they are fixed, or an earlier key has already sorted by them.
  const settled = new Set(fixed);
  let backward: boolean | undefined;
  for (const { position, descending } of wanted.columns) {
    if (settled.has(position)) continue;
    const part = parts.find((each) => !settled.has(each.position));
    if (!part) break;
    if (part.position !== position || part.prefix !== undefined) return undefined;
    backward ??= part.descending !== descending;
    if (backward !== (part.descending !== descending)) return undefined;
    settled.add(position);
  }
  return backward ? 'backward' : 'forward';
}
