/** The calls that stand for a subquery and for its outer references. The executor supplies their values. */
import type { Value } from '../../values/types.js';
import type { Implementation } from '../definition.js';
import type { Call, EvalContext } from '../expr.js';

/** What the context of an expression offers as well, if its statement has subqueries. */
export interface SubqueryContext {
  /** The arguments of the subquery that is running. */
  readonly outerValues: readonly Value[];
  /** Gives a promise only for an asynchronous call. */
  subqueryValue(call: Call, args: readonly Value[]): Value | Promise<Value>;
}

export function subqueriesOf(context: EvalContext): SubqueryContext {
  return context as EvalContext & SubqueryContext;
}

export const subqueryAccess: Readonly<Record<string, Implementation>> = {
  outer:
    ({ option }) =>
    (_row, context) =>
      subqueriesOf(context).outerValues[option as number] as Value,
  subquery: (call, args) => (row, context) => {
    const values = args.map((arg) => arg(row, context));
    return subqueriesOf(context).subqueryValue(call, values) as Value;
  },
};
