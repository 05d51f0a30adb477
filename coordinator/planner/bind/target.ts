/** The reading half of a write: the rows that UPDATE or DELETE will change, and the names that its clauses may use. */
import { errors } from '../../../shared/errors/index.js';
import { type Expr, forClient } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { TableDef } from '../../catalog/index.js';
import { layoutOf } from '../../catalog/layout.js';
import type { Expression, IndexHint, Limit, OrderItem, SelectItem } from '../../parser/index.js';
import type { ResultColumn } from '../../session/api.js';
import type { Locking } from '../../transaction/api.js';
import { type BindContext, bindCondition, bindExpression, type Scope } from '../expression/index.js';
import { type PlanNode, type QueryPlan, scansOf } from '../plan.js';
import { sourceScope } from './names.js';
import type { Nesting } from './nesting.js';
import { Pipeline } from './pipeline.js';
import { bindLimit } from './select.js';
import { bindSelectList, resultColumn } from './select-list.js';
import { Source, tableSource } from './source.js';

export interface TargetQuery {
  readonly table: TableDef;
  readonly alias?: string | undefined;
  readonly hints?: readonly IndexHint[] | undefined;
  readonly where?: Expression | undefined;
  readonly orderBy?: readonly OrderItem[] | undefined;
  readonly limit?: Limit | undefined;
  readonly locking: Locking | undefined;
  /** The positions of the columns that the statement may change. */
  readonly changedColumns?: readonly number[] | undefined;
}

export function bindTarget(target: TargetQuery, context: BindContext): QueryPlan {
  const { table, alias = table.name, hints = [], where, orderBy = [], limit, locking } = target;
  if (orderBy.length > limits.columnsPerResult) throw errors.tooManyColumns();
  const source = tableSource(table, alias, hints, locking);
  const pipeline = new Pipeline(source);
  if (where) pipeline.filter(bindCondition(where, sourceScope(source, context, 'WHERE')));
  const scope = sourceScope(source, context, 'ORDER BY');
  pipeline.sort(orderBy.map(({ expression, descending }) => ({ expr: bindExpression(expression, scope), descending })));
  pipeline.limit(bindLimit(limit, context));
  pipeline.project(source.columns.map((each) => each.expr));
  return { ...wholeRowPlan(table, pipeline.node), limited: limit !== undefined };
}

export function wholeRowPlan(table: TableDef, root: PlanNode): QueryPlan {
  const columns = table.columns.map(({ name, type, nullable }) => ({ label: name, type, nullable }));
  return { root, columns, tables: [table], limited: false, warnings: [], subqueries: [] };
}

/** Whether changing these columns could move a row ahead of a scan that is still running, to be met again. */
export function mayMeetOwnWrites(root: PlanNode, changedColumns: readonly number[]): boolean {
  return scansOf(root).some(({ table, access }) =>
    [...access.index.parts, ...layoutOf(table).primary.parts].some((part) => changedColumns.includes(part.position)),
  );
}

/** A scope in which each column of the table is the slot at its position. `place` names the clause in errors. */
export function tableScope(table: TableDef, alias: string | undefined, context: BindContext, place: string): Scope {
  return sourceScope(tableSource(table, alias ?? table.name, [], undefined), context, place);
}

/** A scope with no columns, in which subqueries may stand. */
export function subqueryScope(nesting: Nesting, place: string): Scope {
  return sourceScope(new Source({ kind: 'singleRow' }, []), nesting, place);
}

/** Binds a RETURNING list against whole rows of the table that is written. */
export function bindReturning(
  items: readonly SelectItem[],
  source: Source,
  nesting: Nesting,
): { columns: ResultColumn[]; values: Expr[] } {
  const outputs = bindSelectList(items, source, sourceScope(source, nesting, 'RETURNING'));
  const values = outputs.map(({ expr }) => forClient(expr));
  return { columns: outputs.map((output, i) => resultColumn(output, values[i]!)), values };
}
