import { unreachable } from '../../shared/runtime/assert.js';
import type { Expression } from './ast.js';

/** The direct children of a node, in the order in which they were written. */
export function subexpressions(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'literal':
    case 'parameter':
    case 'column':
    case 'userVariable':
    case 'systemVariable':
    case 'defaultOf':
    case 'insertedValue':
      return [];
    case 'call':
      return node.args;
    case 'aggregate':
      return [...node.args, ...(node.orderBy ?? []).map((item) => item.expression)];
    case 'case': {
      const branches = node.branches.flatMap(({ when, result }) => [when, result]);
      return [node.operand, ...branches, node.otherwise].filter((child) => child !== undefined);
    }
    case 'assignVariable':
      return [node.value];
    case 'unary':
    case 'is':
    case 'cast':
    case 'convert':
    case 'collate':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'logical':
      return node.operands;
    case 'between':
      return [node.operand, node.low, node.high];
    case 'in':
      return [node.operand, ...node.list];
    case 'like':
      return node.escape ? [node.operand, node.pattern, node.escape] : [node.operand, node.pattern];
    case 'row':
      return node.items;
    default:
      return unreachable(node);
  }
}
