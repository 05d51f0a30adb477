/** CREATE, ALTER and DROP VIEW. */
import { errors } from '../../shared/errors/index.js';
import type { AccountReference } from './account-ast.js';
import { accountReference } from './account-clauses.js';
import type { OnExisting, Query, TableName } from './ast.js';
import type { Cursor } from './cursor.js';
import { ifExists, onExisting } from './definitions.js';
import { words } from './keywords.js';
import { columnNames, query } from './queries.js';

export interface DefineView {
  readonly kind: 'defineView';
  readonly view: TableName;
  /** ALTER VIEW has `alter`: the view must exist, and keeps whichever of the next three are not given. */
  readonly onExisting: OnExisting | 'alter';
  readonly algorithm: 'UNDEFINED' | 'MERGE' | 'TEMPTABLE' | undefined;
  readonly definer: AccountReference | undefined;
  readonly security: 'DEFINER' | 'INVOKER' | undefined;
  readonly columns: readonly string[] | undefined;
  readonly query: Query;
  readonly check: 'NONE' | 'LOCAL' | 'CASCADED';
}

export interface DropViews {
  readonly kind: 'dropViews';
  readonly views: readonly TableName[];
  readonly ifExists: boolean;
}

const VIEW_STARTS = words('VIEW ALGORITHM DEFINER SQL');

/** What follows the verb, if it is about a view. */
export function viewAction(cursor: Cursor, verb: string, replace: boolean): DefineView | DropViews | undefined {
  if (verb === 'DROP') return cursor.accept('VIEW') ? dropViews(cursor) : undefined;
  if (verb === 'RENAME' || !VIEW_STARTS.has(cursor.word)) return undefined;
  const algorithm = cursor.acceptPhrase('ALGORITHM', '=')
    ? cursor.expectAny('UNDEFINED', 'MERGE', 'TEMPTABLE')
    : undefined;
  const definer = cursor.acceptPhrase('DEFINER', '=') ? accountReference(cursor) : undefined;
  const security = cursor.acceptPhrase('SQL', 'SECURITY') ? cursor.expectAny('DEFINER', 'INVOKER') : undefined;
  if (!cursor.is('VIEW') && definer && !algorithm && !security) throw errors.notSupported('events and packages');
  cursor.expect('VIEW');
  const existing = verb === 'ALTER' ? 'alter' : onExisting(cursor, replace);
  const view = cursor.tableName();
  const columns = cursor.is('(') ? columnNames(cursor) : undefined;
  cursor.expect('AS');
  const body = cursor.withLifting('none', query);
  return {
    kind: 'defineView',
    view,
    onExisting: existing,
    algorithm,
    definer,
    security,
    columns,
    query: body,
    check: checkOption(cursor),
  };
}

function checkOption(cursor: Cursor): DefineView['check'] {
  if (!cursor.accept('WITH')) return 'NONE';
  const reach = cursor.acceptAny('LOCAL', 'CASCADED') ?? 'CASCADED';
  cursor.expect('CHECK');
  cursor.expect('OPTION');
  return reach;
}

function dropViews(cursor: Cursor): DropViews {
  const lenient = ifExists(cursor);
  const views = cursor.list(() => cursor.tableName());
  cursor.acceptAny('RESTRICT', 'CASCADE');
  return { kind: 'dropViews', views, ifExists: lenient };
}
