/** The tables of information_schema. Plans over them are cached, so each reads the catalog anew at every execution. */
import { errors } from '../../shared/errors/index.js';
import { type Catalog, catalogOf, INFORMATION_SCHEMA, isInformationSchema, type TableDef } from '../catalog/index.js';
import type { VirtualTable } from '../planner/index.js';
import type { Cluster } from '../transaction/api.js';
import { COLUMN_FIELDS, columnItems } from './column-facts.js';
import { PART_FIELDS, partItems } from './index-facts.js';
import { report } from './report.js';
import { DATABASE_FIELDS, NODE_FIELDS, REPLICA_FIELDS } from './server-facts.js';
import { TABLE_FIELDS, tableItems } from './table-facts.js';
import { NO_USAGE, readUsage } from './usage.js';

function systemTables(cluster: Cluster): VirtualTable[] {
  const latest = async (): Promise<Catalog> => {
    await cluster.refreshCatalog();
    return catalogOf(cluster.catalog);
  };
  const allTables = async () => (await latest()).databases().flatMap(({ name }) => tablesIn(cluster, name));
  return [
    report('CLUSTER_NODES', NODE_FIELDS, () => cluster.nodes()),
    report('CLUSTER_REPLICAS', REPLICA_FIELDS, () => cluster.replicas()),
    report('COLUMNS', COLUMN_FIELDS, async () => (await allTables()).flatMap((table) => columnItems(table, 'SYSTEM'))),
    report('SCHEMATA', DATABASE_FIELDS, async () => (await latest()).databases()),
    report('STATISTICS', PART_FIELDS, async (needsRemote) => {
      const [tables, usage] = await Promise.all([allTables(), needsRemote ? readUsage(cluster) : NO_USAGE]);
      return tables.flatMap((table) => ('kind' in table ? [] : partItems(table, usage)));
    }),
    report('TABLES', TABLE_FIELDS, async (needsRemote) => tableItems(cluster, await allTables(), needsRemote)),
  ];
}

/** The name may be in any case. */
export function findSystemTable(cluster: Cluster, name: string): VirtualTable {
  const table = systemTables(cluster).find((candidate) => candidate.name === name.toUpperCase());
  if (!table) throw errors.unknownTableIn(name, INFORMATION_SCHEMA.name);
  return table;
}

/** In order of name. */
export function tablesIn(cluster: Cluster, database: string): (TableDef | VirtualTable)[] {
  return isInformationSchema(database) ? systemTables(cluster) : catalogOf(cluster.catalog).tables(database);
}
