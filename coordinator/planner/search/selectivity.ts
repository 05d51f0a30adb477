/** Whether joins keep so few of a table's rows that measuring just those costs less than a search. */
import { layoutOf } from '../../catalog/layout.js';
import { estimateRows, matchesPerRow, tableRows } from '../access/row-estimate.js';
import { type ScanNode, termsOf } from '../plan.js';
import { splitKeys } from '../rules/join-methods.js';
import { type JoinOnTheWay, type Trace, trace } from './trace.js';

/** Joins that keep more of a table's rows than this are always led by its search. */
const AMPLE_SHARE = 0.05;
/** What a search for a usual LIMIT costs if every row is kept, where looking up one row costs 1. */
const SEARCH_COST = 30;

/** With a share `s` of `n` rows kept, a search costs `SEARCH_COST / s`, and lookups `s * n`. */
export function lookupsBeatSearch({ scan, joins }: Trace): boolean {
  const breakEven = Math.min(AMPLE_SHARE, Math.sqrt(SEARCH_COST / tableRows(scan)));
  return !scan.indexes.forced && joins.some((each) => shareLookedUp(scan, each) < breakEven);
}

/** The share of the table that lookups from the join's other side would read. It is 1 if no index allows them. */
function shareLookedUp(scan: ScanNode, { join, side }: JoinOnTheWay): number {
  if (join.type !== 'inner') return 1;
  const written = splitKeys(termsOf(join), join.leftWidth).keys;
  const keys = side === 'left' ? written : written.map(({ left, right }) => ({ left: right, right: left }));
  const positions = keys.flatMap((key) => {
    const found = trace(join[side], [key.left]);
    return found?.scan === scan && found.exprs[0]!.kind === 'column' ? found.exprs[0]!.slot : [];
  });
  const { primary, indexes } = layoutOf(scan.table);
  const usable = [primary, ...indexes].filter(({ parts }) => positions.includes(parts[0]!.position));
  if (usable.length === 0) return 1;
  const other = side === 'left' ? join.right : join.left;
  const namesRows = usable.some(
    ({ unique, parts }) => unique && parts.every((part) => positions.includes(part.position)),
  );
  return namesRows ? estimateRows(other) / tableRows(scan) : matchesPerRow(other, keys);
}
