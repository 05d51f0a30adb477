/** From a scan node to the fragment that data nodes run. */

import { storedColumn } from '../../../shared/codec/row-codec.js';
import {
  conjunction,
  conjuncts,
  type Expr,
  isCall,
  isRowIndependent,
  mapColumns,
} from '../../../shared/expression/index.js';
import type { ScanFragment, SearchHint } from '../../../shared/plan/fragment.js';
import { mapGrouping } from '../../../shared/plan/grouping.js';
import { keyConditionOf, restrictTo } from '../../planner/access/key-condition.js';
import type { ScanNode } from '../../planner/plan.js';
import type { ScanParameters } from './parameters.js';

/** The terms of a scan's filter that hold for all rows or for none. The coordinator tests these itself. */
export function preconditionsOf({ filter }: ScanNode): Expr[] {
  return filter ? conjuncts(filter).filter(isRowIndependent) : [];
}

/** The fragment takes the `parameters` that there are when this returns, and after them a graph's `efSearch` and `maxDistance`. */
export function fragmentOf(scan: ScanNode, parameters: ScanParameters): ScanFragment {
  const { table, access, nearest } = scan;
  const slots = new Map<number, number>();
  const slotOf = (position: number) => {
    if (!slots.has(position)) slots.set(position, slots.size);
    return slots.get(position)!;
  };
  const ship = (expr: Expr) => mapColumns(parameters.portable(expr), slotOf);

  const varying = scan.filter ? conjuncts(scan.filter).filter((term) => !isRowIndependent(term)) : [];
  const answered = answeredByKeys(varying, scan);
  const terms = varying.filter((term) => term !== answered);
  const filter = terms.length > 0 ? ship(conjunction(terms)) : undefined;
  const outputs = scan.outputs.map(ship);
  const grouping = scan.grouping && mapGrouping(scan.grouping, (expr) => parameters.portable(expr));
  const search = searchHintOf(scan, parameters, slotOf);
  const isSecondary = access.index.def.space !== table.id;
  return {
    kind: 'scan',
    table: table.id,
    columns: Array.from(slots.keys(), (position) => table.columns[position]!).map(storedColumn),
    indexParts: isSecondary
      ? access.index.parts.map(({ type, descending, prefix }) => ({ type, descending, prefix }))
      : undefined,
    backward: access.backward,
    filter,
    outputs,
    grouping,
    order: scan.order,
    search,
    graph: nearest && {
      indexId: nearest.index.id,
      metric: nearest.distance.metric,
      query: parameters.lift(nearest.distance.query),
      efSearch: parameters.count,
      maxDistance: parameters.count + 1,
      nullsFirst: nearest.nulls === 'first',
      narrowed: access.narrowedParts > 0,
    },
  };
}

function searchHintOf(
  { access: { search }, order = [], outputs }: ScanNode,
  parameters: ScanParameters,
  slotOf: (position: number) => number,
): SearchHint | undefined {
  if (!search) return undefined;
  const ranking = order[0]?.descending ? outputs[order[0].slot] : undefined;
  return {
    search: parameters.lift(search.score.args[0]!),
    passesMisses: parameters.lift(search.passesMisses),
    columns: search.index.positions.map(slotOf),
    rankedBy: ranking && isCall(ranking, 'match') ? parameters.lift(ranking.args[0]!) : undefined,
  };
}

/**
 * The term that the keys being read leave nothing to test, if there is one. That is certain for a list of values of the
 * index's whole first part, when it is all that the filter says about the index. A long list then need not travel.
 */
function answeredByKeys(terms: readonly Expr[], { access, nearest, lookups }: ScanNode): Expr | undefined {
  const { parts } = access.index;
  if (access.narrowedParts === 0 || nearest || lookups || parts[0]!.prefix !== undefined) return undefined;
  const positions = parts.map((part) => part.position);
  const [only, ...others] = terms.filter((term) => {
    const condition = keyConditionOf(term);
    return condition && restrictTo(condition, positions);
  });
  return only && others.length === 0 && listsValues(only, positions[0]!) ? only : undefined;
}

function listsValues(term: Expr, position: number): boolean {
  if (term.kind !== 'call') return false;
  if (term.name === 'or') return term.args.every((each) => listsValues(each, position));
  const test = term.name === '=' || term.name === 'in' ? keyConditionOf(term) : undefined;
  return (test?.kind === 'compare' || test?.kind === 'in') && test.position === position;
}
