import type { TableDef } from '../catalog/index.js';
import { runQuery } from '../executor/index.js';
import { selectOf } from '../parser/index.js';
import { planSelect } from '../planner/index.js';
import type { SchemaChange } from './schema-change.js';

/** Counts on the data nodes, with a locking read, so that it includes the rows committed while the statement waited. */
export async function countRows(table: TableDef, { transaction, context }: SchemaChange): Promise<number> {
  const expression = { kind: 'aggregate', name: 'count', distinct: false, args: [] } as const;
  const select = {
    ...selectOf([{ kind: 'expression', expression, alias: undefined, label: 'rows' }]),
    from: { kind: 'table', table, alias: undefined, hints: [] } as const,
  };
  const planning = Object.assign(context.planContext(), { resolveTable: () => table });
  const plan = planSelect(select, planning, { locking: { mode: 'shared' } });
  let count = 0;
  await runQuery(plan, { transaction, context, efSearch: context.settings.efSearch }, ([row]) => {
    count = Number(row![0]);
    return undefined;
  });
  return count;
}
