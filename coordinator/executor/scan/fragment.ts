/** From a scan node to the fragment that data nodes run. */
import {
  conjunction,
  conjuncts,
  type Expr,
  isCall,
  isRowIndependent,
  mapColumns,
} from '../../../shared/expression/index.js';
import type { ScanFragment } from '../../../shared/plan/fragment.js';
import { mapGrouping } from '../../../shared/plan/grouping.js';
import { keyConditionOf, restrictTo } from '../../planner/access/key-condition.js';
import type { ScanNode } from '../../planner/plan.js';
import type { ScanParameters } from './parameters.js';

/** The terms of a scan's filter that hold for all rows or for none. The coordinator tests these itself. */
export function preconditionsOf({ filter }: ScanNode): Expr[] {
  return filter ? conjuncts(filter).filter(isRowIndependent) : [];
}

/** The fragment takes the `parameters` that there are when this returns, and after them a graph's `efSearch`. */
export function fragmentOf(scan: ScanNode, parameters: ScanParameters): ScanFragment {
  const { table, access, nearest } = scan;
  const slots = new Map<number, number>();
  const slotOf = (position: number) => {
    if (!slots.has(position)) slots.set(position, slots.size);
    return slots.get(position)!;
  };
  const ship = (expr: Expr) => mapColumns(parameters.portable(expr), slotOf);

  const isAnswered = answeredByKeys(scan);
  const terms = scan.filter
    ? conjuncts(scan.filter).filter((term) => !isRowIndependent(term) && !isAnswered(term))
    : [];
  const filter = terms.length > 0 ? ship(conjunction(terms)) : undefined;
  const outputs = scan.outputs.map(ship);
  const grouping = scan.grouping && mapGrouping(scan.grouping, (expr) => parameters.portable(expr));
  const isSecondary = access.index.def.space !== table.id;
  return {
    kind: 'scan',
    table: table.id,
    columns: Array.from(slots.keys(), (position) => table.columns[position]!).map(({ id, type }) => ({ id, type })),
    indexParts: isSecondary
      ? access.index.parts.map(({ type, descending, prefix }) => ({ type, descending, prefix }))
      : undefined,
    backward: access.backward,
    filter,
    outputs,
    grouping,
    order: scan.order,
    graph: nearest && {
      indexId: nearest.index.id,
      query: parameters.lift(nearest.query),
      efSearch: parameters.count,
      narrowed: access.narrowedParts > 0,
    },
  };
}

/**
 * Whether the keys that are read leave a term nothing to test. That is certain for `=` and IN on the whole first part
 * of the index, when they are all that the filter says about it. A long list then need not go with every page.
 */
function answeredByKeys({ access: { index, condition, narrowedParts }, nearest }: ScanNode): (term: Expr) => boolean {
  const positions = index.parts.map((part) => part.position);
  const only = condition && narrowedParts > 0 && !nearest ? restrictTo(condition, positions) : undefined;
  if (!only || !('position' in only) || index.parts[0]!.prefix !== undefined) return () => false;
  return (term) => {
    const test = isCall(term, '=') || isCall(term, 'in') ? keyConditionOf(term) : undefined;
    return test !== undefined && 'position' in test && test.position === positions[0];
  };
}
