/** Where, and how often, an expression may be evaluated. */
import { sameType } from '../values/type-facts.js';
import type { Expr, Trait } from './expr.js';
import { rewrite, someNode } from './tree.js';

function traitOf(node: Expr): Trait | undefined {
  return node.kind === 'call' ? node.trait : undefined;
}

function variesByItself(node: Expr): boolean {
  const trait = traitOf(node);
  return trait === 'volatile' || trait === 'asynchronous';
}

function variesByRow(node: Expr): boolean {
  return node.kind === 'column' || variesByItself(node);
}

/** It must be evaluated exactly once for each row, on the coordinator. */
export function isVolatile(expr: Expr): boolean {
  return someNode(expr, variesByItself);
}

/** It needs `compileAsync`. */
export function isAsynchronous(expr: Expr): boolean {
  return someNode(expr, (node) => traitOf(node) === 'asynchronous');
}

/** It has one value for all the rows of an execution. */
export function isRowIndependent(expr: Expr): boolean {
  return !someNode(expr, variesByRow);
}

/** Both are bare values of one type. In a long list, what was worked out for one then holds for the next. */
export function areAlikeValues(a: Expr, b: Expr): boolean {
  return a.kind === b.kind && (a.kind === 'parameter' || a.kind === 'constant') && sameType(a.type, b.type);
}

/** It needs no session, and so can run on a data node. */
export function isPortable(expr: Expr): boolean {
  return !someNode(expr, (node) => traitOf(node) !== undefined);
}

/** Its value follows from constants and parameters alone. */
export function isFixedByParameters(expr: Expr): boolean {
  return !someNode(expr, (node) => node.kind === 'column' || traitOf(node) !== undefined);
}

/** Calls that may skip any argument but their first. */
const CHOOSING = new Set(['case', 'case_of', 'decode_oracle', 'if', 'coalesce', 'ifnull', 'nvl']);

/**
 * Hands each largest row-independent part to `replace`, for the caller to evaluate once and put in a parameter. That
 * leaves any expression portable unless it is volatile. A branch that no row takes must not fail or warn, so from
 * within a branch it hands over only the leaves: constants, parameters, and reads of the session.
 */
export function hoist(expr: Expr, replace: (rowIndependent: Expr) => Expr | undefined): Expr {
  const replaceLeaf = (node: Expr) => {
    const isLeaf = node.kind !== 'call' || node.args.length === 0;
    return isLeaf && isRowIndependent(node) ? replace(node) : undefined;
  };
  return rewrite(expr, (node) => {
    if (isRowIndependent(node)) return replace(node) ?? node;
    if (node.kind !== 'call' || !CHOOSING.has(node.name)) return undefined;
    const args = node.args.map((arg, position) => (position === 0 ? hoist(arg, replace) : rewrite(arg, replaceLeaf)));
    return args.every((arg, position) => arg === node.args[position]) ? node : { ...node, args };
  });
}
