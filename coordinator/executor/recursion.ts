/** Recursive common tables. Each round reads the rows that the one before found, until a round finds none. */
import { errors, type Level, type SqlError } from '../../shared/errors/index.js';
import { identityBytes } from '../../shared/plan/grouping.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import { type GroupKey, rowGroupKey } from '../../shared/values/compare.js';
import { storer } from '../../shared/values/store.js';
import type { Row } from '../../shared/values/types.js';
import type { NodeOf } from '../planner/plan.js';
import { generatedSource, type Operator, type Run } from './operator.js';
import { stepThrough } from './row-operators.js';

/** Rows are given as they are found, so a LIMIT above ends the recursion. */
export function recursiveOperator(inputs: readonly Operator[], node: NodeOf<'recursive'>): Operator {
  const { columns, names, distinct, strict } = node;
  const identify = rowGroupKey(columns.map(({ type }) => type));
  // The anchor has fixed the types, so later rows are stored as they would be in a table's columns.
  const members = [columns, ...node.found].map((values, position) => ({
    input: inputs[position]!,
    stores: values.map(({ type }, slot) =>
      storer(type, columns[slot]!.type, { database: '', table: node.name, column: names[slot]! }),
    ),
  }));

  async function* rows(run: Run) {
    const { context } = run;
    const maxRounds = Number(context.systemVariable('max_recursive_iterations', undefined));
    const seen = new Set<GroupKey>();
    const storing = {
      strict,
      rowNumber: 0,
      noZeroDate: false,
      noZeroInDate: false,
      timeZone: context.timeZone,
      warn(condition: SqlError, level: Level = 'Warning') {
        if (strict && level === 'Warning') throw condition;
        context.warn(condition, level);
      },
    };
    const isNew = (row: Row) => {
      const identity = identify(row);
      if (seen.has(identity)) return false;
      run.hold(identityBytes(identity));
      seen.add(identity);
      return true;
    };

    let previous: Run | undefined;
    let working: Row[] = [];
    for (let round = 0; round === 0 || working.length > 0; round++) {
      if (round > maxRounds) return context.warn(errors.tooManyIterations(maxRounds));
      const current = run.child(context, working);
      const found: Row[] = [];
      for (const { input, stores } of round === 0 ? members.slice(0, 1) : members.slice(1)) {
        const keep = (row: Row) => {
          storing.rowNumber++;
          const stored = stores.map((store, slot) => (row[slot] === null ? null : store(row[slot]!, storing)));
          if (distinct && !isNew(stored)) return undefined;
          current.hold(rowBytes(stored));
          found.push(stored);
          return stored.slice();
        };
        const source = stepThrough(input(current), keep, current);
        for (let batch = await source(); batch; batch = await source()) yield batch;
      }
      previous?.release();
      previous = current;
      working = found;
    }
  }
  return (run) => generatedSource(rows(run));
}
