/** Turns a SELECT into the plan that does what it says, step by step. Making that fast is left to the rules. */
import { errors } from '../../../shared/errors/index.js';
import { constant, type Expr, forClient, isVolatile, parameter } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { Expression, Limit, LockClause, Select } from '../../parser/index.js';
import { subexpressions } from '../../parser/index.js';
import type { Locking } from '../../transaction/api.js';
import type { PlanContext } from '../context.js';
import { type BindContext, bindCondition } from '../expression/index.js';
import { type QueryPlan, type RowLimit, scansOf } from '../plan.js';
import { ExprMap } from './expr-map.js';
import { SelectNames, sourceScope } from './names.js';
import { asKey, type Ordering, Pipeline } from './pipeline.js';
import { resultColumn } from './select-list.js';
import { bindSource, type Source, type SourceColumn } from './source.js';

export interface SelectOptions {
  /** Read everything before giving the first row, because the statement writes to a table that it reads. */
  readonly buffered?: boolean;
  /** The rows go into a table, so a TIMESTAMP stays in UTC. */
  readonly stored?: boolean;
  /** For a SELECT with no locking clause of its own. */
  readonly locking?: Locking | undefined;
}

/** A SELECT's clauses after FROM and WHERE, bound. */
interface Clauses {
  readonly values: readonly Expr[];
  readonly groupBy: readonly Ordering[];
  readonly having: Expr | undefined;
  readonly orderBy: readonly Ordering[];
}

export function bindSelect(select: Select, context: PlanContext, options: SelectOptions): QueryPlan {
  if (select.groupBy.length + select.orderBy.length > limits.columnsPerResult) throw errors.tooManyColumns();
  const source = bindSource(select.from, select.lock ? lockingOf(select.lock) : options.locking, context);
  const oneGroup = select.groupBy.length === 0 && usesAggregates(select);
  const names = new SelectNames(source, context, oneGroup);
  const pipeline = new Pipeline(source);

  names.selectList(select.items);
  if (select.where) pipeline.filter(bindCondition(select.where, sourceScope(source, context, 'WHERE')));
  const clauses: Clauses = {
    values: names.outputs.map((output) => output.expr),
    groupBy: select.groupBy.map(({ expression, descending }) => ({ expr: names.groupKey(expression), descending })),
    having: select.having && names.having(select.having),
    orderBy: select.orderBy.map(({ expression, descending }) => ({ expr: names.orderKey(expression), descending })),
  };
  const { groupBy, having, orderBy } = clauses;
  const values = select.distinct ? clauses.values.map(asKey) : clauses.values;
  const order = oneGroup ? [] : orderBy.length > 0 ? orderBy : groupBy;

  if (oneGroup || groupBy.length > 0) {
    if (context.settings.sqlMode.has('ONLY_FULL_GROUP_BY')) checkFullyGrouped(clauses, source);
    const keys = groupBy.map(({ expr }) => asKey(expr));
    const readLater = [...values, ...(having ? [having] : []), ...order.map(({ expr }) => asKey(expr))];
    const carried = columnsOutside(keys, readLater, source).map((column) => column.expr);
    pipeline.aggregate(keys, carried, names.calls, names.results);
  }
  pipeline.compute([...names.reused].filter(isVolatile));
  if (having) pipeline.filter(having);
  if (select.distinct) pipeline.distinct(values, order);
  pipeline.sort(order);
  pipeline.limit(bindLimit(select.limit, context));
  const finals = options.stored ? values : values.map((value) => forClient(value));
  pipeline.project(finals);

  return {
    root: options.buffered ? { kind: 'buffer', input: pipeline.node } : pipeline.node,
    columns: names.outputs.map((output, i) => resultColumn(output, finals[i]!)),
    tables: scansOf(source.node).map((scan) => scan.table),
    limited: select.limit !== undefined,
    warnings: names.warnings,
  };
}

export function bindLimit(limit: Limit | undefined, context: BindContext): RowLimit | undefined {
  const bind = (operand: Limit['count']) =>
    operand.kind === 'literal'
      ? constant(operand.value, operand.type)
      : parameter(operand.index, context.parameterType(operand.index));
  return limit && { count: bind(limit.count), offset: limit.offset && bind(limit.offset) };
}

function lockingOf({ mode, waitSeconds, skipLocked }: LockClause): Locking {
  return { mode, waitMs: waitSeconds === undefined ? undefined : waitSeconds * 1000, skipLocked };
}

function usesAggregates({ items, having, orderBy }: Select): boolean {
  const aggregates = (expression: Expression): boolean =>
    expression.kind === 'aggregate' || subexpressions(expression).some(aggregates);
  return (
    items.some((item) => item.kind === 'expression' && aggregates(item.expression)) ||
    (having !== undefined && aggregates(having)) ||
    orderBy.some((item) => aggregates(item.expression))
  );
}

/** The columns of FROM that the expressions read, other than inside one of the keys. */
function columnsOutside(keys: readonly Expr[], exprs: readonly Expr[], source: Source): SourceColumn[] {
  const grouped = new ExprMap<true>();
  for (const key of keys) grouped.add(key, true);
  const found = new Set<SourceColumn>();
  const visit = (expr: Expr): void => {
    if (grouped.get(expr)) return;
    const column = source.columnOf(expr);
    if (column) found.add(column);
    if (expr.kind === 'call') expr.args.forEach(visit);
  };
  exprs.forEach(visit);
  return [...found];
}

/** ONLY_FULL_GROUP_BY. As in MariaDB, ORDER BY is exempt when there is a GROUP BY. */
function checkFullyGrouped({ values, groupBy, having, orderBy }: Clauses, source: Source): void {
  const keys = groupBy.map(({ expr }) => expr);
  const ordering = keys.length > 0 ? [] : orderBy.map(({ expr }) => expr);
  const [stray] = columnsOutside(keys, [...values, ...(having ? [having] : []), ...ordering], source);
  if (!stray) return;
  const { database, tableAlias, column } = stray.origin;
  throw keys.length > 0 ? errors.notInGroupBy(`${database}.${tableAlias}.${column}`) : errors.ungroupedColumns();
}
