/** Rules that put ordered indexes to use. */

import { call, constant, type Expr, negation } from '../../../shared/expression/index.js';
import { BIGINT, BOOLEAN, hasMembers } from '../../../shared/values/type-facts.js';
import { chooseAccess } from '../access/choose.js';
import type { PlanNode, RowLimit, ScanNode, SortNode } from '../plan.js';
import { isPlainScan, overTable, withFilter } from './pushdown.js';

const ONE_ROW: RowLimit = { count: constant(1, BIGINT), offset: undefined };

/** Reads the index that the filter narrows most. */
export function chooseIndex(node: PlanNode): PlanNode | undefined {
  return node.kind === 'scan' ? { ...node, access: chooseAccess(node) } : undefined;
}

/** Drops a sort when an index, read forwards or backwards, gives its order cheaply enough. */
export function sortByIndex(node: PlanNode): PlanNode | undefined {
  if (node.kind === 'sort') return orderedScan(node, false);
  if (node.kind !== 'limit' || node.input.kind !== 'sort') return undefined;
  const input = orderedScan(node.input, true);
  return input && { ...node, input };
}

/** The scan below the sort, through an index that gives its order. */
export function orderedScan({ input: scan, order }: SortNode, limited: boolean): ScanNode | undefined {
  if (!isPlainScan(scan)) return undefined;
  const columns = order.flatMap(({ slot, descending }) => {
    const key = scan.outputs[slot]!;
    return key.kind === 'column' ? [{ position: key.slot, descending }] : [];
  });
  if (columns.length < order.length) return undefined;
  const access = chooseAccess(scan, { columns, limited });
  return access.ordered ? { ...scan, access } : undefined;
}

/** When every aggregate is a MIN or MAX that an index can answer, only the row at each end is read. */
export function readExtremesFromIndex(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'aggregate' || !isPlainScan(node.input)) return undefined;
  const { input: scan, grouping } = node;
  if (grouping.keys.length > 0 || grouping.carried.length > 0 || grouping.calls.length === 0) return undefined;
  const inputs: PlanNode[] = [];
  for (const { name, args } of grouping.calls) {
    const end = name === 'min' || name === 'max' ? endOf(scan, overTable(args[0]!, scan), name === 'max') : undefined;
    if (!end) return undefined;
    inputs.push({ kind: 'limit', input: end, limit: ONE_ROW });
  }
  return { ...node, input: inputs.length === 1 ? inputs[0]! : { kind: 'append', inputs } };
}

/** A scan that starts at the column's least or greatest value. An ENUM is indexed by position, but compared as text. */
function endOf(scan: ScanNode, column: Expr, descending: boolean): ScanNode | undefined {
  if (column.kind !== 'column' || hasMembers(column.type)) return undefined;
  const isNull = call('isnull', [column], BOOLEAN, { nullable: false });
  const present = column.nullable ? withFilter(scan, [negation(isNull)]) : scan;
  const access = chooseAccess(present, { columns: [{ position: column.slot, descending }], limited: true });
  return access.ordered ? { ...present, access } : undefined;
}
