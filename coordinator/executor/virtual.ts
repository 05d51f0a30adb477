import type { VirtualTable } from '../planner/virtual-table.js';
import { deferredSource, type Operator, sourceOf } from './operator.js';

export function virtualOperator(table: VirtualTable, wanted: ReadonlySet<number> | undefined): Operator {
  return (run) =>
    deferredSource(async () => {
      const rows = await table.rows(wanted);
      if (Array.isArray(rows)) return sourceOf(rows);
      return async () => {
        if (run.due()) await run.rest();
        return rows.next().value;
      };
    });
}
