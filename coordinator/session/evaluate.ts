import { compileAsync, type Expr } from '../../shared/expression/index.js';
import type { TypedValue } from '../../shared/values/types.js';
import type { StatementContext } from './context.js';

/** The value of an expression that reads no table. */
export async function evaluate(expr: Expr, context: StatementContext): Promise<TypedValue> {
  return { type: expr.type, value: await compileAsync(expr)([], context) };
}
