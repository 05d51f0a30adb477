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
import { isRepeatable } from '../planner/subquery.js';
import { generatedSource, type Operator, type RowSource, type Run } from './operator.js';

/** Gives the row to pass on, or undefined to drop it. Only a step with an asynchronous expression makes a promise. */
type Step = (row: Row, context: SessionContext) => Row | undefined | Promise<Row | undefined>;

/** Says which of the rows pass. */
export type BatchTest = (rows: readonly Row[], run: Run) => Promise<boolean[]>;

/** How many rows have their subqueries evaluated at a time: by one operator, and by all of a statement together. */
const MAX_WINDOW_ROWS = 512;
const MAX_ROWS_IN_FLIGHT = 2048;
/** An operator starts with few, and goes on with as many as give about this much. */
const FIRST_WINDOW_ROWS = 16;
const WINDOW_BYTES = 16 * BATCH_BYTES;

export function filterOperator(input: Operator, condition: Expr): Operator {
  return stepOperator(input, filterStep(condition), [condition]);
}

export function compileBatchTest(condition: Expr): BatchTest {
  const step = filterStep(condition);
  const together = waitsForSubqueries([condition]);
  return async (rows, run) => {
    const passed: boolean[] = [];
    while (passed.length < rows.length) {
      if (run.due()) await run.rest();
      if (together) {
        for (const row of await stepTogether(rows, passed.length, MAX_WINDOW_ROWS, step, run))
          passed.push(row !== undefined);
      } else {
        const outcome = step(rows[passed.length]!, run.context);
        passed.push((outcome instanceof Promise ? await outcome : outcome) !== undefined);
      }
    }
    return passed;
  };
}

function stepOperator(input: Operator, step: Step, exprs: readonly Expr[]): Operator {
  if (!waitsForSubqueries(exprs)) return (run) => stepThrough(input(run), step, run);
  async function* batches(run: Run) {
    const source = input(run);
    let windowRows = FIRST_WINDOW_ROWS;
    for (let rows = await source(); rows; rows = await source()) {
      for (let start = 0; start < rows.length; ) {
        if (run.due()) await run.rest();
        const outcomes = await stepTogether(rows, start, windowRows, step, run);
        start += outcomes.length;
        const batch = outcomes.filter((row) => row !== undefined);
        const largest = batch.reduce((bytes, row) => Math.max(bytes, rowBytes(row)), 1);
        windowRows = Math.min(MAX_WINDOW_ROWS, Math.floor(WINDOW_BYTES / largest));
        if (batch.length > 0) yield batch;
      }
    }
  }
  return (run) => generatedSource(batches(run));
}

/** They wait for correlated subqueries and nothing else, so the order in which rows are evaluated cannot show. */
function waitsForSubqueries(exprs: readonly Expr[]): boolean {
  return exprs.some(isAsynchronous) && exprs.every(isRepeatable);
}

/** Takes up to `count` rows from `start` on, all at once, so that their lookups share requests. None is left running. */
async function stepTogether(
  rows: readonly Row[],
  start: number,
  count: number,
  step: Step,
  run: Run,
): Promise<(Row | undefined)[]> {
  const { root, context } = run;
  const room = Math.max(1, Math.min(count, MAX_ROWS_IN_FLIGHT - root.rowsInFlight));
  const window = rows.slice(start, start + room);
  root.rowsInFlight += window.length;
  const outcomes = await Promise.allSettled(window.map((row) => step(row, context)));
  root.rowsInFlight -= window.length;
  return outcomes.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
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
  return stepOperator(input, projectStep(outputs), outputs);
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
export function stepThrough(input: RowSource, step: Step, run: Run): RowSource {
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
