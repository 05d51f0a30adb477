import { CompiledGrouping, GroupTable } from '../../shared/plan/grouping.js';
import type { Row } from '../../shared/values/types.js';
import type { AggregateNode } from '../planner/plan.js';
import { BATCH_ROWS, deferredSource, type Operator, type RowSource, type Run } from './operator.js';

/** Groups rows, or merges the partial groups of data nodes, in a hash table. */
export function aggregateOperator(input: Operator, { grouping, merges }: AggregateNode): Operator {
  const compiled = new CompiledGrouping(grouping);
  return (run) => {
    const source = input(run);
    return deferredSource(async () => {
      const table = new GroupTable(compiled, run.context);
      for (let rows = await source(); rows; rows = await source()) {
        for (const row of rows) {
          if (run.due()) await run.rest();
          const bytesBefore = table.bytes;
          if (merges) table.addPartial(row);
          else table.addRow(row);
          run.hold(table.bytes - bytesBefore);
        }
      }
      if (table.size === 0 && grouping.keys.length === 0) table.addEmptyGroup();
      return finishedGroups(table, run);
    });
  };
}

function finishedGroups(table: GroupTable, run: Run): RowSource {
  const groups = table.groups();
  return async () => {
    const batch: Row[] = [];
    while (batch.length < BATCH_ROWS) {
      const { done, value: group } = groups.next();
      if (done) break;
      if (run.due()) await run.rest();
      batch.push(table.finish(group));
    }
    return batch.length > 0 ? batch : undefined;
  };
}
