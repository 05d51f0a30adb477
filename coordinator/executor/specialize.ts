import {
  compile,
  constant,
  type EvalContext,
  type Expr,
  isRowIndependent,
  rewrite,
} from '../../shared/expression/index.js';

/**
 * Compiles what an operator evaluates on the coordinator. `build` passes each of its expressions through `prepare`.
 *
 * Usually it runs once, for all executions. But if a call on the row has a row-independent argument, as in
 * `VEC_DISTANCE(v, VEC_FromText(?))`, it runs for each execution, with the argument's value in its place.
 */
export function specialize<Compiled>(
  build: (prepare: (expr: Expr) => Expr) => Compiled,
): (context: EvalContext) => Compiled {
  let repeatsWork = false;
  const general = build((expr) => {
    repeatsWork ||= fold(expr, (part) => ({ ...part })) !== expr;
    return expr;
  });
  if (!repeatsWork) return () => general;
  return (context) => build((expr) => fold(expr, (part) => evaluated(part, context)));
}

/** Replaces the largest row-independent calls inside an expression that is not itself one. */
function fold(expr: Expr, replace: (part: Expr) => Expr): Expr {
  if (isRowIndependent(expr)) return expr;
  return rewrite(expr, (part) => (part.kind === 'call' && isRowIndependent(part) ? replace(part) : undefined));
}

function evaluated(part: Expr, context: EvalContext): Expr {
  return { ...constant(compile(part)([], context), part.type), coercibility: part.coercibility };
}
