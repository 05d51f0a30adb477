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
  sameExpr,
} from '../../../shared/expression/index.js';
import type { PlanNode, RowLimit } from '../plan.js';
import type { Source } from './source.js';

export interface Ordering {
  readonly expr: Expr;
  readonly descending: boolean;
}

/** What a node's expressions use to read `expr` from a slot of its input. */
export function slotFor(expr: Pick<Expr, 'type' | 'nullable' | 'coercibility'>, slot: number): Expr {
  const reader = column(slot, expr.type, expr.nullable);
  return expr.coercibility === undefined ? reader : { ...reader, coercibility: expr.coercibility };
}

/** Two calls of a volatile function differ, however alike they look. */
export function sameValue(a: Expr, b: Expr): boolean {
  return a === b || (sameExpr(a, b) && !isVolatile(a));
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
    const slots = this.slots.slice();
    for (const expr of exprs) if (!slots.some((held) => sameValue(held, expr))) slots.push(expr);
    if (slots.length > this.slots.length) this.project(slots);
  }

  /** Makes the rows hold just these expressions. */
  project(exprs: readonly Expr[]): void {
    this.node = { kind: 'project', input: this.node, outputs: exprs.map(this.translator()) };
    this.slots = exprs.slice();
  }

  /** `results` are what stands for each call in later clauses. */
  aggregate(
    keys: readonly Expr[],
    carried: readonly Expr[],
    calls: readonly AggregateCall[],
    results: readonly Expr[],
  ) {
    const inputs = [...keys, ...calls.flatMap((call) => call.args)];
    this.compute(inputs.filter((expr) => isVolatile(expr)));
    const translate = this.translator();
    const grouping = {
      keys: keys.map(translate),
      carried: carried.map(translate),
      calls: calls.map((call) => ({ ...call, args: call.args.map(translate) })),
    };
    this.node = { kind: 'aggregate', input: this.node, grouping, merges: false };
    this.slots = [...keys, ...carried, ...results];
  }

  /** Removes duplicates among the first `count` slots. */
  distinct(count: number): void {
    this.node = { kind: 'distinct', input: this.node, keys: this.slots.slice(0, count).map(slotFor) };
  }

  sort(orderings: readonly Ordering[]): void {
    const varying = orderings.filter(({ expr }) => !isRowIndependent(expr));
    if (varying.length === 0) return;
    this.compute(varying.map(({ expr }) => expr));
    const order = varying.map(({ expr, descending }) => ({
      slot: this.slots.findIndex((held) => sameValue(held, expr)),
      type: expr.type,
      descending,
    }));
    this.node = { kind: 'sort', input: this.node, order };
  }

  limit(limit: RowLimit | undefined): void {
    if (limit) this.node = { kind: 'limit', input: this.node, limit };
  }

  /** Rewrites expressions over FROM into ones over the present rows. */
  private translator(): (expr: Expr) => Expr {
    const columnSlots = new Map<number, number>();
    const callSlots: { call: Expr; slot: number }[] = [];
    for (const [slot, held] of this.slots.entries()) {
      if (held.kind === 'call') callSlots.push({ call: held, slot });
      else if (held.kind === 'column' && !columnSlots.has(held.slot)) columnSlots.set(held.slot, slot);
    }
    return (expr) =>
      rewrite(expr, (part) => {
        if (part.kind === 'column') return { ...part, slot: columnSlots.get(part.slot)! };
        const held = callSlots.find(({ call }) => sameValue(call, part));
        return held && slotFor(part, held.slot);
      });
  }
}
