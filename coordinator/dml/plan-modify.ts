import type { TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { Delete, Update } from '../parser/index.js';
import { type PlanContext, planTargetRows, tableScope, usesKey } from '../planner/index.js';
import { keyLookupOf } from './key-lookup.js';
import type { ModifyPlan } from './plan.js';
import { planReturning } from './returning.js';
import { RowUpdate } from './row-update.js';

export function planModify(statement: Update | Delete, table: TableDef, context: PlanContext): ModifyPlan {
  const { kind, ignore, where, orderBy, limit } = statement;
  const { alias, hints } = statement.target;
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
    returning: kind === 'delete' ? planReturning(statement.returning, table, alias, context) : undefined,
    isSafe: limit !== undefined || usesKey(query),
  };
}
