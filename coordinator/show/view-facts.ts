/** Views in SHOW and information_schema. */
import { SqlError } from '../../shared/errors/index.js';
import { isNumeric, isString, scaleOf } from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import type { Authority } from '../accounts/index.js';
import { queryOf, type TableDef, type ViewDef } from '../catalog/index.js';
import {
  printQuery,
  printTableName,
  quoteIdentifier,
  storedCallsIn,
  substituted,
  tablesNamedIn,
} from '../parser/index.js';
import { bindView } from '../planner/bind/view.js';
import { outermost, type PlanContext, type VirtualTable } from '../planner/index.js';
import type { StatementContext } from '../session/context.js';
import { type Field, field, LONG_TEXT, NAME, report, text } from './report.js';

/** A view, where tables are listed. It has no rows there. */
export interface ListedView extends VirtualTable {
  readonly view: ViewDef;
}

export function isListedView(table: TableDef | VirtualTable): table is ListedView {
  return 'view' in table;
}

/** Its columns are worked out if they are asked for. A view that can no longer be bound has none, unless `strict`. */
export function listedView(view: ViewDef, planContext: () => PlanContext, strict = false): ListedView {
  return {
    kind: 'virtual',
    database: view.database,
    name: view.name,
    view,
    rows: () => [],
    get columns() {
      try {
        return columnsOf(view, planContext());
      } catch (error) {
        if (strict || !(error instanceof SqlError)) throw error;
        return [];
      }
    },
  };
}

function columnsOf(view: ViewDef, context: PlanContext): VirtualTable['columns'] {
  const { outputs, values } = bindView(view, outermost(context), { locking: undefined });
  return values.map(({ type, nullable }, i) => {
    const stored = outputs[i]!.column?.definition;
    const defaultSql = stored ? (stored.autoIncrement ? '0' : stored.defaultSql) : nullable ? undefined : zeroOf(type);
    return {
      name: view.columnNames[i]!,
      type: type.kind === 'null' ? NO_BYTES : type,
      nullable,
      defaultSql,
      comment: stored?.comment,
    };
  });
}

const NO_BYTES: SqlType = { kind: 'binary', form: 'fixed', length: 0 };

function zeroOf(type: SqlType): string | undefined {
  if (isString(type)) return "''";
  return isNumeric(type) ? (0).toFixed(type.kind === 'decimal' ? scaleOf(type) : 0) : undefined;
}

/** SHOW CREATE VIEW. The current database is left unnamed if no other is involved, so that a dump loads into any. */
export function createViewReport(view: ViewDef, { database, authority }: StatementContext): VirtualTable {
  if (!seesDefinition(view, authority)) throw authority.tableDenied('SHOW VIEW', view);
  const query = queryOf(view);
  const isLocal =
    view.database === database &&
    [...tablesNamedIn(query), ...storedCallsIn(query)].every((table) => (table.database ?? database) === database);
  const body = isLocal
    ? printQuery(substituted(query, (node) => ('database' in node ? { ...node, database: undefined } : undefined)))
    : view.sql;
  const name = printTableName(view.database === database ? { database: undefined, name: view.name } : view);
  const { user, host } = view.definer;
  const definer = quoteIdentifier(user) + (host ? `@${quoteIdentifier(host)}` : '');
  const check = view.check === 'NONE' ? '' : ` WITH ${view.check} CHECK OPTION`;
  const sql = `CREATE ALGORITHM=${view.algorithm} DEFINER=${definer} SQL SECURITY ${view.security} VIEW ${name} AS ${body}${check}`;
  const fields: Field<ViewDef>[] = [
    field('View', NAME, () => view.name),
    field('Create View', LONG_TEXT, () => sql),
    field('character_set_client', text(32), () => view.clientCharset),
    field('collation_connection', NAME, () => view.connectionCollation),
  ];
  return report('DEFINITION', fields, () => [view]);
}

function seesDefinition(view: ViewDef, authority: Authority): boolean {
  const held = authority.onTable(view);
  return held.includes('SHOW VIEW') && held.includes('SELECT');
}

export function viewFields(authority: Authority): Field<ViewDef>[] {
  return [
    field('TABLE_CATALOG', text(512), () => 'def'),
    field('TABLE_SCHEMA', NAME, (view) => view.database),
    field('TABLE_NAME', NAME, (view) => view.name),
    field('VIEW_DEFINITION', LONG_TEXT, (view) => (seesDefinition(view, authority) ? view.sql : '')),
    field('CHECK_OPTION', text(8), (view) => view.check),
    field('IS_UPDATABLE', text(3), (view) => (view.updatable ? 'YES' : 'NO')),
    field('DEFINER', text(384), ({ definer }) => `${definer.user}@${definer.host}`),
    field('SECURITY_TYPE', text(7), (view) => view.security),
    field('CHARACTER_SET_CLIENT', text(32), (view) => view.clientCharset),
    field('COLLATION_CONNECTION', NAME, (view) => view.connectionCollation),
    field('ALGORITHM', text(10), (view) => view.algorithm),
  ];
}
