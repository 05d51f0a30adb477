/** CREATE, DROP, TRUNCATE and RENAME TABLE. */

import { errors } from '../../shared/errors/index.js';
import {
  type DatabaseDef,
  isSystemDatabase,
  nextAutoIncrement,
  type QualifiedName,
  qualify,
  type TableDef,
} from '../catalog/index.js';
import { tableRecordName } from '../catalog/records.js';
import { describeForeignKey, keysTo } from '../catalog/relations.js';
import type { CreateTable, DropTables, RenameTables, TableDefinition, TruncateTable } from '../parser/index.js';
import type { ResultColumn } from '../session/api.js';
import type { StatementContext } from '../session/context.js';
import { resolveCollation } from './collations.js';
import { buildColumns } from './columns.js';
import { addConstraints } from './constraints.js';
import { fillTable, selectedColumns, withSelected } from './create-select.js';
import { checkedComment } from './names.js';
import { withPlacement } from './placement.js';
import { bindingChildren, carryKeys, linkParents, tellParents } from './relations.js';
import { noted, type Outcome, type SchemaChange, writableTable } from './schema-change.js';
import { TableDraft } from './table-draft.js';
import { checkTriggersCanMove } from './triggers.js';
import { renameView } from './views.js';

export const nowInSeconds = () => Math.floor(Date.now() / 1000);

export async function createTable({ table, onExisting, body }: CreateTable, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const name = writableTable(table, context);
  await change.lockDatabases([name.database]);
  const database = change.database(name.database);
  await change.lockTables([name]);
  const existing = change.findTable(name);
  if (change.findView(name) && onExisting === 'replace') throw errors.isView(`${name.database}.${name.name}`);
  if ((existing || change.findView(name)) && onExisting === 'keep')
    return noted(errors.tableExists(name.name), context);
  const fill = body.kind === 'definition' ? body.fill : undefined;
  const selected = fill ? selectedColumns(fill, context) : [];
  const draft =
    body.kind === 'like'
      ? draftLike(name, qualify(body.source, context.database), context)
      : draftOf(name, body, selected, database, context);
  if (existing && onExisting === 'fail') throw errors.tableExists(name.name);
  if (existing && (await bindingChildren(existing, change)).length > 0) throw errors.rowIsReferenced();

  const created = await linkParents(await change.place(draft), draft.foreignKeys, undefined, change);
  if (created.firstAutoIncrement) {
    await nextAutoIncrement(change.transaction, created, BigInt(created.firstAutoIncrement));
  }
  // A temporary table is filled by its session, which must see its own uncommitted rows.
  const outcome = fill && !change.isTemporary ? await fillTable(created, fill, selected, change) : {};
  if (existing) await change.discard(existing);
  if (existing || created.vectorIndexes.length > 0) await change.announce(created);
  await tellParents(created, draft.foreignKeys, change);
  change.putTable(name, created);
  return outcome;
}

function draftOf(
  name: QualifiedName,
  definition: TableDefinition,
  selected: readonly ResultColumn[],
  database: DatabaseDef,
  context: StatementContext,
): TableDraft {
  const { options } = definition;
  const header = {
    ...name,
    collation: resolveCollation(options, database.collation),
    comment: checkedComment(options.comment, 'table', name.name, context),
    firstAutoIncrement: options.autoIncrement ? String(options.autoIncrement) : undefined,
    createdAt: nowInSeconds(),
    placement: withPlacement(undefined, options.placement, context),
  };
  if (definition.columns.length + selected.length === 0) throw errors.tableWithoutColumns();
  const columns = withSelected(buildColumns(definition, header.collation, context), selected, context);
  const draft = new TableDraft(header, columns);
  addConstraints(definition, draft, context);
  return draft;
}

function draftLike(name: QualifiedName, source: QualifiedName, context: StatementContext): TableDraft {
  if (isSystemDatabase(source.database)) throw errors.notSupported('CREATE TABLE … LIKE a system table');
  if (tableRecordName(source) === tableRecordName(name)) throw errors.tableNamedTwice(name.name);
  const temporary = context.catalog.findTemporary(source.database, source.name);
  const model = temporary ?? context.catalog.table(source.database, source.name);
  if (model.sequence) throw errors.notSupported('CREATE TABLE … LIKE a sequence');
  const draft = emptied(model);
  draft.header = { ...draft.header, ...name, triggers: undefined };
  draft.foreignKeys = [];
  return draft;
}

/** The same definition, for a table that starts afresh. */
function emptied(table: TableDef): TableDraft {
  const draft = TableDraft.of(table);
  draft.header = { ...draft.header, firstAutoIncrement: undefined, createdAt: nowInSeconds() };
  return draft;
}

/** Goes from left to right, and drops those that it can, even if others are missing or still have children. */
export async function dropTables({ tables, ifExists }: DropTables, change: SchemaChange): Promise<Outcome> {
  const names = tables.map((table) => writableTable(table, change.context));
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(tableRecordName(name))) throw errors.tableNamedTwice(name.name);
    seen.add(tableRecordName(name));
  }
  await change.lockTables(names);
  const missing = [];
  let isReferenced = false;
  for (const name of names) {
    const table = change.findTable(name);
    if (!table) missing.push(`${name.database}.${name.name}`);
    else if ((await bindingChildren(table, change)).length > 0) isReferenced = true;
    else await change.discard(table);
  }
  if (isReferenced) return { failure: errors.rowIsReferenced() };
  if (missing.length === 0) return {};
  const onlyViews = names.filter((name) => change.findView(name)).length === missing.length;
  const failure = (onlyViews ? errors.isView : errors.unknownTable)(missing.join(','));
  if (!ifExists) return { failure };
  return noted(failure, change.context);
}

/** Puts a new, empty table in the place of the old one, whose rows are erased in the background. */
export async function truncateTable({ table }: TruncateTable, change: SchemaChange): Promise<Outcome> {
  const name = writableTable(table, change.context);
  await change.lockTables([name]);
  const before = change.findTable(name);
  if (!before) throw errors.noSuchTable(name.database, name.name);
  if (before.sequence) throw errors.engineLacksOption(name.database, name.name, 'SEQUENCE');
  const [child] = await bindingChildren(before, change);
  if (child) {
    const key = { ...keysTo(before, child)[0]!, onDelete: 'RESTRICT', onUpdate: 'RESTRICT' } as const;
    throw errors.truncateReferenced(describeForeignKey(key, child, ''));
  }
  const after = await change.place(emptied(before));
  await change.discard(before);
  await change.announce(after);
  change.putTable(name, after);
  return {};
}

/** Renames from left to right, all or nothing, so that two tables can change places by way of a third name. */
export async function renameTables({ renames, ifExists }: RenameTables, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const moves = renames.map(({ from, to }) => ({ from: writableTable(from, context), to: writableTable(to, context) }));
  await change.lockDatabases(moves.map(({ to }) => to.database));
  await change.lockTables(moves.flatMap(({ from, to }) => [from, to]));
  for (const { from, to } of moves) {
    const view = change.findView(from);
    if (view) {
      checkVacant(to, change);
      renameView(view, to, change);
      continue;
    }
    if (ifExists && !change.findTable(from)) {
      context.warn(errors.noSuchTable(from.database, from.name), 'Note');
      continue;
    }
    const before = change.table(from);
    checkVacant(to, change);
    checkTriggersCanMove(before, to);
    const { table: after } = await carryKeys(before, { ...before, ...to, version: before.version + 1 }, change);
    await change.stopWriters(before);
    await change.announce(after, before);
    change.putTable(from, undefined);
    change.putTable(to, after);
  }
  return {};
}

/** Checks that a table can move to this name, which is locked, as its database is. */
export function checkVacant(name: QualifiedName, change: SchemaChange): void {
  change.database(name.database);
  if (change.findTable(name) || change.findView(name)) throw errors.tableExists(name.name);
}
