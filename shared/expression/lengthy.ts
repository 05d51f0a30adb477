/** The shorthand for a function whose arguments can make it take any length of time. */
import { finishAtOnce, finishPaced, type Steps } from '../crypto/steps.js';
import { identical } from '../values/compare.js';
import type { Value } from '../values/types.js';
import type { CallSite, FunctionDefinition, Resolution } from './definition.js';
import type { EvalContext, Expr } from './expr.js';
import { maxBytesOf } from './typing/collation.js';

/** Enough for a TEXT column. */
const SHORT_STRING_BYTES = 256 * 1024;

export interface LengthyDeclaration {
  readonly arity: FunctionDefinition['arity'];
  /** A call that is `brief` whatever its rows hold stays an ordinary one. Any other becomes asynchronous. */
  bind(site: CallSite): Resolution & { readonly brief: boolean };
  steps(values: readonly Value[], context: EvalContext): Steps<Value>;
  /** Whether equal arguments give an equal result. A statement then need not work it out again for each row. */
  isRepeatable(values: readonly Value[]): boolean;
}

/** Whether its type bounds it to what any cipher gets through in a few milliseconds. */
export function isShortString(expr: Expr): boolean {
  return maxBytesOf(expr.type) <= SHORT_STRING_BYTES;
}

export function lengthy({ arity, bind, steps, isRepeatable }: LengthyDeclaration): FunctionDefinition {
  const latestCalls = new WeakMap<EvalContext, { values: readonly Value[]; result: Value }>();
  return {
    arity,
    bind(site) {
      const resolution = bind(site);
      return { ...resolution, nullable: true, trait: resolution.brief ? resolution.trait : 'asynchronous' };
    },
    compile: (_call, args) => (row, context) => {
      const values = args.map((arg) => arg(row, context));
      return finishAtOnce(steps(values, context));
    },
    async wait(values, context) {
      const latest = latestCalls.get(context);
      if (latest?.values.length === values.length && values.every((value, i) => identical(value, latest.values[i]!))) {
        return latest.result;
      }
      const result = await finishPaced(steps(values, context), context.cancellation);
      if (result !== null && isRepeatable(values)) latestCalls.set(context, { values, result });
      return result;
    },
  };
}
