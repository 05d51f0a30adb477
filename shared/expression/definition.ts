/** What it takes to declare an operator or a function. Most use the shorthand in scalar.ts. */
import type { Row, SqlType, Value } from '../values/types.js';
import type { CallDetails } from './build.js';
import type { BindSettings, SessionContext } from './context.js';
import type { Call, EvalContext, Evaluator, Expr, Present } from './expr.js';

/** What a function may ask while it works out its types. */
export interface Binding {
  readonly settings: BindSettings;
  /** The value of `expr` if constants and parameters decide it. The plan then holds for those parameters only. */
  valueOf(expr: Expr): Value | undefined;
  /** Binds a call of another function. */
  call(name: string, args: readonly Expr[], unit?: string): Expr;
}

/** A call as it was written. */
export interface CallSite {
  readonly name: string;
  readonly args: readonly Expr[];
  /** That of an interval, or of EXTRACT. */
  readonly unit: string | undefined;
  readonly binding: Binding;
}

/** The call that a function makes of its site: the arguments with their conversions, and the result's type. */
export interface Resolution extends CallDetails {
  readonly args: readonly Expr[];
  readonly type: SqlType;
}

/**
 * Builds the closure for one call. It evaluates each argument at most once, only if it needs it, and before it has
 * any effect of its own; `compileAsync` relies on that.
 */
export type Implementation = (call: Call, args: readonly Evaluator[]) => Evaluator;

export interface FunctionDefinition {
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  /** Returns an `Expr` where the call stands for another expression. */
  bind(site: CallSite): Resolution | Expr;
  /** Absent if the call is asynchronous, or always stands for another expression. */
  readonly compile?: Implementation;
  /** Runs an asynchronous call, once all its arguments are known. */
  readonly wait?: (args: readonly Value[], context: SessionContext) => Promise<Value>;
}

export type Family = Readonly<Record<string, FunctionDefinition>>;

/** For calls that have a trait, which run only on a coordinator. */
export function sessionOf(context: EvalContext): SessionContext {
  return context as SessionContext;
}

/** A function that is another name for an expression. */
export function shorthand(arity: FunctionDefinition['arity'], expand: (site: CallSite) => Expr): FunctionDefinition {
  return { arity, bind: expand };
}

/** Makes `evaluate` run at most once in each execution, for the first row that needs it. */
export function oncePerExecution<Result>(
  evaluate: (row: Row, context: EvalContext) => Result,
): (row: Row, context: EvalContext) => Result {
  const results = new WeakMap<EvalContext, { parameters: EvalContext['parameters']; result: Result }>();
  return (row, context) => {
    const known = results.get(context);
    if (known?.parameters === context.parameters) return known.result;
    const result = evaluate(row, context);
    results.set(context, { parameters: context.parameters, result });
    return result;
  };
}

/** Applies `operate` to the only argument, unless that is NULL. */
export function unary<Operand = Present>(
  args: readonly Evaluator[],
  operate: (operand: Operand, context: EvalContext) => Value,
): Evaluator {
  const operand = args[0]!;
  return (row, context) => {
    const value = operand(row, context);
    return value === null ? null : operate(value as Operand, context);
  };
}

/** Applies `operate` to the two arguments, unless one is NULL. */
export function binary<Left = Present, Right = Left>(
  args: readonly Evaluator[],
  operate: (left: Left, right: Right, context: EvalContext) => Value,
): Evaluator {
  const left = args[0]!;
  const right = args[1]!;
  return (row, context) => {
    const a = left(row, context);
    const b = right(row, context);
    return a === null || b === null ? null : operate(a as Left, b as Right, context);
  };
}
