/** ALTER TABLE, and with it CREATE INDEX and DROP INDEX. */
import { errors } from '../../shared/errors/index.js';
import { nextAutoIncrement, type TableDef } from '../catalog/index.js';
import { tableRecordName } from '../catalog/records.js';
import type { Alteration, AlterTable, TableOptions } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { copyRows, fillIndexes } from './backfill.js';
import { resolveCollation } from './collations.js';
import { checkedComment } from './names.js';
import { type Outcome, type SchemaChange, writableTable } from './schema-change.js';
import { TableDraft } from './table-draft.js';
import { checkVacant } from './tables.js';

export async function alterTable({ table, ifExists, alterations }: AlterTable, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const from = writableTable(table, context);
  const rename = alterations.findLast((alteration) => alteration.kind === 'rename');
  const to = rename ? writableTable(rename.to, context) : from;
  if (rename) await change.lockDatabases([to.database]);
  await change.lockTables([from, to]);
  if (ifExists && !change.findTable(from)) {
    context.warn(errors.noSuchTable(from.database, from.name), 'Note');
    return {};
  }
  const before = change.table(from);
  if (tableRecordName(to) !== tableRecordName(from)) checkVacant(to, change);

  const draft = TableDraft.of(before);
  draft.header = { ...draft.header, ...to };
  applyAlterations(alterations, draft, context);
  const after = await change.place(draft, before);

  await change.stopWriters(before);
  if (after.id === before.id) {
    await fillIndexes(before, after, change);
    await change.announce(after, before);
  } else {
    await copyRows(before, after, change);
    await change.discard(before);
    await change.announce(after);
  }
  await carryCounter(before, after, change);
  change.putTable(from, undefined);
  change.putTable(to, after);
  return {};
}

/** Whether every alteration is one that IF EXISTS or IF NOT EXISTS turns into a note. */
export function changesNothing(alterations: readonly Alteration[], draft: TableDraft): boolean {
  return alterations.every((alteration) => {
    if (alteration.kind === 'addIndex') return draft.existingName(alteration.index) !== undefined;
    return alteration.kind === 'dropIndex' && alteration.ifExists && !draft.hasIndex(alteration.name);
  });
}

/** Indexes are dropped before any is added, so a statement can replace one under the same name. */
export function applyAlterations(
  alterations: readonly Alteration[],
  draft: TableDraft,
  context: StatementContext,
): void {
  for (const alteration of alterations) {
    if (alteration.kind !== 'dropIndex') continue;
    const { name, ifExists, silent } = alteration;
    if (draft.hasIndex(name)) draft.dropIndex(name);
    else if (!ifExists) throw errors.noIndexToDrop(name);
    else if (!silent) context.warn(errors.noIndexToDrop(name), 'Note');
  }
  for (const alteration of alterations) {
    if (alteration.kind === 'addIndex') draft.addIndex(alteration.index, context);
    else if (alteration.kind === 'options') applyOptions(alteration.options, draft, context);
  }
}

function applyOptions(options: TableOptions, draft: TableDraft, context: StatementContext): void {
  const { header } = draft;
  const inherited = options.charset === 'default' ? context.catalog.database(header.database) : header;
  draft.header = {
    ...header,
    collation: resolveCollation(options, inherited.collation),
    comment: checkedComment(options.comment ?? header.comment, 'table', header.name, context),
    firstAutoIncrement: options.autoIncrement ? String(options.autoIncrement) : header.firstAutoIncrement,
  };
}

/** The counter belongs to the table's id, and never goes down. */
async function carryCounter(before: TableDef, after: TableDef, { transaction }: SchemaChange): Promise<void> {
  if (!after.columns.some(({ autoIncrement }) => autoIncrement)) return;
  const reached = await nextAutoIncrement(transaction, before);
  const asked = BigInt(after.firstAutoIncrement ?? 1);
  await nextAutoIncrement(transaction, after, asked > reached ? asked : reached);
}
