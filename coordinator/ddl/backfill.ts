/** Brings a table's existing rows under a new definition, a batch at a time, while writers are kept out. */
import { errors } from '../../shared/errors/index.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import { normalizeInteger } from '../../shared/values/numbers.js';
import { integerRange } from '../../shared/values/type-facts.js';
import type { IntegerType, Row } from '../../shared/values/types.js';
import { type ForeignKeyDef, nextAutoIncrement, type TableDef } from '../catalog/index.js';
import { EMPTY_VALUE, encodeClaim, type IndexLayout, layoutOf, type TableLayout } from '../catalog/layout.js';
import { referenceOf } from '../catalog/relations.js';
import { checkLooseVectors } from '../catalog/vector-dimension.js';
import { missingParents } from '../dml/foreign-keys/index.js';
import { writeWithPostings } from '../dml/postings.js';
import { rulesOf } from '../dml/row-rules.js';
import { runQuery } from '../executor/index.js';
import { planTableScan } from '../planner/index.js';
import type { Mutation } from '../transaction/api.js';
import { rowConverter } from './conversion.js';
import { parentOf } from './relations.js';
import { estimateRows } from './row-count.js';
import type { SchemaChange } from './schema-change.js';

/** What is new in a definition, and must be made for, or hold for, the rows that the table has. */
export interface RowWork {
  /** The spaces of ordered and full-text indexes. */
  readonly indexes: readonly number[];
  /** The ids of vector indexes on BLOB and VARBINARY columns. A graph itself is built by each replica. */
  readonly vectors: readonly number[];
  /** A CHECK that reads only columns which have just been added is the same for all rows. */
  readonly checks: 'none' | 'first row' | 'every row';
}

/** `table` is the new definition, under the version by which partitions know the table until the commit. */
export async function completeRows(table: TableDef, work: RowWork, change: SchemaChange): Promise<void> {
  const layout = layoutOf(table);
  const indexes = layout.indexes.filter(({ def }) => work.indexes.includes(def.space));
  const vectors = layout.looseVectors.filter(({ index }) => work.vectors.includes(index.id));
  const fulltext = layout.fulltext.filter(({ def }) => work.indexes.includes(def.space));
  const readsAll = indexes.length + fulltext.length + vectors.length > 0 || work.checks === 'every row';
  if (!readsAll && work.checks === 'none') return;
  const visit = async (rows: Row[], firstRowNumber: number) => {
    if (work.checks !== 'none') await testChecks(table, rows, change);
    await checkLooseVectors(change.transaction, layout, rows, vectors, firstRowNumber);
    await writeEntries(layout, indexes, rows, change);
    await writeWithPostings(
      layout,
      fulltext,
      rows.map((row) => ({ row })),
      change.transaction,
    );
  };
  await forEachBatch(table, 'Altering table', change, visit, readsAll ? undefined : 1);
}

/** Copies every row into `after`, which is a new table. Its AUTO_INCREMENT counter must have been set. Returns how many. */
export async function copyRows(before: TableDef, after: TableDef, change: SchemaChange): Promise<number> {
  const { context, transaction } = change;
  const layout = layoutOf(after);
  const convert = rowConverter(before, after, context);
  const counted = after.columns[layout.autoIncrement];
  const renumbersZero =
    !before.columns.some(({ id, autoIncrement }) => autoIncrement && id === counted?.id) &&
    !context.settings.sqlMode.has('NO_AUTO_VALUE_ON_ZERO');
  let nextId = counted ? await nextAutoIncrement(transaction, after) : 0n;
  const number = (row: Row, rowNumber: number) => {
    const given = row[layout.autoIncrement] as number | bigint | null;
    const id = given === null || (given === 0 && renumbersZero) ? nextId : BigInt(given);
    if (id > integerRange(counted!.type as IntegerType).max)
      throw errors.autoIncrementOutOfRange(counted!.name, rowNumber);
    if (id >= nextId) nextId = id + 1n;
    row[layout.autoIncrement] = normalizeInteger(id);
  };

  const count = await forEachBatch(before, 'copy to tmp table', change, async (source, firstRowNumber) => {
    const pacer = new Pacer();
    const firstRowId = layout.hiddenKey < 0 ? 0 : await transaction.takeRowIds(source.length);
    const rows: Row[] = [];
    for (const [offset, each] of source.entries()) {
      const row = convert(each);
      if (counted) number(row, firstRowNumber + offset);
      if (layout.hiddenKey >= 0) row[layout.hiddenKey] = firstRowId + offset;
      rows.push(row);
      if (pacer.due()) await pacer.rest();
    }
    await testChecks(after, rows, change);
    await checkLooseVectors(transaction, layout, rows, layout.looseVectors, firstRowNumber);
    await writeEntries(layout, [layout.primary, ...layout.indexes], rows, change);
    await writeWithPostings(
      layout,
      layout.fulltext,
      rows.map((row) => ({ row })),
      transaction,
    );
  });
  if (counted) await nextAutoIncrement(transaction, after, nextId);
  return count;
}

/** Call when the table's rows and indexes are complete, as a key may refer to them. */
export async function checkParents(
  table: TableDef,
  keys: readonly ForeignKeyDef[],
  change: SchemaChange,
): Promise<void> {
  if (keys.length === 0) return;
  const references = keys.map((key) => referenceOf(key, table, parentOf(key, table, change)));
  await forEachBatch(table, 'Checking foreign keys', change, async (rows) => {
    const changes = rows.map((row) => ({ row }));
    const [missing] = (await missingParents(references, changes, change.transaction, false)).values();
    if (missing) throw missing;
  });
}

/** The read locks, and so sees the rows that were committed while this statement waited for the table. */
async function forEachBatch(
  table: TableDef,
  state: string,
  { transaction, context }: SchemaChange,
  visit: (rows: Row[], firstRowNumber: number) => Promise<void>,
  maxRows?: number,
): Promise<number> {
  const total = await estimateRows(table, transaction);
  let done = 0;
  const consume = async (rows: Row[]) => {
    await visit(rows, done + 1);
    done += rows.length;
    context.reportProgress({ stage: 1, maxStage: 1, state, fraction: done / Math.max(done, total) });
  };
  const execution = { transaction, context, efSearch: context.settings.efSearch };
  return runQuery(planTableScan(table, { mode: 'shared' }), execution, consume, maxRows);
}

async function testChecks(table: TableDef, rows: readonly Row[], { context }: SchemaChange): Promise<void> {
  const rules = rulesOf(table, context);
  if (!rules) return;
  const pacer = new Pacer();
  for (const row of rows) {
    const violation = rules.violation(row, context);
    if (violation) throw violation;
    if (pacer.due()) await pacer.rest();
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
