/**
 * Subqueries inside expressions.
 *
 * A subquery is a call whose arguments are all that it reads of the queries around it. Its own plan finds them as
 * outer references, which are the same for all its rows and so can narrow an index as a parameter does. In
 *
 *     SELECT (SELECT MAX(price) FROM item WHERE item.shop = shop.id) FROM shop
 *
 * the call is `subquery(shop.id)`, and the plan filters on `item.shop = outer(0)`. Rules can therefore move and rewrite
 * a subquery like any other expression.
 */
import { type Call, call, type Expr, isWaitingCall, rewrite, someNode, walk } from '../../shared/expression/index.js';
import type { SearchMode } from '../../shared/fulltext/index.js';
import type { FulltextLayout } from '../catalog/fulltext-layout.js';
import type { TableDef } from '../catalog/index.js';
import type { ComparisonOperator } from '../parser/index.js';
import type { PlanNode } from './plan.js';

export interface Subquery {
  /** Its number in EXPLAIN. */
  readonly id: number;
  /** The plan as it was bound, for a rule that makes a join of it. */
  readonly bound: PlanNode;
  /** The plan that runs. Its rows start with `columns`. */
  readonly root: PlanNode;
  /** Those in the expressions of `root`. */
  readonly nested: readonly Subquery[];
  readonly columns: readonly Expr[];
  readonly test: SubqueryTest;
  /** It has outer references. */
  readonly correlated: boolean;
  /** Equal arguments give an equal result, with no effect. */
  readonly repeatable: boolean;
}

/** The only row holds the text of an AGAINST, and the answer is the `Search` for it, as JSON. */
export interface SearchTest {
  readonly kind: 'search';
  readonly table: TableDef;
  readonly index: FulltextLayout;
  readonly mode: SearchMode;
  /** The rows are read with locks. */
  readonly locks: boolean;
}

/** What is asked of the rows. */
export type SubqueryTest =
  | SearchTest
  /** The only row, or NULLs if there is none. */
  | { readonly kind: 'row' }
  | { readonly kind: 'exists' }
  /** Whether the comparison holds for any row. Its left side, with these types, comes first among the arguments. */
  | { readonly kind: 'any'; readonly operator: ComparisonOperator; readonly subjects: readonly Expr[] };

export interface SubqueryCall extends Call {
  readonly subquery: Subquery;
  /** Which value of the row it gives. */
  readonly column: number;
}

export function isSubquery(expr: Expr): expr is SubqueryCall {
  return 'subquery' in expr;
}

export function isSearch(expr: Expr): expr is SubqueryCall & { readonly subquery: { readonly test: SearchTest } } {
  return isSubquery(expr) && expr.subquery.test.kind === 'search';
}

/** It has one result for the whole statement, which is worked out before the statement starts. */
export function isSettled({ correlated, repeatable }: Subquery): boolean {
  return repeatable && !correlated;
}

/** Stands for an argument of the subquery that it is in. */
export function outerReference(index: number, { type, nullable, coercibility }: Expr): Expr {
  return call('outer', [], type, { nullable, coercibility, option: index, trait: 'session' });
}

function outerIndex(expr: Expr): number | undefined {
  return expr.kind === 'call' && expr.name === 'outer' ? (expr.option as number) : undefined;
}

export function isCorrelated(expr: Expr): boolean {
  return someNode(expr, (part) => outerIndex(part) !== undefined);
}

/** Puts the subquery's arguments in the place of its outer references. */
export function withArguments(expr: Expr, args: readonly Expr[]): Expr {
  return rewrite(expr, (part) => {
    const index = outerIndex(part);
    return index === undefined ? undefined : args[index];
  });
}

/** It may be evaluated at any time, and any number of times. Unlike `isVolatile`, this looks into subqueries. */
export function isRepeatable(expr: Expr): boolean {
  return !someNode(expr, (part) => {
    if (isSubquery(part)) return !part.subquery.repeatable;
    return part.kind === 'call' && (part.trait === 'volatile' || part.trait === 'asynchronous');
  });
}

/** As `subqueriesIn`, with what a search's text has in the place of each search. */
export function writtenSubqueriesIn(exprs: readonly Expr[]): SubqueryCall[] {
  return subqueriesIn(exprs).flatMap((each: SubqueryCall) =>
    each.subquery.test.kind === 'search' ? writtenSubqueriesIn(each.subquery.columns) : each,
  );
}

/** Evaluating it again gives the same value. Unlike `isRepeatable`, this takes a DETERMINISTIC function at its word. */
export function isReproducible(expr: Expr): boolean {
  if (expr.kind !== 'call') return true;
  const isSteady = isWaitingCall(expr) ? expr.deterministic : isRepeatable({ ...expr, args: [] });
  return isSteady && expr.args.every(isReproducible);
}

/** Those nested inside them are left out. */
export function subqueriesIn(exprs: readonly Expr[]): SubqueryCall[] {
  const calls = new Map<Subquery, SubqueryCall>();
  for (const expr of exprs) {
    walk(expr, (part) => {
      if (isSubquery(part)) calls.set(part.subquery, part);
    });
  }
  return [...calls.values()];
}
