import type { TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { Delete, TableSource, Update } from '../parser/index.js';
import { tableSource } from '../planner/bind/source.js';
import { type Nesting, planTargetRows, tableScope, usesKey } from '../planner/index.js';
import { keyLookupOf } from './key-lookup.js';
import type { ModifyPlan } from './plan.js';
import { planReturning } from './returning.js';
import { RowUpdate } from './row-update.js';

/** For one stored table, and no subqueries. */
export function planModify(
  statement: Update | Delete,
  { alias, hints }: TableSource,
  table: TableDef,
  nesting: Nesting,
): ModifyPlan {
  const { context } = nesting;
  const { kind, ignore, where, orderBy, limit } = statement;
  const scope = (place: string) => tableScope(table, alias, context, place);
  const update =
    kind === 'update' ? new RowUpdate(table, statement.assignments, scope('SET'), scope('SELECT')) : undefined;
  const locking = { mode: 'exclusive', semiConsistent: kind === 'update' } as const;
  const query = planTargetRows(
    { table, alias, hints, where, orderBy, limit, locking, changedColumns: update?.changedColumns },
    context,
  );
  const lookup = keyLookupOf(query);
  return {
    kind,
    layout: layoutOf(table),
    ignore,
    query,
    lookup,
    update,
    returning:
      kind === 'delete' && statement.returning
        ? planReturning(statement.returning, tableSource(table, alias ?? table.name, [], undefined), nesting)
        : undefined,
    subqueries: nesting.findings.subqueries,
    rowByRow: nesting.context.callsUseTables,
    isSafe: limit !== undefined || usesKey(query),
  };
}
