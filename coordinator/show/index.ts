/**
 * SHOW, DESCRIBE and information_schema.
 *
 * Each is a table that is made up when it is read: a list of things, such as columns, and a list of fields that turn
 * one thing into a row. SHOW COLUMNS and information_schema.COLUMNS share their fields under different labels, and so
 * cannot disagree.
 *
 * A SHOW statement is rewritten as a query over such a table. `SHOW TABLES LIKE 'a%'` becomes
 * `SELECT * FROM <the tables of this database> WHERE <first column> LIKE 'a%'`, so LIKE, WHERE and LIMIT are the
 * planner's, with nothing written twice.
 */

import { allCharsets, allCollations, DEFAULT_COLLATION } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import { varchar } from '../../shared/values/type-facts.js';
import { type DatabaseDef, isSystemDatabase, qualify, type TableDef } from '../catalog/index.js';
import { type Expression, type Select, type Show, selectOf, type TableName, textLiteral } from '../parser/index.js';
import type { VirtualTable } from '../planner/index.js';
import { keyOf } from '../routines/index.js';
import { isSequence } from '../sequences/counter.js';
import { findSequence } from '../sequences/index.js';
import type { StatementContext } from '../session/context.js';
import { absentFeatureReport } from './absent-features.js';
import { branchesReport } from './branches.js';
import { columnItems, showColumnFields } from './column-facts.js';
import { createDatabaseText, createTableText } from './create-text.js';
import { NO_EVENTS } from './empty-tables.js';
import { partItems, SHOW_INDEX_FIELDS } from './index-facts.js';
import { findSystemTable, statusOf, tablesIn } from './information-schema.js';
import { maintenanceReport } from './maintenance.js';
import { processReport } from './process-facts.js';
import { type Field, field, NAME, report, text } from './report.js';
import { createRoutineReport, routineStatusFields, visibleRoutines } from './routine-facts.js';
import { createSequenceText } from './sequence-facts.js';
import {
  CONDITION_FIELDS,
  SHOW_CHARSET_FIELDS,
  SHOW_COLLATION_FIELDS,
  SHOW_ENGINE_FIELDS,
  SHOW_VARIABLE_FIELDS,
} from './server-facts.js';
import { ENGINE, TABLE_STATUS_FIELDS, tableItems, tableType } from './table-facts.js';
import { createTriggerReport, showTriggerFields, visibleTriggers } from './trigger-facts.js';
import { readCounters, readUsage } from './usage.js';
import { createViewReport, isListedView, listedView } from './view-facts.js';

export { findSystemTable };

/** `select` is to be planned with `table` as the meaning of the one name in its FROM, and run once. */
export interface ReportQuery {
  readonly select: Select;
  readonly table: VirtualTable;
}

/** Names of databases and tables are case-sensitive, in a pattern too. */
const CASE_SENSITIVE: ReadonlySet<Show['subject']> = new Set(['databases', 'tables', 'tableStatus', 'triggers']);
/** Where LIKE is not about the first column. */
const MATCHED_COLUMNS = new Map<Show['subject'], number>([
  ['routines', 1],
  ['triggers', 2],
]);
const DEFINITION_TEXT = varchar(1024, DEFAULT_COLLATION);

/** The catalog must be up to date. */
export function planShow(show: Show, context: StatementContext): ReportQuery {
  const table = reportFor(show, context);
  const limit = show.subject === 'conditions' ? show.limit : undefined;
  return { table, select: { ...selectAll(table), where: condition(show, table), limit } };
}

/** XA RECOVER. */
export function recoverBranches(asSql: boolean, { cluster }: StatementContext): ReportQuery {
  const table = branchesReport(cluster, asSql);
  return { table, select: selectAll(table) };
}

export async function planMaintenance(...request: Parameters<typeof maintenanceReport>): Promise<ReportQuery> {
  const table = await maintenanceReport(...request);
  return { table, select: selectAll(table) };
}

function selectAll({ database, name }: VirtualTable): Select {
  const from = { kind: 'table', table: { database, name }, alias: undefined, hints: [] } as const;
  return { ...selectOf([{ kind: 'star', table: undefined }]), from };
}

function condition({ filter, subject }: Show, table: VirtualTable): Expression | undefined {
  if (filter?.kind !== 'like') return filter?.condition;
  const { name } = table.columns[MATCHED_COLUMNS.get(subject) ?? 0]!;
  const operand = { kind: 'column', database: undefined, table: undefined, name } as const;
  const collation = CASE_SENSITIVE.has(subject) ? 'utf8mb4_bin' : 'utf8mb4_general_ci';
  const pattern = { kind: 'collate', operand: textLiteral(filter.pattern, collation), collation } as const;
  return { kind: 'like', negated: false, operand, pattern, escape: undefined };
}

function reportFor(show: Show, context: StatementContext): VirtualTable {
  const { cluster, catalog, settings, authority } = context;
  const withPattern = (label: string) => (show.filter?.kind === 'like' ? `${label} (${show.filter.pattern})` : label);
  switch (show.subject) {
    case 'databases':
      return report<DatabaseDef>('SCHEMATA', [field(withPattern('Database'), NAME, ({ name }) => name)], () =>
        catalog.databases().filter(({ name }) => authority.seesDatabase(name)),
      );
    case 'tables': {
      const database = databaseNamed(show.database, context);
      const fields: Field<TableDef | VirtualTable>[] = [
        field(withPattern(`Tables_in_${database}`), text(73), ({ name }) => name),
      ];
      if (show.full) fields.push(field('Table_type', NAME, tableType));
      return report('TABLE_NAMES', fields, () => tablesIn(context, database));
    }
    case 'tableStatus': {
      const database = databaseNamed(show.database, context);
      return report('TABLES', TABLE_STATUS_FIELDS, () => tableItems(cluster, tablesIn(context, database), true));
    }
    case 'columns': {
      const table = tableNamed(show.table, context);
      return report('COLUMNS', showColumnFields(show.full), () => columnItems(table, settings.timeZone, authority));
    }
    case 'indexes': {
      const table = tableNamed(show.table, context);
      return report('STATISTICS', SHOW_INDEX_FIELDS, async () =>
        'kind' in table ? [] : partItems(table, await readUsage(cluster)),
      );
    }
    case 'createTable': {
      const table = tableNamed(show.table, context);
      if (isListedView(table)) return createViewReport(table.view, context);
      if (show.onlyView) throw errors.wrongObjectType(table.database, table.name, 'VIEW');
      if ('kind' in table) throw errors.notSupported('SHOW CREATE TABLE of a system table');
      if (isSequence(table)) return definition('Table', table.name, async () => createSequenceText(table));
      return definition('Table', table.name, async () => {
        const text = createTableText(table, (await readCounters(cluster, [table])).get(table), settings);
        return catalog.findTemporary(table.database, table.name) ? text.replace('CREATE', 'CREATE TEMPORARY') : text;
      });
    }
    case 'createSequence': {
      const table = findSequence(catalog, qualify(show.table, context.database));
      return definition('Table', table.name, async () => createSequenceText(table));
    }
    case 'createDatabase': {
      const database = catalog.database(show.database);
      return definition('Database', database.name, async () =>
        createDatabaseText(database, show.ifNotExists, settings),
      );
    }
    case 'triggers': {
      const tables = catalog.tables(databaseNamed(show.database, context));
      return report('TRIGGERS', showTriggerFields(authority, settings.timeZone), () =>
        visibleTriggers(tables, authority),
      );
    }
    case 'createTrigger':
      return createTriggerReport(qualify(show.trigger, context.database), catalog, authority, settings.timeZone);
    case 'events':
      databaseNamed(show.database, context);
      return NO_EVENTS;
    case 'routines':
      return report('ROUTINES', routineStatusFields(authority, settings.timeZone), () =>
        visibleRoutines(catalog, authority).filter(({ type }) => type === show.type),
      );
    case 'createRoutine':
      return createRoutineReport(keyOf(show.routine, context.database), catalog, authority);
    case 'absent':
      return absentFeatureReport(show.feature);
    case 'processes':
      return processReport(show.full, context);
    case 'variables':
      return report('VARIABLES', SHOW_VARIABLE_FIELDS, () => context.variables(show.scope));
    case 'status':
      return report('STATUS', SHOW_VARIABLE_FIELDS, () => statusOf(show.scope, context));
    case 'conditions': {
      const conditions = context.conditions.filter(({ level }) => !show.errorsOnly || level === 'Error');
      return report('WARNINGS', CONDITION_FIELDS, () => conditions);
    }
    case 'collations':
      return report('COLLATIONS', SHOW_COLLATION_FIELDS, allCollations);
    case 'charsets':
      return report('CHARACTER_SETS', SHOW_CHARSET_FIELDS, allCharsets);
    case 'engines':
      return report('ENGINES', SHOW_ENGINE_FIELDS, () => [ENGINE]);
    default:
      return unreachable(show);
  }
}

function databaseNamed(name: string | undefined, context: StatementContext): string {
  const database = name ?? context.database;
  if (database === undefined) throw errors.noDatabaseSelected();
  return context.catalog.database(database).name;
}

function tableNamed(table: TableName, context: StatementContext): TableDef | VirtualTable {
  const { database, name } = qualify(table, context.database);
  const temporary = context.catalog.findTemporary(database, name);
  if (temporary) return temporary;
  const view = context.catalog.findView(database, name);
  if (view) return listedView(view, () => context.planContext(), true);
  return isSystemDatabase(database)
    ? findSystemTable(context, { database, name })
    : context.catalog.table(database, name);
}

function definition(object: string, name: string, sql: () => Promise<string>): VirtualTable {
  const fields: Field<string>[] = [
    field(object, NAME, () => name),
    field(`Create ${object}`, DEFINITION_TEXT, (value) => value),
  ];
  return report('DEFINITION', fields, async () => [await sql()]);
}
