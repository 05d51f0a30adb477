/** The last step of optimising: no node computes, decodes or ships a value that nothing above it reads. */

import { columnsUsed, type Expr, mapColumns } from '../../../shared/expression/index.js';
import { groupingExprs, mapGrouping } from '../../../shared/plan/grouping.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { unreachable } from '../../../shared/runtime/assert.js';
import {
  columnsOf,
  exprsOf,
  type JoinNode,
  type JsonTableNode,
  mapInputs,
  type PlanNode,
  type ProjectNode,
  type ScanNode,
  termsOf,
} from '../plan.js';
import { isRepeatable } from '../subquery.js';
import { mapArguments, type WindowNode } from '../window.js';

interface Pruned {
  readonly node: PlanNode;
  /** Where each wanted slot now is. */
  readonly moved: (slot: number) => number;
}

const unmoved = (slot: number) => slot;

/** The first `width` slots of the root stay where they are. */
export function pruneColumns(root: PlanNode, width: number): PlanNode {
  return arranged(root, leadingSlots(width));
}

/** The node, pruned, with the wanted slots first and in the order given. */
function arranged(node: PlanNode, wanted: readonly number[]): PlanNode {
  const { node: input, moved } = prune(node, wanted);
  if (wanted.every((slot, position) => moved(slot) === position)) return input;
  const columns = columnsOf(node);
  return { kind: 'project', input, outputs: wanted.map((slot) => mapColumns(columns[slot]!, moved)) };
}

/** A node that chooses its own layout puts the wanted slots first, in the order given. */
function prune(node: PlanNode, wanted: readonly number[]): Pruned {
  switch (node.kind) {
    case 'singleRow':
    case 'values':
    case 'workingTable':
      return { node, moved: unmoved };
    case 'join':
      return pruneJoin(node, wanted);
    case 'union': {
      const moved = positionsIn(wanted);
      const columns = wanted.map((slot) => mapColumns(node.columns[slot]!, moved));
      return { node: { ...node, columns, inputs: node.inputs.map((input) => arranged(input, wanted)) }, moved };
    }
    case 'setOperation':
    case 'recursive':
      return { node: mapInputs(node, (input) => pruneColumns(input, node.columns.length)), moved: unmoved };
    case 'virtual':
      return { node: { ...node, wanted: new Set(wanted) }, moved: unmoved };
    case 'scan':
      return pruneScan(node, wanted);
    case 'project':
      return pruneProject(node, wanted);
    case 'filter': {
      const { node: input, moved } = prune(node.input, including(wanted, slotsRead([node.condition])));
      return { node: { ...node, input, condition: mapColumns(node.condition, moved) }, moved };
    }
    case 'sort': {
      const { node: input, moved } = prune(node.input, including(wanted, sortSlots(node.order)));
      return { node: { ...node, input, order: moveKeys(node.order, moved) }, moved };
    }
    case 'jsonTable':
      return pruneJsonTable(node, wanted);
    case 'window':
      return pruneWindow(node, wanted);
    case 'distinct': {
      const kept = including(leadingSlots(node.keys.length), wanted);
      if (node.input.kind !== 'scan')
        return { node: { ...node, input: arranged(node.input, kept) }, moved: positionsIn(kept) };
      const { node: input, moved } = pruneScan(node.input, kept);
      return { node: { ...node, input }, moved };
    }
    case 'aggregate': {
      const { node: input, moved } = prune(node.input, slotsRead(groupingExprs(node.grouping)));
      const grouping = mapGrouping(node.grouping, (expr) => mapColumns(expr, moved));
      return { node: { ...node, input, grouping }, moved: unmoved };
    }
    case 'limit':
    case 'buffer': {
      const { node: input, moved } = prune(node.input, wanted);
      return { node: { ...node, input }, moved };
    }
    case 'append': {
      const pruned = node.inputs.map((input) => prune(input, wanted));
      return { node: { ...node, inputs: pruned.map((each) => each.node) }, moved: pruned[0]!.moved };
    }
    default:
      return unreachable(node);
  }
}

function pruneJoin(join: JoinNode, wanted: readonly number[]): Pruned {
  const { keys, condition, leftWidth: boundary } = join;
  const paired = including(wanted, slotsRead(termsOf(join)));
  const fromLeft = paired.filter((slot) => slot < boundary);
  const fromRight = paired.filter((slot) => slot >= boundary).map((slot) => slot - boundary);
  const left = prune(join.left, including(fromLeft, slotsRead(keys.map((key) => key.left))));
  const right = prune(join.right, including(fromRight, slotsRead(keys.map((key) => key.right))));
  const widthFor = (slots: number[], { moved }: Pruned) =>
    slots.reduce((width, slot) => Math.max(width, moved(slot) + 1), 0);
  const leftWidth = widthFor(fromLeft, left);
  const moved = (slot: number) => (slot < boundary ? left.moved(slot) : leftWidth + right.moved(slot - boundary));
  const node: JoinNode = {
    ...join,
    left: left.node,
    right: right.node,
    leftWidth,
    rightWidth: widthFor(fromRight, right),
    keys: keys.map((key) => ({ left: mapColumns(key.left, left.moved), right: mapColumns(key.right, right.moved) })),
    condition: condition && mapColumns(condition, moved),
  };
  return { node, moved };
}

function pruneJsonTable(table: JsonTableNode, wanted: readonly number[]): Pruned {
  const { inputWidth: boundary, document, outerCondition } = table;
  const kept = including(wanted, slotsRead(exprsOf(table))).filter((slot) => slot < boundary);
  const positions = positionsIn(kept);
  const moved = (slot: number) => (slot < boundary ? positions(slot) : kept.length + slot - boundary);
  const node: JsonTableNode = {
    ...table,
    input: arranged(table.input, kept),
    inputWidth: kept.length,
    document: mapColumns(document, moved),
    outerCondition: outerCondition && mapColumns(outerCondition, moved),
  };
  return { node, moved };
}

function pruneWindow(window: WindowNode, wanted: readonly number[]): Pruned {
  const { functions, partition, order } = window;
  const count = functions.length;
  const passed = wanted.filter((slot) => slot >= count).map((slot) => slot - count);
  const read = [...sortSlots([...partition, ...order]), ...slotsRead(functions.flatMap(({ args }) => args))];
  const { node: input, moved } = prune(window.input, including(passed, read));
  const node: WindowNode = {
    ...window,
    input,
    partition: moveKeys(partition, moved),
    order: moveKeys(order, moved),
    functions: mapArguments(functions, (argument) => mapColumns(argument, moved)),
  };
  return { node, moved: (slot) => (slot < count ? slot : count + moved(slot - count)) };
}

function pruneScan(scan: ScanNode, wanted: readonly number[]): Pruned {
  const { grouping, order } = scan;
  const kept = grouping ? slotsRead(groupingExprs(grouping)) : including(wanted, sortSlots(order ?? []));
  const moved = positionsIn(kept);
  const node: ScanNode = {
    ...scan,
    outputs: kept.map((slot) => scan.outputs[slot]!),
    grouping: grouping && mapGrouping(grouping, (expr) => mapColumns(expr, moved)),
    order: order && moveKeys(order, moved),
  };
  return { node, moved: grouping ? unmoved : moved };
}

/** Volatile outputs are kept for their side effects. A projection that only repeats its input goes away. */
function pruneProject(project: ProjectNode, wanted: readonly number[]): Pruned {
  const hasEffects = !project.outputs.every(isRepeatable);
  const kept = hasEffects ? leadingSlots(project.outputs.length) : wanted;
  const exprs = kept.map((slot) => project.outputs[slot]!);
  const { node: input, moved } = prune(project.input, slotsRead(exprs));
  const outputs = exprs.map((expr) => mapColumns(expr, moved));
  const repeatsInput = outputs.every((output, slot) => output.kind === 'column' && output.slot === slot);
  return { node: repeatsInput ? input : { ...project, input, outputs }, moved: positionsIn(kept) };
}

function leadingSlots(count: number): number[] {
  return Array.from({ length: count }, (_, slot) => slot);
}

function including(slots: readonly number[], more: readonly number[]): number[] {
  return [...new Set([...slots, ...more])];
}

function slotsRead(exprs: readonly Expr[]): number[] {
  const slots = new Set<number>();
  for (const expr of exprs) columnsUsed(expr, slots);
  return [...slots];
}

function sortSlots(order: readonly SortKey[]): number[] {
  return order.map((key) => key.slot);
}

function moveKeys(order: readonly SortKey[], moved: Pruned['moved']): SortKey[] {
  return order.map((key) => ({ ...key, slot: moved(key.slot) }));
}

function positionsIn(slots: readonly number[]): Pruned['moved'] {
  const positions = new Map(slots.map((slot, position) => [slot, position]));
  return (slot) => positions.get(slot)!;
}
