/** Brings a table's existing rows under a new definition, a batch at a time, while writers are kept out. */
import { errors } from '../../shared/errors/index.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Row } from '../../shared/values/types.js';
import type { TableDef } from '../catalog/index.js';
import { EMPTY_VALUE, encodeClaim, type IndexLayout, layoutOf, type TableLayout } from '../catalog/layout.js';
import { checkLooseVectors } from '../catalog/vector-dimension.js';
import { runQuery } from '../executor/index.js';
import { planTableScan } from '../planner/index.js';
import type { Mutation } from '../transaction/api.js';
import type { SchemaChange } from './schema-change.js';

/** Writes the entries of the indexes that `after` adds. A graph needs none: each replica builds it from the rows. */
export async function fillIndexes(before: TableDef, after: TableDef, change: SchemaChange): Promise<void> {
  // Until the commit, partitions know the table by its old version.
  const layout = layoutOf({ ...after, version: before.version });
  const indexes = layout.indexes.filter(({ def }) => !before.indexes.some(({ space }) => space === def.space));
  const vectors = layout.looseVectors.filter(({ index }) => !before.vectorIndexes.some(({ id }) => id === index.id));
  if (indexes.length === 0 && vectors.length === 0) return;
  await forEachBatch(before, change, async (rows, firstRowNumber) => {
    checkNulls(layout, rows, firstRowNumber);
    await checkLooseVectors(change.transaction, layout, rows, vectors, firstRowNumber);
    await writeEntries(layout, indexes, rows, change);
  });
}

/** Copies every row into `after`, which has the same visible columns and another key. */
export async function copyRows(before: TableDef, after: TableDef, change: SchemaChange): Promise<void> {
  const layout = layoutOf(after);
  await forEachBatch(before, change, async (source, firstRowNumber) => {
    const rows = source.map((row) => row.slice(0, layout.visibleColumns.length));
    if (layout.hiddenKey >= 0) {
      const firstId = await change.transaction.takeRowIds(rows.length);
      for (const [offset, row] of rows.entries()) row.push(firstId + offset);
    }
    checkNulls(layout, rows, firstRowNumber);
    await checkLooseVectors(change.transaction, layout, rows, layout.looseVectors, firstRowNumber);
    await writeEntries(layout, [layout.primary, ...layout.indexes], rows, change);
  });
}

/** The read locks, and so sees the rows that were committed while this statement waited for the table. */
async function forEachBatch(
  table: TableDef,
  { transaction, context }: SchemaChange,
  visit: (rows: Row[], firstRowNumber: number) => Promise<void>,
): Promise<void> {
  let rowNumber = 1;
  await runQuery(
    planTableScan(table, { mode: 'shared' }),
    { transaction, context, efSearch: context.settings.efSearch },
    async (rows) => {
      await visit(rows, rowNumber);
      rowNumber += rows.length;
    },
  );
}

/** A new PRIMARY KEY makes its columns NOT NULL. */
function checkNulls({ table }: TableLayout, rows: readonly Row[], firstRowNumber: number): void {
  for (const [position, { name, nullable }] of table.columns.entries()) {
    const offset = nullable ? -1 : rows.findIndex((row) => row[position] === null);
    if (offset >= 0) throw errors.dataTruncated(name, firstRowNumber + offset);
  }
}

async function writeEntries(
  layout: TableLayout,
  indexes: readonly IndexLayout[],
  rows: readonly Row[],
  { transaction }: SchemaChange,
): Promise<void> {
  const pacer = new Pacer();
  const places = rows.map((row) => layout.place(row));
  for (const index of indexes) {
    const mutations: Mutation[] = [];
    const sources: Row[] = [];
    for (const [i, row] of rows.entries()) {
      const place = places[i]!;
      const claim = index.claim(row);
      if (index === layout.primary) mutations.push({ ...place, value: layout.encodeRow(row), insert: true });
      else mutations.push({ key: index.entryKey(row, place.key), hash: place.hash, value: EMPTY_VALUE, insert: false });
      if (claim) mutations.push({ ...claim, value: encodeClaim(place), insert: true });
      while (sources.length < mutations.length) sources.push(row);
      if (pacer.due()) await pacer.rest();
    }
    const duplicate = sources[await transaction.write(layout.ref, mutations)];
    if (duplicate) throw errors.duplicateEntry(index.describe(duplicate), index.def.name);
  }
}
