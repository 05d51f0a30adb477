/** CREATE, ALTER and DROP DATABASE. */
import { errors } from '../../shared/errors/index.js';
import type { AlterDatabase, CreateDatabase, DropDatabase } from '../parser/index.js';
import { resolveCollation } from './collations.js';
import { checkedComment } from './names.js';
import { bindingChildren } from './relations.js';
import { noted, type Outcome, type SchemaChange, writableDatabase } from './schema-change.js';

export async function createDatabase(statement: CreateDatabase, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const name = writableDatabase(statement.name, context);
  const collation = resolveCollation(statement, context.settings.serverCollation);
  const comment = checkedComment(statement.comment, 'database', name, context);
  await change.lockDatabases([name]);
  let affectedRows = 1;
  if (change.findDatabase(name)) {
    if (statement.onExisting === 'fail') throw errors.databaseExists(name);
    if (statement.onExisting === 'keep') return noted(errors.databaseExists(name), context);
    await discardTables(name, change);
    affectedRows++;
  }
  change.putDatabase(name, { name, collation, comment });
  return { affectedRows };
}

export async function alterDatabase(statement: AlterDatabase, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const name = statement.name ?? context.database;
  if (name === undefined) throw errors.noDatabaseSelected();
  await change.lockDatabases([writableDatabase(name, context)]);
  const before = change.database(name);
  const inherited = statement.charset === 'default' ? context.settings.serverCollation : before.collation;
  const comment = checkedComment(statement.comment ?? before.comment, 'database', name, context);
  change.putDatabase(name, { name, collation: resolveCollation(statement, inherited), comment });
  return { affectedRows: 1 };
}

export async function dropDatabase({ name, ifExists }: DropDatabase, change: SchemaChange): Promise<Outcome> {
  await change.lockDatabases([writableDatabase(name, change.context)]);
  if (!change.findDatabase(name)) {
    if (!ifExists) throw errors.noDatabaseToDrop(name);
    return noted(errors.noDatabaseToDrop(name), change.context);
  }
  const affectedRows = await discardTables(name, change);
  change.putDatabase(name, undefined);
  return { affectedRows };
}

/** Returns how many there were. */
async function discardTables(database: string, change: SchemaChange): Promise<number> {
  // No table can enter the database while it is locked, so a catalog read from now on lists them all.
  await change.context.cluster.refreshCatalog();
  const { catalog } = change.context;
  const names = [...catalog.tables(database), ...catalog.views(database)];
  await change.lockTables(names);
  await change.context.cluster.refreshCatalog();
  const tables = names.flatMap((name) => change.findTable(name) ?? []);
  for (const table of tables.filter((each) => change.context.catalog.referrers(each).length > 0)) {
    if ((await bindingChildren(table, change)).some((child) => child.database !== database))
      throw errors.rowIsReferenced();
  }
  for (const table of tables) await change.discard(table);
  const views = names.flatMap((name) => change.findView(name) ?? []);
  for (const view of views) change.putView(view, undefined);
  const routines = catalog.routines(database);
  await change.lockRoutines(routines);
  for (const routine of routines) change.putRoutine(routine, undefined);
  return tables.length + views.length;
}
