import { errors } from '../../shared/errors/index.js';
import type { Row } from '../../shared/values/types.js';
import { type Execution, runQuery } from '../executor/index.js';
import type { Target } from '../parser/index.js';
import type { QueryPlan } from '../planner/index.js';
import { assignTarget, typedRow, wholeRowTarget } from '../routines/targets.js';
import type { StatementContext } from './context.js';

/** Whether all the columns go into one row variable. */
export function takesRow(targets: readonly Target[], { frame }: StatementContext): boolean {
  return wholeRowTarget(targets, frame) !== undefined;
}

/** SELECT … INTO variables. Returns how many rows there were. As in MariaDB, the first is stored even if there is a second. */
export async function selectInto(
  targets: readonly Target[],
  query: QueryPlan,
  execution: Execution,
  context: StatementContext,
): Promise<number> {
  let isStored = false;
  const store = (row: Row) => {
    if (isStored) throw errors.severalRowsInto();
    isStored = true;
    const values = typedRow(row, query.columns);
    if (takesRow(targets, context)) assignTarget(targets[0]!, values, context);
    else for (const [i, target] of targets.entries()) assignTarget(target, values[i]!, context);
  };
  const count = await runQuery(query, execution, (rows) => void rows.forEach(store), 2);
  if (count === 0) context.warn(errors.noRowInto());
  return count;
}
