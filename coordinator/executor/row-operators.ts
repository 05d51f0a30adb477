/** Operators that look at one row at a time. */
import {
  compile,
  compileAsync,
  compileCondition,
  type Expr,
  isAsynchronous,
  isTrue,
  type SessionContext,
} from '../../shared/expression/index.js';
import { identityBytes } from '../../shared/plan/grouping.js';
import { BATCH_BYTES, rowBytes } from '../../shared/plan/row-size.js';
import { rowGroupKey } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import type { Operator, RowSource, Run } from './operator.js';

/** Gives the row to pass on, or undefined to drop it. Only a step with an asynchronous expression makes a promise. */
type Step = (row: Row, context: SessionContext) => Row | undefined | Promise<Row | undefined>;

export function filterOperator(input: Operator, condition: Expr): Operator {
  const step = filterStep(condition);
  return (run) => stepThrough(input(run), step, run);
}

function filterStep(condition: Expr): Step {
  if (isAsynchronous(condition)) {
    const evaluate = compileAsync(condition);
    return async (row, context) => (isTrue(await evaluate(row, context)) ? row : undefined);
  }
  const passes = compileCondition(condition);
  return (row, context) => (passes(row, context) ? row : undefined);
}

export function projectOperator(input: Operator, outputs: readonly Expr[]): Operator {
  const step = projectStep(outputs);
  return (run) => stepThrough(input(run), step, run);
}

/** Outputs are evaluated from left to right, which assignments to variables rely on. */
function projectStep(outputs: readonly Expr[]): Step {
  if (outputs.some(isAsynchronous)) {
    const evaluators = outputs.map((output) => compileAsync(output));
    return async (row, context) => {
      const values: Row = [];
      for (const evaluate of evaluators) values.push(await evaluate(row, context));
      return values;
    };
  }
  const evaluators = outputs.map((output) => compile(output));
  return (row, context) => evaluators.map((evaluate) => evaluate(row, context));
}

export function distinctOperator(input: Operator, keys: readonly Expr[]): Operator {
  const identify = rowGroupKey(keys.map((key) => key.type));
  return (run) => {
    const seen = new Set<unknown>();
    const step: Step = (row) => {
      const identity = identify(row);
      if (seen.has(identity)) return undefined;
      run.hold(identityBytes(identity));
      seen.add(identity);
      return row;
    };
    return stepThrough(input(run), step, run);
  };
}

/** A step may make a row far larger or take far longer than its input suggests, so both are checked row by row. */
function stepThrough(input: RowSource, step: Step, run: Run): RowSource {
  let rows: Row[] | undefined = [];
  let position = 0;
  return async () => {
    const batch: Row[] = [];
    let bytes = 0;
    while (rows && bytes < BATCH_BYTES) {
      if (position === rows.length) {
        if (batch.length > 0) break;
        rows = await input();
        position = 0;
        continue;
      }
      if (run.due()) await run.rest();
      const outcome = step(rows[position++]!, run.context);
      const row = outcome instanceof Promise ? await outcome : outcome;
      if (!row) continue;
      batch.push(row);
      bytes += rowBytes(row);
    }
    return batch.length > 0 ? batch : undefined;
  };
}
