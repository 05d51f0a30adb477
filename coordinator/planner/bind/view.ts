/** A view in FROM. Its query is bound at each mention, as a derived table's is, and so sees its tables as they now are. */

import { errors, SqlError } from '../../../shared/errors/index.js';
import { constant, type Expr, isVolatile, isWaitingCall, rewrite } from '../../../shared/expression/index.js';
import { withoutPadding } from '../../../shared/expression/typing/padding.js';
import { plainName } from '../../accounts/index.js';
import { queryOf, type ViewDef } from '../../catalog/index.js';
import { isStoredCall, type Query, substituted, textLiteral } from '../../parser/index.js';
import { filtered } from '../plan.js';
import { sourceOfQuery } from './derived.js';
import type { FromOptions } from './from.js';
import { countExpansion, type Nesting, NO_COMMON_TABLES, nestedIn } from './nesting.js';
import { type BoundQuery, bindQuery } from './select.js';
import { type NamedTable, Source, type StoredRows } from './source.js';

const CHARS_PER_TOKEN = 4;

/** What these say of the tables behind a view is not for its users to know. */
const HIDDEN_ERRORS = [
  errors.noSuchTable,
  errors.unknownColumn,
  errors.unknownFunction,
  errors.noSuchKey,
  errors.tableAccessDenied,
  errors.routineAccessDenied,
];

export function viewSource(
  view: ViewDef,
  alias: string,
  mentioning: Nesting,
  options: FromOptions,
  authorize: StoredRows['authorize'],
): Source {
  const bound = bindView(view, mentioning, options);
  const source = sourceOfQuery(bound, alias, view.columnNames, view.database);
  const isComputed = bound.outputs.some(({ expr }) => withoutPadding(expr).kind !== 'column');
  if (!options.writable || !isUpdatable(bound) || (options.outer && isComputed)) return source;

  // The rows are those of its tables, and its columns are expressions over them.
  const { from, where, outputs } = bound;
  const columns = source.columns.map((column, i) => ({ ...column, expr: withoutPadding(outputs[i]!.expr) }));
  const stored = from.tables
    .flatMap((table) => table.stored)
    .map(
      (rows): StoredRows => ({
        ...rows,
        authorize(privileges) {
          authorize(privileges);
          hidingErrors(view, () => rows.authorize(privileges));
        },
      }),
    );
  const table: NamedTable = { alias, database: view.database, columns, stored, view: writtenView(view, bound) };
  return new Source(filtered(from.node, where ? [where] : []), from.columns, columns, [table]);
}

export function bindView(view: ViewDef, mentioning: Nesting, options: FromOptions): BoundQuery {
  const { database, name, security, definer, algorithm } = view;
  if (mentioning.views.includes(view)) throw errors.viewRecursion(database, name);
  countExpansion(mentioning, view.sql.length / CHARS_PER_TOKEN);
  const nesting: Nesting = {
    ...nestedIn(mentioning, 'DERIVED'),
    views: [...mentioning.views, view],
    commonTables: NO_COMMON_TABLES,
    spelling: undefined,
    resolveTable: (table, access) =>
      mentioning.resolveTable(table, { ...(security === 'DEFINER' && { definer }), ...access, view }),
  };
  const { locking, ordered, writable, outer } = options;
  const bound = hidingErrors(view, () =>
    bindQuery(queryToRun(view, nesting.views), nesting, { locking, ordered, writable, outer }),
  );
  return algorithm === 'TEMPTABLE' ? { ...bound, mergeable: false } : bound;
}

/**
 * The definer of the innermost of `views` that runs as its definer is who CURRENT_USER() is, and who calls functions.
 * The last of them is `view`.
 */
function queryToRun(view: ViewDef, views: readonly ViewDef[]): Query {
  const query = queryOf(view);
  const definer = views.findLast(({ security }) => security === 'DEFINER')?.definer;
  if (!definer || !/current_user|`\(/.test(view.sql)) return query;
  const currentUser = textLiteral(plainName(definer), 'utf8mb3_general_ci');
  const isCurrentUser = (node: object) =>
    'kind' in node && node.kind === 'call' && 'name' in node && node.name === 'current_user';
  return substituted(query, (node) => {
    if (isStoredCall(node)) return { ...node, definer };
    return isCurrentUser(node) ? currentUser : undefined;
  });
}

export function isUpdatable({ mergeable, from, outputs }: BoundQuery): boolean {
  return (
    mergeable &&
    from.tables.some(({ stored }) => stored.length > 0) &&
    !outputs.some(({ expr }) => isVolatile(withoutStoredCalls(expr)))
  );
}

function withoutStoredCalls(expr: Expr): Expr {
  return rewrite(expr, (node) => (isWaitingCall(node) ? constant(null, node.type) : undefined));
}

function writtenView({ name, check }: ViewDef, { from, where }: BoundQuery): NamedTable['view'] {
  const own: Expr[] = where ? [where] : [];
  const conditions = [...own, ...from.tables.flatMap(({ view }) => view?.conditions ?? [])];
  const joins = from.tables.length > 1 || from.tables.some(({ view }) => view?.joins);
  return { name, joins, conditions, checks: check === 'CASCADED' ? conditions : check === 'LOCAL' ? own : [] };
}

function hidingErrors<Result>({ database, name }: ViewDef, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const isHidden = error instanceof SqlError && HIDDEN_ERRORS.some(({ code }) => code === error.code);
    throw isHidden || errors.invalidView.is(error) ? errors.invalidView(database, name) : error;
  }
}
