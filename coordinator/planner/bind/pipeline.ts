/**
 * Builds a query's plan from the bottom up.
 *
 * Every clause is bound against the columns of FROM, but runs on rows that earlier steps have reshaped. The pipeline
 * remembers which expressions already have a slot, and rewrites later ones to read it. So in
 * `SELECT RAND() AS r … HAVING r < 0.5 ORDER BY r`, RAND() runs once a row.
 */

import {
  type AggregateCall,
  column,
  type Expr,
  isRowIndependent,
  isVolatile,
  rewrite,
  roundedToType,
} from '../../../shared/expression/index.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import type { PlanNode, RowLimit } from '../plan.js';
import { mapArguments } from '../window.js';
import { ExprMap } from './expr-map.js';
import { rollUp } from './rollup.js';
import type { Source } from './source.js';
import type { WindowGroup } from './windows.js';

export interface Ordering {
  readonly expr: Expr;
  readonly descending: boolean;
}

/** What a node's expressions use to read `expr` from a slot of its input. */
export function slotFor(expr: Pick<Expr, 'type' | 'nullable' | 'coercibility'>, slot: number): Expr {
  const reader = column(slot, expr.type, expr.nullable);
  return expr.coercibility === undefined ? reader : { ...reader, coercibility: expr.coercibility };
}

/** For grouping and sorting, where the digits that a quotient carries beyond its type must not count. */
export function asKey(expr: Expr): Expr {
  return isVolatile(expr) ? expr : roundedToType(expr);
}

export class Pipeline {
  node: PlanNode;
  /** What each slot of the present rows holds, in terms of FROM. */
  private slots: Expr[];

  constructor(source: Source) {
    this.node = source.node;
    this.slots = source.columns.map((each) => each.expr);
  }

  filter(condition: Expr): void {
    this.node = { kind: 'filter', input: this.node, condition: this.translator()(condition) };
  }

  /** Gives a slot to each expression that has none yet. */
  compute(exprs: readonly Expr[]): void {
    if (exprs.length === 0) return;
    const held = this.slotsHolding(() => true);
    const missing = exprs.filter((expr, i) => held.add(expr, this.slots.length + i));
    if (missing.length > 0) this.project([...this.slots, ...missing]);
  }

  /** Makes the rows hold just these expressions. */
  project(exprs: readonly Expr[]): void {
    this.node = { kind: 'project', input: this.node, outputs: exprs.map(this.translator()) };
    this.slots = exprs.slice();
  }

  /** `results` are what stands for each call in later clauses. `rollup` says which keys of a ROLLUP are descending. */
  aggregate(
    keys: readonly Expr[],
    carried: readonly Expr[],
    calls: readonly AggregateCall[],
    results: readonly Expr[],
    rollup?: readonly boolean[],
  ) {
    const inputs = [...keys, ...calls.flatMap((call) => call.args)];
    this.compute(inputs.filter((expr) => isVolatile(expr)));
    const translate = this.translator();
    const grouping = {
      keys: keys.map(translate),
      carried: carried.map(translate),
      calls: calls.map((call) => ({ ...call, args: call.args.map(translate) })),
    };
    this.node = rollup
      ? rollUp(this.node, grouping, rollup)
      : { kind: 'aggregate', input: this.node, grouping, merges: false };
    this.slots = [...keys, ...carried, ...results];
    if (rollup) this.project(this.slots);
  }

  /** Sorts the rows for a group of window functions, and gives each function's result a slot. */
  window(group: WindowGroup): void {
    const args = group.functions.flatMap((each) => each.args);
    const orderings = [...group.partition, ...group.order];
    this.compute([...args.filter((argument) => !isRowIndependent(argument)), ...orderings.map(({ expr }) => expr)]);
    this.sort(orderings);
    const [partition, order] = [this.sortKeys(group.partition), this.sortKeys(group.order)];
    const functions = mapArguments(group.functions, this.translator());
    this.node = { kind: 'window', input: this.node, partition, order, functions };
    this.slots = [...group.results, ...this.slots];
  }

  /** Keeps one row for each combination of `values`, with what a later sort by `orderings` will need. */
  distinct(values: readonly Expr[], orderings: readonly Ordering[]): void {
    const listed = new ExprMap<true>();
    for (const value of values) listed.add(value, true);
    this.project([...values, ...orderings.map(({ expr }) => asKey(expr)).filter((key) => listed.add(key, true))]);
    this.node = { kind: 'distinct', input: this.node, keys: values.map(slotFor) };
  }

  sort(orderings: readonly Ordering[]): void {
    const order = this.sortKeys(orderings.filter(({ expr }) => !isRowIndependent(expr)));
    if (order.length > 0) this.node = { kind: 'sort', input: this.node, order };
  }

  limit(limit: RowLimit | undefined): void {
    if (limit) this.node = { kind: 'limit', input: this.node, limit };
  }

  /** Gives each key a slot. */
  private sortKeys(orderings: readonly Ordering[]): SortKey[] {
    const keys = orderings.map(({ expr, descending }) => ({ expr: asKey(expr), descending }));
    if (keys.length === 0) return [];
    this.compute(keys.map(({ expr }) => expr));
    const held = this.slotsHolding(() => true);
    return keys.map(({ expr, descending }) => ({ slot: held.get(expr)!, type: expr.type, descending }));
  }

  /** Rewrites expressions over FROM into ones over the present rows. */
  private translator(): (expr: Expr) => Expr {
    const columns = this.slotsHolding((held) => held.kind === 'column');
    const calls = this.slotsHolding((held) => held.kind === 'call');
    return (expr) =>
      rewrite(expr, (part) => {
        if (part.kind === 'column') return { ...part, slot: columns.get(part)! };
        const slot = part.kind === 'call' ? calls.get(part) : undefined;
        return slot === undefined ? undefined : slotFor(part, slot);
      });
  }

  private slotsHolding(wanted: (held: Expr) => boolean): ExprMap<number> {
    const slots = new ExprMap<number>();
    for (const [slot, held] of this.slots.entries()) if (wanted(held)) slots.add(held, slot);
    return slots;
  }
}
