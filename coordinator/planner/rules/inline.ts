/** Rewriting expressions over a node's rows into expressions over its input. */
import { columnsUsed, type Expr, isVolatile, rewrite, someNode } from '../../../shared/expression/index.js';

/** How many nodes one rewrite may copy. Without a bound, `a + a AS a` in nested derived tables doubles at each level. */
const MAX_COPIED_NODES = 2048;

export function inlined(expr: Expr, outputs: readonly Expr[]): Expr {
  return rewrite(expr, (part) => (part.kind === 'column' ? outputs[part.slot] : undefined));
}

/** Whether the outputs that the expressions read may be evaluated again inside them. */
export function canInline(exprs: readonly Expr[], outputs: readonly Expr[]): boolean {
  let copied = 0;
  const isRefused = (output: Expr) =>
    output.kind === 'call' && (someNode(output, () => ++copied > MAX_COPIED_NODES) || isVolatile(output));
  return !exprs.some((expr) => someNode(expr, (part) => part.kind === 'column' && isRefused(outputs[part.slot]!)));
}

/** Whether every column that it reads lies from `start` up to `end`. */
export function readsOnly(expr: Expr, start: number, end = Infinity): boolean {
  return [...columnsUsed(expr)].every((slot) => slot >= start && slot < end);
}
