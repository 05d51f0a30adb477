/** The tables of information_schema. Plans over them are cached, so each reads the catalog anew at every execution. */

import { allCharsets, allCollations } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import type { Authority } from '../accounts/index.js';
import {
  type Catalog,
  catalogOf,
  INFORMATION_SCHEMA,
  isInformationSchema,
  isSystemDatabase,
  type QualifiedName,
  type TableDef,
} from '../catalog/index.js';
import { RESERVED, type VariableScope } from '../parser/index.js';
import type { PlanContext, VirtualTable } from '../planner/index.js';
import type { Admits } from '../planner/virtual-table.js';
import { isSequence } from '../sequences/counter.js';
import type { NamedText } from '../session/context.js';
import type { Processes } from '../session/peers/processes.js';
import type { Traffic } from '../session/peers/traffic.js';
import type { Cluster } from '../transaction/api.js';
import { accountTables, findAccountTable } from './account-tables.js';
import { COLUMN_FIELDS, columnItems } from './column-facts.js';
import {
  CHECK_FIELDS,
  CONSTRAINT_FIELDS,
  checkItems,
  constraintItems,
  KEY_COLUMN_FIELDS,
  keyColumnItems,
  REFERENTIAL_FIELDS,
  referentialItems,
} from './constraint-facts.js';
import { EMPTY_TABLES } from './empty-tables.js';
import { PART_FIELDS, partItems } from './index-facts.js';
import { privilegeTables } from './privilege-facts.js';
import { PROCESS_FIELDS, visibleProcesses } from './process-facts.js';
import { type Field, NAME, optionalField, report } from './report.js';
import { PARAMETER_FIELDS, parameterItems, routineFields, visibleRoutines } from './routine-facts.js';
import { SEQUENCE_FIELDS } from './sequence-facts.js';
import {
  APPLICABILITY_FIELDS,
  CHARSET_FIELDS,
  COLLATION_FIELDS,
  DATABASE_FIELDS,
  ENGINE_FIELDS,
  NODE_FIELDS,
  REPLICA_FIELDS,
  TRAFFIC_FIELDS,
  VARIABLE_FIELDS,
} from './server-facts.js';
import { ENGINE, TABLE_FIELDS, tableItems } from './table-facts.js';
import { triggerFields, visibleTriggers } from './trigger-facts.js';
import { NO_USAGE, readUsage } from './usage.js';
import { isListedView, listedView, viewFields } from './view-facts.js';

/** Who is looking. Only what they have some privilege on is listed. */
export interface Viewer {
  readonly cluster: Cluster;
  readonly processes: Processes;
  readonly traffic: Traffic;
  readonly authority: Authority;
  readonly settings: { readonly timeZone: string };
  /** For finding the columns of views. */
  planContext(): PlanContext;
  variables(scope: VariableScope): NamedText[];
  status(scope: VariableScope): NamedText[];
}

function systemTables(viewer: Viewer): VirtualTable[] {
  const { cluster, authority } = viewer;
  const latest = async (): Promise<Catalog> => {
    await cluster.refreshCatalog();
    return catalogOf(cluster.catalog);
  };
  const allDatabases = async () => (await latest()).databases().filter(({ name }) => authority.seesDatabase(name));
  /** Most queries name a database or a table, and the rows of others are then never made. */
  const allTables = async (admits: Admits) =>
    (await allDatabases())
      .filter(({ name }) => admits('TABLE_SCHEMA', name) && admits('CONSTRAINT_SCHEMA', name))
      .flatMap(({ name }) => tablesIn(viewer, name, (table) => admits('TABLE_NAME', table)));
  const ofStoredTables = <Item>(name: string, fields: readonly Field<Item>[], items: (table: TableDef) => Item[]) =>
    report(name, fields, async (_, admits) =>
      (await allTables(admits)).flatMap((table) => ('kind' in table ? [] : items(table))),
    );
  return [
    ...EMPTY_TABLES,
    report('CHARACTER_SETS', CHARSET_FIELDS, allCharsets),
    ofStoredTables('CHECK_CONSTRAINTS', CHECK_FIELDS, checkItems),
    report('COLLATIONS', COLLATION_FIELDS, allCollations),
    report('COLLATION_CHARACTER_SET_APPLICABILITY', APPLICABILITY_FIELDS, allCollations),
    report('ENGINES', ENGINE_FIELDS, () => [ENGINE]),
    report('KEYWORDS', [optionalField<string>('WORD', NAME, (word) => word)], () => [...RESERVED]),
    ofStoredTables('KEY_COLUMN_USAGE', KEY_COLUMN_FIELDS, keyColumnItems),
    ofStoredTables('REFERENTIAL_CONSTRAINTS', REFERENTIAL_FIELDS, (table) =>
      referentialItems(table, catalogOf(cluster.catalog)),
    ),
    ofStoredTables('TABLE_CONSTRAINTS', CONSTRAINT_FIELDS, constraintItems),
    report('CLUSTER_NODES', NODE_FIELDS, () => cluster.nodes()),
    report('CLUSTER_REPLICAS', REPLICA_FIELDS, () => cluster.replicas()),
    report('CLUSTER_TRAFFIC', TRAFFIC_FIELDS, () => viewer.traffic.list()),
    report('COLUMNS', COLUMN_FIELDS, async (_, admits) =>
      (await allTables(admits)).flatMap((table) => columnItems(table, 'SYSTEM', authority)),
    ),
    report('PROCESSLIST', PROCESS_FIELDS, () => visibleProcesses(viewer)),
    report('ROUTINES', routineFields(authority, 'SYSTEM'), async (_, admits) =>
      visibleRoutines(await latest(), authority, (name) => admits('ROUTINE_SCHEMA', name)),
    ),
    report('PARAMETERS', PARAMETER_FIELDS, async (_, admits) =>
      visibleRoutines(await latest(), authority, (name) => admits('SPECIFIC_SCHEMA', name)).flatMap(parameterItems),
    ),
    report('SCHEMATA', DATABASE_FIELDS, allDatabases),
    ofStoredTables('SEQUENCES', SEQUENCE_FIELDS, (table) => (isSequence(table) ? [table] : [])),
    report('STATISTICS', PART_FIELDS, async (needsRemote, admits) => {
      const [tables, usage] = await Promise.all([allTables(admits), needsRemote ? readUsage(cluster) : NO_USAGE]);
      return tables.flatMap((table) => ('kind' in table ? [] : partItems(table, usage)));
    }),
    report('TABLES', TABLE_FIELDS, async (needsRemote, admits) =>
      tableItems(cluster, await allTables(admits), needsRemote),
    ),
    report('TRIGGERS', triggerFields(authority, viewer.settings.timeZone), async (_, admits) => {
      const catalog = await latest();
      const tables = catalog
        .databases()
        .filter(({ name }) => admits('TRIGGER_SCHEMA', name) && admits('EVENT_OBJECT_SCHEMA', name))
        .flatMap(({ name }) => catalog.tables(name));
      return visibleTriggers(tables, authority);
    }),
    report('VIEWS', viewFields(authority), async (_, admits) =>
      (await allTables(admits)).filter(isListedView).map(({ view }) => view),
    ),
    ...(['global', 'session'] as const).flatMap((scope) => [
      variableTable(`${scope}_VARIABLES`, async () => viewer.variables(scope)),
      variableTable(`${scope}_STATUS`, () => statusOf(scope, viewer)),
    ]),
    ...privilegeTables(authority),
  ].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function variableTable(name: string, list: () => Promise<NamedText[]>): VirtualTable {
  const rows = async () => (await list()).map(([variable, value]): NamedText => [variable.toUpperCase(), value]);
  return { ...report(name.toUpperCase(), VARIABLE_FIELDS, rows), isPrivate: true };
}

/** The coordinator's counters, and those of the cluster. A row is pending until every replica has linked it. */
export async function statusOf(scope: VariableScope, viewer: Viewer): Promise<NamedText[]> {
  const pending = new Map<number, number>();
  for (const { partition, pendingVectors } of await viewer.cluster.replicas()) {
    pending.set(partition, Math.max(pending.get(partition) ?? 0, pendingVectors));
  }
  const total = [...pending.values()].reduce((sum, rows) => sum + rows, 0);
  return [...viewer.status(scope), ['Vector_index_pending_rows', String(total)]];
}

/** In information_schema, the name may be in any case. */
export function findSystemTable(viewer: Viewer, { database, name }: QualifiedName): VirtualTable {
  if (!isInformationSchema(database)) return findAccountTable(viewer, name);
  const table = systemTables(viewer).find((candidate) => candidate.name === name.toUpperCase());
  if (!table) throw errors.unknownTableIn(name, INFORMATION_SCHEMA.name);
  return table;
}

/** In order of name. */
export function tablesIn(
  viewer: Viewer,
  database: string,
  isWanted = (_name: string) => true,
): (TableDef | VirtualTable)[] {
  const { cluster, authority } = viewer;
  const wanted = ({ name }: { readonly name: string }) => isWanted(name);
  if (isInformationSchema(database)) return systemTables(viewer).filter(wanted);
  const catalog = catalogOf(cluster.catalog);
  const tables: readonly (TableDef | VirtualTable)[] = isSystemDatabase(database)
    ? accountTables(viewer)
    : catalog.tables(database);
  const views = catalog.views(database).filter(wanted);
  return [...tables.filter(wanted), ...views.map((view) => listedView(view, () => viewer.planContext()))]
    .filter((table) => authority.seesTable(table))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}
