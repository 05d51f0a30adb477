/** LIMIT and OFFSET, whose operands may be parameters of any type. */
import { errors } from '../../shared/errors/index.js';
import { compile, type EvalContext, type Expr } from '../../shared/expression/index.js';
import { converter } from '../../shared/values/convert.js';
import { DOUBLE } from '../../shared/values/type-facts.js';
import type { RowLimit } from '../planner/plan.js';
import { noRows, type Operator, type RowSource } from './operator.js';

/** Counts above 2^53 are inexact, and as good as none. */
type Count = (context: EvalContext) => number;

export function compileCount(operand: Expr | undefined): Count {
  if (!operand) return () => 0;
  const evaluate = compile(operand);
  const toNumber = converter(operand.type, DOUBLE);
  return (context) => {
    const count = Math.round((toNumber(evaluate([], context), context) as number | null) ?? 0);
    if (count < 0) throw errors.wrongArguments('EXECUTE');
    return count;
  };
}

/** How many rows must come from below the limit: those that it skips, and those that it gives. */
export function compileRowsNeeded(limit: RowLimit | undefined): Count {
  if (!limit) return () => Infinity;
  const count = compileCount(limit.count);
  const offset = compileCount(limit.offset);
  return (context) => count(context) + offset(context);
}

export function limitOperator(input: Operator, limit: RowLimit): Operator {
  const countOf = compileCount(limit.count);
  const offsetOf = compileCount(limit.offset);
  return (run) => {
    const count = countOf(run.context);
    const offset = offsetOf(run.context);
    return count === 0 ? noRows : limitRows(input(run), offset, count);
  };
}

export function limitRows(input: RowSource, offset: number, count: number): RowSource {
  let toSkip = offset;
  let toGive = count;
  return async () => {
    while (toGive > 0) {
      const rows = await input();
      if (!rows) break;
      const wanted = toSkip === 0 && rows.length <= toGive ? rows : rows.slice(toSkip, toSkip + toGive);
      toSkip = Math.max(0, toSkip - rows.length);
      toGive -= wanted.length;
      if (wanted.length > 0) return wanted;
    }
    return undefined;
  };
}
