/** CREATE, ALTER, DROP and RENAME of views. A view is a catalog record and nothing more. */
import { errors } from '../../shared/errors/index.js';
import type { QualifiedName, ViewDef } from '../catalog/index.js';
import type { DefineView, DropViews } from '../parser/index.js';
import { noted, type Outcome, type SchemaChange, writableTable } from './schema-change.js';
import { viewDefinition } from './view-definition.js';

export async function defineView(statement: DefineView, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const { onExisting } = statement;
  const name = writableTable(statement.view, context);
  await change.lockDatabases([name.database]);
  change.database(name.database);
  await change.lockTables([name]);
  const existing = change.findView(name);
  const view = viewDefinition(statement, name, onExisting === 'alter' ? existing : undefined, context);
  if (existing || change.findTable(name)) {
    if (onExisting === 'keep') return noted(errors.tableExists(name.name), context);
    if (onExisting === 'fail') throw errors.tableExists(name.name);
    if (!existing) throw errors.wrongObjectType(name.database, name.name, 'VIEW');
  } else if (onExisting === 'alter') {
    throw errors.noSuchTable(name.database, name.name);
  }
  change.putView(name, view);
  return {};
}

/** Drops those that exist, even if others do not. */
export async function dropViews({ views, ifExists }: DropViews, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const names = views.map((view) => writableTable(view, context));
  await change.lockTables(names);
  const missing = names.filter((name) => !change.findView(name));
  for (const name of names) if (change.findView(name)) change.putView(name, undefined);
  if (missing.length === 0) return {};
  for (const { database, name } of missing.filter((each) => change.findTable(each))) {
    context.warn(errors.wrongObjectType(database, name, 'VIEW'));
  }
  const failure = errors.unknownView(missing.map(({ database, name }) => `${database}.${name}`).join(','));
  return ifExists ? noted(failure, context) : { failure };
}

/** `to` is locked, and vacant. */
export function renameView(view: ViewDef, to: QualifiedName, change: SchemaChange): void {
  if (to.database !== view.database) throw errors.viewChangesDatabase(view.database, to.database);
  change.putView(view, undefined);
  change.putView(to, { ...view, name: to.name });
}
