/** A query vector that is written twice may be two parameters, though a search needs to know that they are one. */
import { type Expr, isCall, isVolatile, sameExpr } from '../../../shared/expression/index.js';
import { identical } from '../../../shared/values/compare.js';
import { collationOf, sameType } from '../../../shared/values/type-facts.js';
import type { Ordering } from '../bind/pipeline.js';
import type { WindowGroup } from '../bind/windows.js';
import type { BindContext } from '../expression/index.js';
import { involvesDistance } from './distance.js';

type Literal = Extract<Expr, { kind: 'constant' | 'parameter' }>;

/**
 * If the query and its one window sort first by the same distance, makes that one expression, as `limitBeforeRanking`
 * needs. Comparing the vectors ties the plan to them, which costs far less than the scan that it spares.
 */
export function withWindowKey(
  orderBy: readonly Ordering[],
  windows: readonly WindowGroup[],
  context: BindContext,
): readonly Ordering[] {
  const [first, ...rest] = orderBy;
  const ranked = windows.length === 1 ? windows[0]!.order[0]?.expr : undefined;
  if (!first || !ranked || !involvesDistance(ranked) || isVolatile(ranked) || sameExpr(first.expr, ranked))
    return orderBy;
  const given = (literal: Literal) => (literal.kind === 'constant' ? literal.value : context.pin(literal.index));
  const agrees =
    alike(first.expr, ranked, () => true) && alike(first.expr, ranked, (a, b) => identical(given(a), given(b)));
  return agrees ? [{ ...first, expr: ranked }, ...rest] : orderBy;
}

/** Unlike `sameExpr`, this overlooks the length of a literal, which it may lose when it becomes a parameter. */
function alike(a: Expr, b: Expr, agree: (a: Literal, b: Literal) => boolean): boolean {
  if (a.type.kind !== b.type.kind || collationOf(a.type) !== collationOf(b.type)) return false;
  if (a.kind === 'column' || b.kind === 'column') return sameExpr(a, b);
  if (a.kind !== 'call') return b.kind !== 'call' && agree(a, b);
  if (a.name !== 'vec_fromtext' && !sameType(a.type, b.type)) return false;
  if (!isCall(b, a.name) || a.option !== b.option || a.args.length !== b.args.length) return false;
  return a.args.every((argument, position) => alike(argument, b.args[position]!, agree));
}
