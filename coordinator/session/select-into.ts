import { errors } from '../../shared/errors/index.js';
import { column, compile, forUserVariable } from '../../shared/expression/index.js';
import type { Row } from '../../shared/values/types.js';
import { type Execution, runQuery } from '../executor/index.js';
import type { QueryPlan } from '../planner/index.js';
import type { StatementContext } from './context.js';

/** SELECT … INTO variables. Returns how many rows there were. As in MariaDB, the first is stored even if there is a second. */
export async function selectInto(
  names: readonly string[],
  query: QueryPlan,
  execution: Execution,
  context: StatementContext,
): Promise<number> {
  let isStored = false;
  const store = (row: Row) => {
    if (isStored) throw errors.severalRowsInto();
    isStored = true;
    for (const [slot, name] of names.entries()) {
      const value = forUserVariable(column(slot, query.columns[slot]!.type, true), context.settings);
      context.setUserVariable(name.toLowerCase(), { type: value.type, value: compile(value)(row, context) });
    }
  };
  const count = await runQuery(query, execution, (rows) => void rows.forEach(store), 2);
  if (count === 0) context.warn(errors.noRowInto());
  return count;
}
