import { spaceRange } from '../../shared/codec/keys.js';
import type { Fragment } from '../../shared/plan/fragment.js';
import type { TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import { runQuery } from '../executor/index.js';
import { selectOf } from '../parser/index.js';
import { planSelect } from '../planner/index.js';
import type { Transaction } from '../transaction/api.js';
import type { SchemaChange } from './schema-change.js';

/** Exact for a small table. */
export async function estimateRows(table: TableDef, transaction: Transaction): Promise<number> {
  const fragment = JSON.stringify({ kind: 'estimate', space: table.id } satisfies Fragment);
  const request = { fragment, parameters: [], keys: [], ranges: [spaceRange(table.id)], limit: 0, resume: '' };
  const { ref } = layoutOf(table);
  const pages = await Promise.all(transaction.partitions.map((partition) => transaction.read(partition, ref, request)));
  return pages.reduce((sum, { rows }) => sum + Number(rows[0]![0]), 0);
}

/** Counts the statement's snapshot on the data nodes, and holds nobody up. */
export async function countRows(table: TableDef, { transaction, context }: SchemaChange): Promise<number> {
  const expression = { kind: 'aggregate', name: 'count', distinct: false, args: [] } as const;
  const select = {
    ...selectOf([{ kind: 'expression', expression, alias: undefined, label: 'rows' }]),
    from: { kind: 'table', table, alias: undefined, hints: [] } as const,
  };
  const planning = Object.assign(context.planContext(), { resolveTable: () => table });
  const plan = planSelect(select, planning);
  let count = 0;
  await runQuery(plan, { transaction, context, efSearch: context.settings.efSearch }, ([row]) => {
    count = Number(row![0]);
    return undefined;
  });
  return count;
}
