/**
 * A vector index on a BLOB or VARBINARY column takes its dimension from the first row written.
 *
 * The dimension is a record in the index's own space, written by the same transaction as that row, so a rollback
 * leaves it open. It never changes afterwards. Writers therefore read it without a lock, and only those that find
 * it missing queue for it.
 */
import { spacePrefix } from '../../shared/codec/keys.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Fragment } from '../../shared/plan/fragment.js';
import { printable } from '../../shared/values/format.js';
import { hasFiniteLength } from '../../shared/values/store-string.js';
import { BYTES_PER_DIMENSION } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import type { Transaction } from '../transaction/api.js';
import type { LooseVector, TableLayout } from './layout.js';

const VALUES_FRAGMENT = JSON.stringify({ kind: 'values' } satisfies Fragment);

/** Call before writing these rows. Throws unless each holds NULL, or a finite vector of its index's dimension. */
export async function checkLooseVectors(
  transaction: Transaction,
  layout: TableLayout,
  rows: readonly Row[],
  vectors: readonly LooseVector[] = layout.looseVectors,
  firstRowNumber = 1,
): Promise<void> {
  const { database, name: table, columns } = layout.table;
  for (const { index, position } of vectors) {
    let expectedBytes: number | undefined;
    for (const [offset, row] of rows.entries()) {
      const bytes = row[position] as Buffer | null;
      if (bytes === null) continue;
      if (isVector(bytes)) {
        expectedBytes ??= BYTES_PER_DIMENSION * (await dimension(transaction, layout, index.id, bytes));
        if (bytes.length === expectedBytes) continue;
      }
      const { name: column, type } = columns[position]!;
      throw errors.wrongColumnValue(
        'vector',
        printable(bytes.subarray(0, 128), type),
        { database, table, column },
        firstRowNumber + offset,
      );
    }
  }
}

function isVector(bytes: Buffer): boolean {
  const dimensions = bytes.length / BYTES_PER_DIMENSION;
  return (
    Number.isInteger(dimensions) && dimensions > 0 && dimensions <= limits.vectorDimensions && hasFiniteLength(bytes)
  );
}

/** The recorded dimension. If there is none, records that of `vector`. */
async function dimension(
  transaction: Transaction,
  { ref, slicePoints }: TableLayout,
  space: number,
  vector: Buffer,
): Promise<number> {
  const record = { key: `${spacePrefix(space)}\0`, hash: slicePoints?.[0] ?? 0 };
  const request = { fragment: VALUES_FRAGMENT, parameters: [], keys: [record.key], ranges: [], limit: 0, resume: '' };
  const page = await transaction.read(transaction.partitionOf(record.hash), ref, request);
  const stored = (page.rows[0]?.[0] as Buffer | undefined) ?? (await transaction.lock(ref, [record]))[0];
  if (stored) return stored.readUInt16BE(0);

  const value = Buffer.alloc(2);
  value.writeUInt16BE(vector.length / BYTES_PER_DIMENSION);
  await transaction.write(ref, [{ ...record, value, insert: false }]);
  return value.readUInt16BE(0);
}
