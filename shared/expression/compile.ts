/** From expressions to closures. */
import { assert } from '../runtime/assert.js';
import type { Row, Value } from '../values/types.js';
import type { SessionContext } from './context.js';
import { type FunctionDefinition, oncePerExecution } from './definition.js';
import type { Call, EvalContext, Evaluator, Expr } from './expr.js';
import { isTrue } from './functions/logic.js';
import { subqueriesOf } from './functions/subquery.js';
import { findFunction, findImplementation } from './registry.js';
import { isAsynchronous, isFixedByParameters } from './traits.js';

export type AsyncEvaluator = (row: Row, context: SessionContext) => Promise<Value>;

/** A call of a stored function. It is asynchronous, and brings its own way to run. */
export interface WaitingCall extends Call {
  /** Its author says that equal arguments give an equal result. */
  readonly deterministic: boolean;
  readonly wait: NonNullable<FunctionDefinition['wait']>;
}

export function isWaitingCall(expr: Expr): expr is WaitingCall {
  return 'wait' in expr;
}

function implement(call: Call, args: readonly Evaluator[]): Evaluator {
  const implementation = findImplementation(call.name);
  assert(implementation, 'a call that is compiled has a synchronous implementation');
  return implementation(call, args);
}

/** `expr` must not be asynchronous. The closure holds nothing of an execution, so plans may share it. */
export function compile(expr: Expr): Evaluator {
  switch (expr.kind) {
    case 'constant': {
      const { value } = expr;
      return () => value;
    }
    case 'column': {
      const { slot } = expr;
      return (row) => row[slot] as Value;
    }
    case 'parameter': {
      const { index } = expr;
      return (_row, context) => context.parameters[index] as Value;
    }
    case 'call':
      return implement(expr, expr.args.map(isFixedByParameters(expr) ? compile : compileOperand));
  }
}

/** An argument of a call that varies. If it does not vary itself, it is not worked out again for each row. */
function compileOperand(expr: Expr): Evaluator {
  return expr.kind === 'call' && isFixedByParameters(expr) ? oncePerExecution(compile(expr)) : compile(expr);
}

/** `condition` must be numeric. NULL does not pass. */
export function compileCondition(condition: Expr): (row: Row, context: EvalContext) => boolean {
  const evaluate = compile(condition);
  return (row, context) => isTrue(evaluate(row, context));
}

function waitOf(call: Call): FunctionDefinition['wait'] {
  if (isWaitingCall(call)) return call.wait;
  if (call.name !== 'subquery') return findFunction(call.name)?.wait;
  return async (args, context) => subqueriesOf(context).subqueryValue(call, args);
}

/** Takes any expression. Only the calls above an asynchronous one pay for it. */
export function compileAsync(expr: Expr): AsyncEvaluator {
  if (expr.kind !== 'call' || !isAsynchronous(expr)) {
    const evaluate = compile(expr);
    return async (row, context) => evaluate(row, context);
  }
  const wait = waitOf(expr);
  if (!wait) return compileResumable(expr);
  const args = expr.args.map(compileAsync);
  return async (row, context) => {
    const values: Value[] = [];
    for (const arg of args) values.push(await arg(row, context));
    return wait(values, context);
  };
}

/** Thrown through an implementation that asks for an argument which has yet to be awaited. */
class Suspension {
  constructor(
    readonly position: number,
    readonly evaluate: AsyncEvaluator,
  ) {}
}

/**
 * Runs an ordinary function over asynchronous arguments. When it asks for one, the attempt is abandoned, the argument
 * is awaited, and the function starts again. Arguments are remembered from one attempt to the next, so each is
 * evaluated once, and only if the function wants it: IF, CASE and AND need no asynchronous twins.
 */
function compileResumable(call: Call): AsyncEvaluator {
  /** The arguments of the attempt that is running. Attempts are synchronous, so executions cannot interleave here. */
  let current: (Value | undefined)[] = [];
  const remembering = (arg: Expr, position: number): Evaluator => {
    const source = isAsynchronous(arg) ? new Suspension(position, compileAsync(arg)) : compile(arg);
    return (row, context) => {
      const known = current[position];
      if (known !== undefined) return known;
      if (source instanceof Suspension) throw source;
      const value = source(row, context);
      current[position] = value;
      return value;
    };
  };
  const attempt = implement(call, call.args.map(remembering));
  return async (row, context) => {
    const known: (Value | undefined)[] = [];
    for (;;) {
      try {
        current = known;
        return attempt(row, context);
      } catch (thrown) {
        if (!(thrown instanceof Suspension)) throw thrown;
        known[thrown.position] = await thrown.evaluate(row, context);
      }
    }
  };
}
