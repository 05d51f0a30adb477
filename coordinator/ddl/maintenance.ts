/** The work of CHECK, OPTIMIZE and REPAIR TABLE. There are no statistics, so ANALYZE TABLE has none. */
import { type Key, spaceRange } from '../../shared/codec/keys.js';
import type { Fragment } from '../../shared/plan/fragment.js';
import type { Row } from '../../shared/values/types.js';
import type { TableDef } from '../catalog/index.js';
import { type IndexLayout, layoutOf, type TableLayout } from '../catalog/layout.js';
import { rowsFragment, spreadRow } from '../dml/row-reader.js';
import type { AlterTable, DdlStatement, Maintenance } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { type Finding, SOUND } from '../show/maintenance.js';
import type { Transaction } from '../transaction/api.js';

const VALUES_FRAGMENT = JSON.stringify({ kind: 'values' } satisfies Fragment);

/** `define` runs a statement as the session would. */
export async function maintain(
  operation: Maintenance['operation'],
  table: TableDef,
  context: StatementContext,
  define: (statement: DdlStatement) => Promise<unknown>,
): Promise<Finding[]> {
  if (operation === 'analyze') return [SOUND];
  if (operation === 'check') return checkTable(table, context);
  const action: AlterTable = { kind: 'alterTable', table, ifExists: false, alterations: [{ kind: 'force' }] };
  await define({ kind: 'ddl', action });
  if (operation === 'repair') return [SOUND];
  return [['note', 'Table does not support optimize, doing recreate + analyze instead'], SOUND];
}

/** Compares each ordered index with the rows, in one snapshot and without locks. */
function checkTable({ database, name }: TableDef, context: StatementContext): Promise<Finding[]> {
  return context.transactions.runAlone(context.options, async (transaction) => {
    const { catalog } = context;
    const layout = layoutOf(catalog.findTemporary(database, name) ?? catalog.table(database, name));
    let rowCount = 0;
    for await (const rows of indexPages(layout, layout.primary, transaction)) rowCount += rows.length;
    const findings: Finding[] = [];
    for (const index of layout.indexes) {
      let entries = 0;
      let wrong = 0;
      for await (const page of indexPages(layout, index, transaction)) {
        entries += page.length;
        wrong += page.filter(({ row, key }) => index.entryKey(row, layout.place(row).key) !== key).length;
        wrong += await missingClaims(
          layout,
          index,
          page.map(({ row }) => row),
          transaction,
        );
      }
      if (entries === rowCount && wrong === 0) continue;
      findings.push([
        'Warning',
        `Index '${index.def.name}' has ${entries} entries for ${rowCount} rows, ${wrong} wrong`,
      ]);
    }
    return findings.length > 0 ? [...findings, ['error', 'Corrupt']] : [SOUND];
  });
}

/** Each key of the index, with those columns of its row that make keys. */
async function* indexPages(
  layout: TableLayout,
  index: IndexLayout,
  transaction: Transaction,
): AsyncGenerator<{ key: Key; row: Row }[]> {
  const positions = [...layout.primary.parts, ...index.parts].map(({ position }) => position);
  const fragment = rowsFragment(layout, index, positions);
  const request = { fragment, parameters: [], keys: [], ranges: [spaceRange(index.def.space)], limit: 0 };
  for (const partition of transaction.partitions) {
    let resume = '';
    do {
      const page = await transaction.read(partition, layout.ref, { ...request, resume });
      yield page.rows.map((values) => ({ key: values.at(-1) as Key, row: spreadRow(values, positions) }));
      resume = page.next;
    } while (resume !== '');
  }
}

async function missingClaims(
  layout: TableLayout,
  index: IndexLayout,
  rows: readonly Row[],
  transaction: Transaction,
): Promise<number> {
  const claims = rows.flatMap((row) => index.claim(row) ?? []);
  let found = 0;
  for (const partition of transaction.partitions) {
    const keys = claims.flatMap(({ key, hash }) => (transaction.partitionOf(hash) === partition ? key : [])).sort();
    const request = { fragment: VALUES_FRAGMENT, parameters: [], keys, ranges: [], limit: 0, resume: '' };
    if (keys.length > 0) found += (await transaction.read(partition, layout.ref, request)).rows.length;
  }
  return claims.length - found;
}
