/** Where, and how often, an expression may be evaluated. */
import type { Expr, Trait } from './expr.js';
import { rewrite, someNode } from './tree.js';

function traitOf(node: Expr): Trait | undefined {
  return node.kind === 'call' ? node.trait : undefined;
}

function variesByItself(node: Expr): boolean {
  const trait = traitOf(node);
  return trait === 'volatile' || trait === 'asynchronous';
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
  return !someNode(expr, (node) => node.kind === 'column' || variesByItself(node));
}

/** It needs no session, and so can run on a data node. */
export function isPortable(expr: Expr): boolean {
  return !someNode(expr, (node) => traitOf(node) !== undefined);
}

/** Its value follows from constants and parameters alone. */
export function isFixedByParameters(expr: Expr): boolean {
  return !someNode(expr, (node) => node.kind === 'column' || traitOf(node) !== undefined);
}

/**
 * Replaces each largest row-independent call by a parameter, which leaves any expression portable unless it is
 * volatile. `lift` returns the index at which the caller will put that call's value, once for each execution.
 */
export function hoist(expr: Expr, lift: (rowIndependent: Expr) => number): Expr {
  return rewrite(expr, (node) => {
    if (node.kind !== 'call' || !isRowIndependent(node)) return undefined;
    const { type, nullable, coercibility } = node;
    return { kind: 'parameter', index: lift(node), type, nullable, coercibility };
  });
}
