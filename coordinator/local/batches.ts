/** Many rows, in statements of a modest size. */
import type { Sql } from './session.js';
import { type Parameter, placeholders } from './values.js';

const ROWS_PER_STATEMENT = 256;

export function* batchesOf<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += ROWS_PER_STATEMENT) {
    yield items.slice(start, start + ROWS_PER_STATEMENT);
  }
}

/** `target` is a table, perhaps with a list of columns. Call it in a transaction. */
export async function insertRows(sql: Sql, target: string, rows: readonly (readonly Parameter[])[]): Promise<void> {
  for (const batch of batchesOf(rows)) {
    const values = batch.map((row) => `(${placeholders(row)})`).join(', ');
    await sql.execute(`INSERT INTO ${target} VALUES ${values}`, batch.flat());
  }
}
