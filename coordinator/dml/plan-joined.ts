/** Plans an UPDATE or DELETE that involves joins, views or subqueries. */
import { errors } from '../../shared/errors/index.js';
import { columnsUsed, compileAsync, conjunction, type Expr, isAsynchronous } from '../../shared/expression/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { Assignment, Delete, TableName, Update } from '../parser/index.js';
import { bindJoinedRows, holdsSlot } from '../planner/bind/joined-target.js';
import { sourceScope } from '../planner/bind/names.js';
import type { Nesting } from '../planner/bind/nesting.js';
import type { NamedTable, Source, StoredRows } from '../planner/bind/source.js';
import type { Scope } from '../planner/expression/index.js';
import { usesKey } from '../planner/index.js';
import { optimize } from '../planner/rules/index.js';
import { isRepeatable, subqueriesIn } from '../planner/subquery.js';
import type { JoinedPlan, JoinedTarget } from './plan.js';
import { planReturning } from './returning.js';
import { RowUpdate } from './row-update.js';

/** Rows of a stored table that the statement changes, and the table or view of FROM through which it does. */
interface Target {
  readonly named: NamedTable;
  readonly rows: StoredRows;
  readonly assignments: Assignment[];
}

export function planJoined(statement: Update | Delete, source: Source, nesting: Nesting): JoinedPlan {
  const { kind, ignore } = statement;
  const found = kind === 'update' ? updatedTables(statement, source, nesting) : deletedTables(statement.tables, source);
  for (const { rows } of found) rows.authorize([kind === 'update' ? 'UPDATE' : 'DELETE']);

  const wanted = new Set<number>();
  const targets = found.map((target) => planTarget(target, source, nesting, wanted));
  const returning = kind === 'delete' ? planReturning(statement.returning, source, nesting) : undefined;
  const stored = found.map(({ rows }) => rows);
  const subqueries = [...nesting.findings.subqueries];
  const query = optimize(bindJoinedRows(statement, source, stored, wanted, nesting));
  const isSafe = query.limited || usesKey(query);
  return { kind, ignore, layout: targets[0]!.layout, returning, query, targets, isSafe, subqueries };
}

function updatedTables({ assignments }: Update, source: Source, nesting: Nesting): Target[] {
  const scope = sourceScope(source, nesting.context, 'SET');
  const targets = new Map<StoredRows, Target>();
  for (const assignment of assignments) {
    const expr = scope.column(assignment.column);
    const column = source.find(assignment.column, 'SET')!;
    const named = source.tables.find(({ columns }) => columns.includes(column))!;
    if (named.stored.length === 0) throw errors.notUpdatable(named.alias, 'UPDATE');
    const rows = named.stored.find((each) => expr.kind === 'column' && holdsSlot(each, expr.slot));
    if (!rows) throw errors.columnNotUpdatable(column.origin.column);
    if (named.stored.some((other) => other !== rows && targets.has(other))) {
      throw errors.updateOfJoinView(named.database, named.view!.name);
    }
    const target = targets.get(rows) ?? { named, rows, assignments: [] };
    target.assignments.push(assignment);
    targets.set(rows, target);
  }
  return [...targets.values()];
}

/** Without a list, the statement has one table. */
function deletedTables(listed: readonly TableName[] | undefined, source: Source): Target[] {
  const tables = listed?.map((name) => {
    const [named] = source.tablesNamed(name);
    if (!named) throw errors.unknownTableIn(name.name, 'MULTI DELETE');
    return named;
  });
  return (tables ?? source.tables).map((named, position) => {
    if (tables && tables.indexOf(named) < position) throw errors.tableNamedTwice(named.alias);
    const [rows] = named.stored;
    if (!rows) throw errors.notUpdatable(named.alias, 'DELETE');
    if (named.view?.joins) throw errors.deleteFromJoinView(named.database, named.view.name);
    return { named, rows, assignments: [] };
  });
}

/** Adds to `wanted` the slots of the joined row that its assignments read. */
function planTarget(
  { named, rows, assignments }: Target,
  joined: Source,
  nesting: Nesting,
  wanted: Set<number>,
): JoinedTarget {
  const { table } = rows.scan;
  const common = { layout: layoutOf(table), start: rows.start };
  if (assignments.length === 0) return { ...common, update: undefined, check: undefined, prefetches: [] };

  const source = joined.afterOwnRow(rows);
  const bound: Expr[] = [];
  const values = noting(sourceScope(source, nesting, 'SELECT'), bound);
  const update = new RowUpdate(table, assignments, sourceScope(source, nesting.context, 'SET'), values);
  const { view } = source.tables[joined.tables.indexOf(named)]!;
  for (const expr of [...bound, ...(view?.checks ?? [])]) {
    for (const slot of columnsUsed(expr)) wanted.add(slot - table.columns.length);
  }
  const correlated = subqueriesIn(bound).filter((call) => isAsynchronous(call) && isRepeatable(call));
  return { ...common, update, check: viewCheck(named.database, view), prefetches: correlated.map(compileAsync) };
}

/** WITH CHECK OPTION. */
export function viewCheck(database: string, view: NamedTable['view']): JoinedTarget['check'] {
  if (!view || view.checks.length === 0) return undefined;
  return {
    passes: compileAsync(conjunction(view.checks)),
    failure: () => errors.checkOptionFailed(database, view.name),
  };
}

/** The same scope, which adds to `bound` every column and subquery that it gives. */
function noting(scope: Scope, bound: Expr[]): Scope {
  const note = (expr: Expr) => {
    bound.push(expr);
    return expr;
  };
  const subqueries = scope.subqueries!;
  return {
    ...scope,
    column: (reference) => note(scope.column(reference)),
    subqueries: {
      row: (query) => subqueries.row(query).map(note),
      exists: (query) => note(subqueries.exists(query)),
      settled: (expr) => note(subqueries.settled(expr)),
      quantified: (operands, syntax) => note(subqueries.quantified(operands, syntax)),
    },
  };
}
