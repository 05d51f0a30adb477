/** The last step of optimising: no node computes, decodes or ships a value that nothing above it reads. */
import { columnsUsed, type Expr, isVolatile, mapColumns } from '../../../shared/expression/index.js';
import { groupingExprs, mapGrouping } from '../../../shared/plan/grouping.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { unreachable } from '../../../shared/runtime/assert.js';
import type { PlanNode, ProjectNode, ScanNode } from '../plan.js';

interface Pruned {
  readonly node: PlanNode;
  /** Where each wanted slot now is. */
  readonly moved: (slot: number) => number;
}

const unmoved = (slot: number) => slot;

/** The first `width` slots of the root stay where they are. */
export function pruneColumns(root: PlanNode, width: number): PlanNode {
  return prune(root, leadingSlots(width)).node;
}

/** A node that chooses its own layout puts the wanted slots first, in the order given. */
function prune(node: PlanNode, wanted: readonly number[]): Pruned {
  switch (node.kind) {
    case 'singleRow':
      return { node, moved: unmoved };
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
    case 'distinct': {
      const { node: input, moved } = prune(node.input, including(leadingSlots(node.keys.length), wanted));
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
  const hasEffects = project.outputs.some(isVolatile);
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
