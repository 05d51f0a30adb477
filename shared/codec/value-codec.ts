/** Values between processes: parameters and result rows. Each carries a tag, so no types are needed to read it. */
import type { Row, Value } from '../values/types.js';
import { ByteReader, ByteWriter } from './bytes.js';

const writer = new ByteWriter();

export function encodeValues(values: readonly Value[]): Buffer {
  writer.start();
  for (const value of values) writer.value(0, value);
  return writer.finish();
}

/** Keeps no view of `bytes`. */
export function decodeValues(bytes: Uint8Array): Value[] {
  const reader = new ByteReader(bytes);
  const values: Value[] = [];
  while (!reader.done) values.push(reader.value(reader.varint(), false));
  return values;
}

/** Rows may differ in length. */
export function encodeRows(rows: readonly (readonly Value[])[]): Buffer {
  writer.start();
  for (const row of rows) {
    writer.varint(row.length);
    for (const value of row) writer.value(0, value);
  }
  return writer.finish();
}

/** Keeps no view of `bytes`. */
export function decodeRows(bytes: Uint8Array): Row[] {
  const reader = new ByteReader(bytes);
  const rows: Row[] = [];
  while (!reader.done) {
    const row: Row = [];
    for (let left = reader.varint(); left > 0; left--) row.push(reader.value(reader.varint(), false));
    rows.push(row);
  }
  return rows;
}
