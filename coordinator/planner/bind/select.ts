/** Turns a SELECT into the plan that does what it says, step by step. Making that fast is left to the rules. */

import { errors } from '../../../shared/errors/index.js';
import { type Expr, forClient, isVolatile } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { TableDef } from '../../catalog/index.js';
import type { Expression, Limit, LockClause, OrderItem, Select } from '../../parser/index.js';
import { subexpressions, windowKeys } from '../../parser/index.js';
import type { Locking } from '../../transaction/api.js';
import type { PlanContext } from '../context.js';
import { type BindContext, bindCondition, bindExpression, constantScope } from '../expression/index.js';
import type { PlanNode, QueryPlan, RowLimit } from '../plan.js';
import { involvesDistance } from '../search/distance.js';
import { withWindowKey } from '../search/repeated-key.js';
import { withCommonTables } from './common-tables.js';
import { ExprMap } from './expr-map.js';
import { bindFrom, type FromOptions } from './from.js';
import { relevanceOrder } from './match.js';
import { SelectNames, sourceScope } from './names.js';
import { type Nesting, outermost } from './nesting.js';
import { asKey, type Ordering, Pipeline } from './pipeline.js';
import { type Output, resultColumn } from './select-list.js';
import type { Source, SourceColumn } from './source.js';
import { limitWithTies } from './ties.js';
import { Windows } from './windows.js';

export interface SelectOptions {
  /** The statement writes to this table. If the query reads it too, it reads everything before it gives a row. */
  readonly written?: TableDef;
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

/** One query, at any depth. */
export interface BoundQuery {
  /** Its rows hold just `values`. */
  readonly node: PlanNode;
  readonly outputs: readonly Output[];
  readonly values: readonly Expr[];
  /** It only joins, filters and computes, so that each of its rows stands for a row of each of its tables. */
  readonly mergeable: boolean;
  /** `where` and the expressions of `outputs` read the rows of this. */
  readonly from: Source;
  readonly where: Expr | undefined;
}

/** What it takes over from the query around it applies only if it is mergeable. */
export interface QueryOptions extends Pick<FromOptions, 'locking' | 'writable' | 'outer'> {
  /** ORDER BY counts even without a LIMIT. Inside another query it does not, as in MariaDB. */
  readonly ordered?: boolean | undefined;
  /** An ORDER BY by a vector distance counts all the same, since the LIMIT of a search may stand outside. */
  readonly orderedIfSearch?: boolean | undefined;
  /** The values go to a client, so a TIMESTAMP is in the session's zone. */
  readonly sent?: boolean;
}

export function bindSelect(select: Select, context: PlanContext, options: SelectOptions): QueryPlan {
  const nesting = outermost(context, options.locking);
  if (select.countsRows && select.limit?.withTies)
    throw errors.notSupported('SQL_CALC_FOUND_ROWS with FETCH … WITH TIES');
  const { node, outputs, values } = bindQuery(select.countsRows ? { ...select, limit: undefined } : select, nesting, {
    ordered: true,
    sent: !options.stored,
  });
  const { tables, warnings } = nesting.findings;
  return {
    root: options.written && tables.has(options.written) ? { kind: 'buffer', input: node } : node,
    columns: outputs.map((output, i) => resultColumn(output, values[i]!)),
    tables: [...tables],
    limited: select.limit !== undefined,
    countedLimit: select.countsRows ? bindLimit(select.limit, context) : undefined,
    warnings,
    subqueries: [],
  };
}

export function bindQuery(select: Select, nesting: Nesting, options: QueryOptions = {}): BoundQuery {
  if (!select.with) return bindClauses(select, nesting, options);
  return withCommonTables(select.with, nesting, (inner) => bindClauses(select, inner, options));
}

function bindClauses(select: Select, nesting: Nesting, options: QueryOptions): BoundQuery {
  if (select.groupBy.length + select.orderBy.length > limits.columnsPerResult) throw errors.tooManyColumns();
  const { context } = nesting;
  const aggregated = usesAggregates(select, context);
  const mergeable = isMergeable(select) && !aggregated;
  const locking = select.lock ? lockingOf(select.lock) : (mergeable && options.locking) || nesting.locking;
  if (select.from?.kind === 'compound') checkCompoundOrder(select.orderBy, context);
  const source = bindFrom(select.from, nesting, {
    locking,
    straight: select.straight,
    ordered:
      (select.from?.kind === 'table' || select.from?.kind === 'derived') &&
      select.orderBy.length === 0 &&
      (options.ordered || select.limit !== undefined),
    writable: mergeable && options.writable,
    outer: options.outer,
  });
  if (select.rollup && select.orderBy.length > 0) throw errors.wrongUsage('CUBE/ROLLUP', 'ORDER BY');
  const windows = new Windows(select, source.columns.length + limits.columnsPerResult);
  const names = new SelectNames(source, nesting, select.rollup || (aggregated && select.groupBy.length === 0), windows);
  const pipeline = new Pipeline(source);

  names.selectList(select.items);
  nesting.spelling?.items(select.items, names.outputs, source, nesting.block.role !== 'SUBQUERY');
  const where = select.where && bindCondition(select.where, sourceScope(source, nesting, 'WHERE'));
  if (where) pipeline.filter(where);
  const clauses: Clauses = {
    values: names.outputs.map((output) => output.expr),
    groupBy: select.groupBy.map(({ expression, descending }) => ({ expr: names.groupKey(expression), descending })),
    having: select.having && names.having(select.having),
    orderBy: select.orderBy.map(({ expression, descending }) => ({ expr: names.orderKey(expression), descending })),
  };
  const { groupBy, having, orderBy } = clauses;
  const values = select.distinct ? clauses.values.map(asKey) : clauses.values;
  // Only now is it known: an aggregate may be written in a subquery, and yet belong to this query.
  const oneGroup = groupBy.length === 0 && names.calls.length > 0;
  const isSearch = options.orderedIfSearch && orderBy.some(({ expr }) => involvesDistance(expr));
  const written = options.ordered || select.limit || isSearch ? withWindowKey(orderBy, windows.groups, context) : [];
  const isRanked = (options.ordered || select.limit) && !select.distinct && groupBy.length === 0;
  const asked = orderBy.length > 0 ? written : isRanked ? relevanceOrder(where) : groupBy;
  const order = oneGroup || select.rollup ? [] : asked;

  if (oneGroup || groupBy.length > 0) {
    if (context.settings.sqlMode.has('ONLY_FULL_GROUP_BY')) checkFullyGrouped(clauses, source);
    const keys = groupBy.map(({ expr }) => asKey(expr));
    const readLater = [
      ...values,
      ...(having ? [having] : []),
      ...order.map(({ expr }) => asKey(expr)),
      ...windows.inputs,
    ];
    const carried = columnsOutside(keys, readLater, source).map((column) => column.expr);
    pipeline.aggregate(
      keys,
      carried,
      names.calls,
      names.results,
      select.rollup ? groupBy.map(({ descending }) => descending) : undefined,
    );
  }
  const reused = [...names.reused].filter(isVolatile);
  pipeline.compute(reused.filter((expr) => !windows.occurIn(expr)));
  if (having) pipeline.filter(having);
  for (const group of windows.groups) pipeline.window(group);
  pipeline.compute(reused);
  if (select.distinct) pipeline.distinct(values, order);
  const limit = bindLimit(select.limit, context);
  if (limit && select.limit?.withTies) {
    if (orderBy.length === 0) throw errors.tiesNeedOrder();
    limitWithTies(pipeline, windows.rankBy(order), limit, context);
  } else {
    pipeline.sort(order);
    pipeline.limit(limit);
  }
  const finals = options.sent ? values.map((value) => forClient(value)) : values;
  pipeline.project(finals);

  return {
    node: pipeline.node,
    outputs: names.outputs,
    values: finals,
    mergeable: mergeable && !oneGroup,
    from: source,
    where,
  };
}

/** The tables of a query's FROM, unless it groups its rows or removes duplicates. */
export function ungroupedSource(select: Select, context: PlanContext): Source | undefined {
  if (!isMergeable({ ...select, limit: undefined, having: undefined }) || usesAggregates(select, context))
    return undefined;
  const bind = (nesting: Nesting) => bindFrom(select.from, nesting, { locking: undefined });
  return select.with ? withCommonTables(select.with, outermost(context), bind) : bind(outermost(context));
}

export function bindLimit(limit: Limit | undefined, context: BindContext): RowLimit | undefined {
  const bind = (operand: Limit['count']) => bindExpression(operand, constantScope(context, 'LIMIT'));
  return limit && { count: bind(limit.count), offset: limit.offset && bind(limit.offset) };
}

function lockingOf({ mode, waitSeconds, skipLocked }: LockClause): Locking {
  return { mode, waitMs: waitSeconds === undefined ? undefined : waitSeconds * 1000, skipLocked };
}

/** As far as its clauses show: it must also have no aggregate. */
function isMergeable({ from, distinct, items, groupBy, having, orderBy, limit }: Select): boolean {
  if ([...items, ...orderBy].some((item) => 'expression' in item && contains(item.expression, 'window'))) return false;
  const readsTables = from !== undefined && from.kind !== 'compound' && from.kind !== 'values';
  return readsTables && !distinct && groupBy.length === 0 && !having && !limit;
}

function checkCompoundOrder(orderBy: readonly OrderItem[], context: BindContext): void {
  for (const [position, { expression }] of orderBy.entries()) {
    if (hasAggregate(expression, context)) throw errors.aggregateOrdersUnion(position + 1);
    const table = expression.kind === 'column' ? expression.table : undefined;
    if (table !== undefined) throw errors.tableOrdersUnion(table);
  }
}

function contains(expression: Expression, kind: Expression['kind']): boolean {
  return expression.kind === kind || subexpressions(expression).some((part) => contains(part, kind));
}

function hasAggregate(expression: Expression, context: BindContext): boolean {
  if (expression.kind === 'aggregate') return true;
  if (expression.kind === 'storedCall' && context.isStoredAggregate?.(expression)) return true;
  return subexpressions(expression).some((part) => hasAggregate(part, context));
}

function usesAggregates({ items, having, windows = [], orderBy }: Select, context: BindContext): boolean {
  const aggregates = (expression: Expression) => hasAggregate(expression, context);
  return (
    windows.flatMap(windowKeys).some(aggregates) ||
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
