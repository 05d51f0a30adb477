/** UNION ALL, INTERSECT ALL and EXCEPT ALL, and VALUES. The DISTINCT forms add a step that removes duplicates. */
import { compileAsync } from '../../shared/expression/index.js';
import { identityBytes } from '../../shared/plan/grouping.js';
import { type GroupKey, rowGroupKey } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import type { NodeOf } from '../planner/plan.js';
import { forEachRow, generatedSource, type Operator, type Run, sourceOf } from './operator.js';
import { stepThrough } from './row-operators.js';

/** Each input starts when the one before has ended. */
export function unionOperator(inputs: readonly Operator[]): Operator {
  async function* rows(run: Run) {
    for (const input of inputs) {
      if (run.due()) await run.rest();
      const source = input(run);
      for (let batch = await source(); batch; batch = await source()) yield batch;
    }
  }
  return (run) => generatedSource(rows(run));
}

/** Each right row cancels one equal left row. INTERSECT gives those that are cancelled, and EXCEPT the others. */
export function setOperator(left: Operator, right: Operator, { operator, columns }: NodeOf<'setOperation'>): Operator {
  const identify = rowGroupKey(columns.map(({ type }) => type));
  async function* rows(run: Run) {
    const counts = new Map<GroupKey, number>();
    await forEachRow(right(run), run, (row) => {
      const identity = identify(row);
      const count = counts.get(identity) ?? 0;
      if (count === 0) run.hold(identityBytes(identity));
      counts.set(identity, count + 1);
    });
    const step = (row: Row) => {
      const identity = identify(row);
      const count = counts.get(identity) ?? 0;
      if (count > 0) counts.set(identity, count - 1);
      return count > 0 === (operator === 'intersect') ? row : undefined;
    };
    const source = stepThrough(left(run), step, run);
    for (let batch = await source(); batch; batch = await source()) yield batch;
  }
  return (run) => generatedSource(rows(run));
}

export function valuesOperator({ rows }: NodeOf<'values'>): Operator {
  const evaluators = rows.map((row) => row.map((value) => compileAsync(value)));
  return (run) => {
    const step = async ([position]: Row) => {
      const values: Row = [];
      for (const evaluate of evaluators[position as number]!) values.push(await evaluate([], run.context));
      return values;
    };
    return stepThrough(sourceOf(rows.map((_, position) => [position])), step, run);
  };
}
