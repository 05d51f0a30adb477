import { unreachable } from '../../shared/runtime/assert.js';
import type { Expression, Query, StoredCall, TableExpression, TableName } from './ast.js';
import { windowKeys } from './windows.js';

/** The direct children of a node, in the order in which they were written. A query inside it is not entered. */
export function subexpressions(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'literal':
    case 'parameter':
    case 'local':
    case 'column':
    case 'userVariable':
    case 'systemVariable':
    case 'defaultOf':
    case 'insertedValue':
    case 'subquery':
    case 'exists':
      return [];
    case 'call':
    case 'storedCall':
      return node.args;
    case 'aggregate':
      return [...node.args, ...(node.orderBy ?? []).map((item) => item.expression)];
    case 'window':
      return [...node.call.args, ...(typeof node.over === 'string' ? [] : windowKeys(node.over))];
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
    case 'quantified':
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
    case 'match':
      return [...node.columns, node.against];
    case 'row':
      return node.items;
    default:
      return unreachable(node);
  }
}

/** The queries that stand in an expression, but not those inside them. */
export function queriesIn(node: Expression): Query[] {
  return [...subexpressions(node).flatMap(queriesIn), ...('query' in node ? [node.query] : [])];
}

/** The expressions of a query's own clauses, apart from FROM. */
export function clausesOf({ items, where, groupBy, having, windows = [], orderBy }: Query): Expression[] {
  const listed = [...items, ...groupBy, ...orderBy].map((item) => ('expression' in item ? item.expression : undefined));
  return [...listed, ...windows.flatMap(windowKeys), where, having].filter((expression) => expression !== undefined);
}

/** Every name that the query reads rows from, at any depth. Some may be those of common tables. */
export function tablesNamedIn(query: Query): TableName[] {
  const names: TableName[] = [];
  visitQuery(query, (table) => names.push(table));
  return names;
}

/** For the nodes that `substituted` shows. */
export function isStoredCall(node: object): node is StoredCall {
  return 'kind' in node && node.kind === 'storedCall';
}

/** Every call of a stored function in the query, at any depth. */
export function storedCallsIn(query: Query): StoredCall[] {
  const calls: StoredCall[] = [];
  visitQuery(query, undefined, (call) => calls.push(call));
  return calls;
}

function visitQuery(query: Query, onTable?: (table: TableName) => void, onCall?: (call: StoredCall) => void): void {
  const inExpression = (expression: Expression): void => {
    if (expression.kind === 'storedCall') onCall?.(expression);
    subexpressions(expression).forEach(inExpression);
    if ('query' in expression) inQuery(expression.query);
  };
  const inFrom = (from: TableExpression): void => {
    if (from.kind === 'table') onTable?.(from.table);
    else if (from.kind === 'derived') inQuery(from.query);
    else if (from.kind === 'jsonTable') inExpression(from.document);
    else if (from.kind === 'values') from.rows.flat().forEach(inExpression);
    else if (from.kind === 'compound') [from.first, ...from.steps.map((step) => step.query)].forEach(inQuery);
    else {
      [from.left, from.right].forEach(inFrom);
      if (from.on) inExpression(from.on);
    }
  };
  function inQuery(each: Query): void {
    for (const table of each.with?.tables ?? []) inQuery(table.query);
    if (each.from) inFrom(each.from);
    clausesOf(each).forEach(inExpression);
  }
  inQuery(query);
}

/**
 * A copy of any syntax tree. `replace` sees each node and each list, from the top down, and may give another of its kind
 * to be copied instead.
 */
export function substituted<Tree>(tree: Tree, replace: (node: object) => object | undefined): Tree {
  if (typeof tree !== 'object' || tree === null) return tree;
  const node = replace(tree) ?? tree;
  if (Array.isArray(node)) return node.map((item) => substituted(item, replace)) as Tree;
  if ('kind' in node && node.kind === 'literal') return node as Tree;
  return Object.fromEntries(Object.entries(node).map(([key, part]) => [key, substituted(part, replace)])) as Tree;
}
