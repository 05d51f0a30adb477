/** Looking through expressions, and making changed copies of them. */
import { identical } from '../values/compare.js';
import { sameType } from '../values/type-facts.js';
import { isCall } from './build.js';
import type { Expr } from './expr.js';

export function someNode(expr: Expr, test: (node: Expr) => boolean): boolean {
  return test(expr) || (expr.kind === 'call' && expr.args.some((arg) => someNode(arg, test)));
}

/** Visits each node before its arguments. */
export function walk(expr: Expr, visit: (node: Expr) => void): void {
  visit(expr);
  if (expr.kind === 'call') for (const arg of expr.args) walk(arg, visit);
}

/** Works from the top down. Where `replace` gives undefined, it keeps the node and goes on to its arguments. */
export function rewrite(expr: Expr, replace: (node: Expr) => Expr | undefined): Expr {
  const replacement = replace(expr);
  if (replacement || expr.kind !== 'call') return replacement ?? expr;
  const args = expr.args.map((arg) => rewrite(arg, replace));
  return args.every((arg, position) => arg === expr.args[position]) ? expr : { ...expr, args };
}

export function sameExpr(a: Expr, b: Expr): boolean {
  switch (a.kind) {
    case 'column':
      return b.kind === 'column' && a.slot === b.slot;
    case 'parameter':
      return b.kind === 'parameter' && a.index === b.index;
    case 'constant':
      return b.kind === 'constant' && sameType(a.type, b.type) && identical(a.value, b.value);
    case 'call':
      return isCall(b, a.name) && a.option === b.option && sameType(a.type, b.type) && sameExprs(a.args, b.args);
  }
}

function sameExprs(a: readonly Expr[], b: readonly Expr[]): boolean {
  return a.length === b.length && a.every((expr, position) => sameExpr(expr, b[position]!));
}

export function columnsUsed(expr: Expr, into = new Set<number>()): Set<number> {
  walk(expr, (node) => {
    if (node.kind === 'column') into.add(node.slot);
  });
  return into;
}

export function mapColumns(expr: Expr, newSlot: (slot: number) => number): Expr {
  return rewrite(expr, (node) => (node.kind === 'column' ? { ...node, slot: newSlot(node.slot) } : undefined));
}

/** The conditions that must all hold for `condition` to hold. */
export function conjuncts(condition: Expr): Expr[] {
  return isCall(condition, 'and') ? condition.args.flatMap(conjuncts) : [condition];
}
