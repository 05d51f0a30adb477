/** ALTER TABLE, and with it CREATE INDEX and DROP INDEX. */
import { errors } from '../../shared/errors/index.js';
import { nextAutoIncrement, type TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import { tableRecordName } from '../catalog/records.js';
import type { Alteration, AlterTable, TableOptions } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { copyRows, fillIndexes } from './backfill.js';
import { resolveCollation } from './collations.js';
import { checkedComment } from './names.js';
import { withPlacement } from './placement.js';
import { countRows } from './row-count.js';
import { noted, type Outcome, type SchemaChange, writableTable } from './schema-change.js';
import { TableDraft } from './table-draft.js';
import { checkVacant } from './tables.js';

export async function alterTable({ table, ifExists, alterations }: AlterTable, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const from = writableTable(table, context);
  const rename = alterations.findLast((alteration) => alteration.kind === 'rename');
  const to = rename ? writableTable(rename.to, context) : from;
  if (rename) await change.lockDatabases([to.database]);
  await change.lockTables([from, to]);
  if (ifExists && !change.findTable(from)) return noted(errors.noSuchTable(from.database, from.name), context);
  const before = change.table(from);
  if (tableRecordName(to) !== tableRecordName(from)) checkVacant(to, change);

  const draft = TableDraft.of(before);
  draft.header = { ...draft.header, ...to };
  const warningCount = applyAlterations(alterations, draft, context);
  const after = await change.place(draft, before);

  await change.stopWriters(before);
  const affectedRows = rewritesRows(before, after) ? await countRows(before, change) : 0;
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
  return { affectedRows, warningCount };
}

/** Whether MariaDB would copy the table, and so report its rows as affected. */
function rewritesRows(before: TableDef, after: TableDef): boolean {
  const graphs = ({ vectorIndexes }: TableDef) => vectorIndexes.map(({ id }) => id).join();
  return graphs(before) !== graphs(after) || (layoutOf(before).hiddenKey < 0 && layoutOf(after).hiddenKey >= 0);
}

/** Whether every alteration is one that IF EXISTS or IF NOT EXISTS turns into a note. */
export function changesNothing(alterations: readonly Alteration[], draft: TableDraft): boolean {
  return alterations.every((alteration) => {
    if (alteration.kind === 'addIndex') return draft.existingName(alteration.index) !== undefined;
    return alteration.kind === 'dropIndex' && alteration.ifExists && !draft.hasIndex(alteration.name);
  });
}

/** Returns how many notes and warnings they raised. */
export function applyAlterations(
  alterations: readonly Alteration[],
  draft: TableDraft,
  context: StatementContext,
): number {
  const { diagnostics } = context;
  let count = 0;
  context.diagnostics = {
    warn(condition, level) {
      count++;
      diagnostics.warn(condition, level);
    },
  };
  try {
    applyInOrder(alterations, draft, context);
  } finally {
    context.diagnostics = diagnostics;
  }
  return count;
}

/** Indexes are dropped before any is added, so a statement can replace one under the same name. */
function applyInOrder(alterations: readonly Alteration[], draft: TableDraft, context: StatementContext): void {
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
    placement: withPlacement(header.placement, options.placement, context),
  };
}

/** The counter belongs to the table's id, and never goes down. */
async function carryCounter(before: TableDef, after: TableDef, { transaction }: SchemaChange): Promise<void> {
  if (!after.columns.some(({ autoIncrement }) => autoIncrement)) return;
  const reached = await nextAutoIncrement(transaction, before);
  const asked = BigInt(after.firstAutoIncrement ?? 1);
  await nextAutoIncrement(transaction, after, asked > reached ? asked : reached);
}
