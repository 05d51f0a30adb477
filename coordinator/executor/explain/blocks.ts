/** The tables of a statement, in the order in which EXPLAIN lists them. */
import { type Block, exprsOf, inputsOf, type JoinNode, nodesOf, type PlanNode } from '../../planner/plan.js';
import { writtenSubqueriesIn } from '../../planner/subquery.js';

/** One table, and what is done with its rows before they reach another query. */
export interface Reading {
  readonly block: Block;
  /** It is in a correlated subquery. */
  readonly dependent: boolean;
  readonly leaf: PlanNode;
  /** The join whose right side it is. */
  readonly join: JoinNode | undefined;
  /** The leaf, and the steps above it that no earlier table has reported. */
  readonly steps: readonly PlanNode[];
}

export function readingsOf(root: PlanNode, block: Block = { id: 1, role: 'PRIMARY' }, dependent = false): Reading[] {
  const readings: Reading[] = [];
  const visit = (node: PlanNode, above: readonly PlanNode[], join: JoinNode | undefined): void => {
    const steps = [...above, node];
    if (node.kind === 'join' && node.left.kind === 'singleRow') {
      visit(node.right, steps, node);
    } else if (node.kind === 'join') {
      visit(node.left, above, join);
      visit(node.right, [node], node);
    } else {
      const inputs = node.kind === 'append' ? node.inputs.slice(0, 1) : inputsOf(node);
      for (const [position, input] of inputs.entries()) visit(input, position === 0 ? steps : [], join);
      if (inputs.length === 0)
        readings.push({ block: ('block' in node && node.block) || block, dependent, leaf: node, join, steps });
    }
  };
  visit(root, [], undefined);
  const nested = writtenSubqueriesIn(nodesOf(root).flatMap(exprsOf)).flatMap(({ subquery }) =>
    readingsOf(subquery.root, { id: subquery.id, role: 'SUBQUERY' }, subquery.correlated),
  );
  return [...readings, ...nested];
}
