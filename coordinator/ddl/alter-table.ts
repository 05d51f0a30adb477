/** ALTER TABLE, and with it CREATE INDEX and DROP INDEX. */

import { errors } from '../../shared/errors/index.js';
import { type IndexDef, nextAutoIncrement, secondaryIndexes, type TableDef } from '../catalog/index.js';
import { sameTable } from '../catalog/records.js';
import type { AlterTable } from '../parser/index.js';
import { checkRequestedMethod, type Method, methodOf } from './alter-method.js';
import { applyAlterations, effectiveAlterations } from './alterations.js';
import { checkParents, completeRows, copyRows } from './backfill.js';
import { columnsOverStoredRows } from './conversion.js';
import type { IndexBuild } from './index-build.js';
import { carryKeys, linkParents, tellParents } from './relations.js';
import { countRows, estimateRows } from './row-count.js';
import { noted, type Outcome, type SchemaChange, writableTable } from './schema-change.js';
import { TableDraft } from './table-draft.js';
import { checkVacant } from './tables.js';
import { checkTriggersCanMove } from './triggers.js';

/** Up to here, indexing a table holds writers up no longer than the extra steps of an online build would. */
const MAX_ROWS_INDEXED_AT_ONCE = 500;

/**
 * If the new indexes are to be built online, this only starts `build`. It is then called again when they are full, and
 * makes the whole change.
 */
export async function alterTable(statement: AlterTable, change: SchemaChange, build: IndexBuild): Promise<Outcome> {
  const { context, transaction } = change;
  const from = writableTable(statement.table, context);
  const rename = statement.alterations.findLast((alteration) => alteration.kind === 'rename');
  const to = rename ? writableTable(rename.to, context) : from;
  const namesKeys = statement.alterations.some((each) => each.kind === 'add' && each.foreignKeys.length > 0);
  if (rename || namesKeys) await change.lockDatabases([to.database]);
  await change.lockTables([from, to]);
  if (statement.ifExists && !change.findTable(from))
    return noted(errors.noSuchTable(from.database, from.name), context);
  const before = change.table(from);
  if (before.sequence) throw errors.notSupported('ALTER TABLE of a sequence');
  if (!sameTable(to, from)) checkVacant(to, change);
  checkTriggersCanMove(before, to);

  const { table, added } = await carryKeys(
    before,
    { ...(await nextVersion(before, statement, change)), ...to },
    change,
  );
  let after = await linkParents(table, added, before, change);
  const method = methodOf(before, after, added.length > 0, context);
  checkRequestedMethod(statement.alterations, method);

  const isInstant = statement.alterations.some((each) => each.kind === 'algorithm' && each.algorithm === 'INSTANT');
  const newIndexes = secondaryIndexes(after).filter(({ space }) => method.indexes.includes(space));
  if (!build.isFull && (await goesOnline(before, method, change)))
    return build.start(before, after, newIndexes, change);
  let affectedRows = method.countsRows && !method.copies && !isInstant ? await countRows(before, change) : 0;

  await change.stopWriters(before);
  if (build.isFull) after = adopt(after, newIndexes, await build.finish(before, transaction));
  await carryCounter(before, after, change);
  // Until the commit, partitions know the table by its old version.
  const working = method.copies ? after : { ...after, version: before.version };
  if (method.copies) {
    const copied = await copyRows(before, after, change);
    if (method.countsRows) affectedRows = copied;
  } else {
    await completeRows(working, method, change);
  }
  if (method.checksParents) await checkParents(working, added, change);

  if (method.copies) await change.discard(before);
  await change.announce(after, method.copies ? undefined : before);
  await tellParents(after, added, change);
  change.putTable(from, undefined);
  change.putTable(to, after);
  return { affectedRows };
}

/** The definition that the statement leads to, under the old name. It has a new id if the rows must be copied. */
async function nextVersion(before: TableDef, statement: AlterTable, change: SchemaChange): Promise<TableDef> {
  const { context } = change;
  const draft = TableDraft.of(before);
  const { effective, notes } = effectiveAlterations(statement.alterations, draft);
  for (const note of notes) context.warn(note, 'Note');
  applyAlterations(effective, draft, context);
  const table = await change.place(draft, before);
  if (table.id !== before.id) return table;
  const columns = effective.some(({ kind }) => kind === 'force')
    ? undefined
    : columnsOverStoredRows(before, table, context);
  return columns ? { ...table, columns } : change.place(draft);
}

async function goesOnline(
  table: TableDef,
  method: Method,
  { transaction, isTemporary }: SchemaChange,
): Promise<boolean> {
  if (isTemporary || method.copies || method.indexes.length === 0) return false;
  return (await estimateRows(table, transaction)) > MAX_ROWS_INDEXED_AT_ONCE;
}

/** Puts each index that has been built in the place of the empty one that the same clause has made this time. */
function adopt(table: TableDef, empty: readonly IndexDef[], built: readonly IndexDef[]): TableDef {
  const filled = (index: IndexDef) => built[empty.indexOf(index)] ?? index;
  return { ...table, indexes: table.indexes.map(filled), fulltextIndexes: table.fulltextIndexes?.map(filled) };
}

/** The counter belongs to the table's id, and never goes down. */
async function carryCounter(before: TableDef, after: TableDef, { transaction }: SchemaChange): Promise<void> {
  const counted = after.columns.find(({ autoIncrement }) => autoIncrement);
  if (!counted) return;
  const continues = before.columns.some(({ id, autoIncrement }) => autoIncrement && id === counted.id);
  const reached = continues ? await nextAutoIncrement(transaction, before) : 1n;
  const asked = BigInt(after.firstAutoIncrement ?? 1);
  await nextAutoIncrement(transaction, after, asked > reached ? asked : reached);
}
