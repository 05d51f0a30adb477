/**
 * Stored rows. Disk format.
 *
 * A row lists its columns in order of id, each as a varint of id and tag, then the value (see bytes.ts). So a data node
 * can find a column with no schema, and a reader passes over columns that have been dropped. NULL is written too: a
 * column that is missing was added after the row was, and takes its `absent` value.
 */
import type { Row, SqlType, Value } from '../values/types.js';
import { ByteReader, ByteWriter, TAG_BITS, TAG_MASK, Tag } from './bytes.js';
import { decodeValues, encodeValues } from './value-codec.js';

export interface StoredColumn {
  readonly id: number;
  readonly type: SqlType;
  /** Its value in rows older than itself, from `encodeAbsent`. NULL if not given. */
  readonly absent?: string | undefined;
}

/** Just what a reader needs of a column. */
export function storedColumn({ id, type, absent }: StoredColumn): StoredColumn {
  return { id, type, absent };
}

/** As text, so that it can stand in a definition and in a fragment. */
export function encodeAbsent(value: Value): string | undefined {
  return value === null ? undefined : encodeValues([value]).toString('base64');
}

export function absentValue({ absent }: StoredColumn): Value {
  return absent ? decodeValues(Buffer.from(absent, 'base64'))[0]! : null;
}

export interface DecodeOptions {
  /** Binary values are views of the input, and last only as long as it does. */
  readonly lend?: boolean;
}

const writer = new ByteWriter();

function inIdOrder(columns: readonly StoredColumn[], positions: Iterable<number>): { id: number; position: number }[] {
  return Array.from(new Set(positions), (position) => ({ id: columns[position]!.id, position })).sort(
    (a, b) => a.id - b.id,
  );
}

/** Takes a value for each column, in the order of `columns`. */
export function rowEncoder(columns: readonly StoredColumn[]): (row: readonly Value[]) => Buffer {
  const fields = inIdOrder(columns, columns.keys());
  return (row) => {
    writer.start();
    for (const { id, position } of fields) writer.value(id << TAG_BITS, row[position]!);
    return writer.finish();
  };
}

/** Gives a value for each column. Those whose positions are not among `wanted` are left NULL, at no cost. */
export function rowDecoder(
  columns: readonly StoredColumn[],
  wanted: Iterable<number> = columns.keys(),
  { lend = false }: DecodeOptions = {},
): (bytes: Uint8Array) => Row {
  const fields = inIdOrder(columns, wanted);
  const blank: Row = columns.map(() => null);
  for (const { position } of fields) blank[position] = absentValue(columns[position]!);
  return (bytes) => {
    const row = blank.slice();
    const reader = new ByteReader(bytes);
    for (let next = 0; next < fields.length && !reader.done; ) {
      const header = reader.varint();
      const id = header >>> TAG_BITS;
      while (next < fields.length && fields[next]!.id < id) next++;
      const field = fields[next];
      if (field?.id === id) {
        row[field.position] = reader.value(header & TAG_MASK, lend);
        next++;
      } else {
        reader.skip(header & TAG_MASK);
      }
    }
    return row;
  };
}

/** A view, not aligned, of a binary or text column's bytes. Undefined if it is NULL or missing. */
export function columnBytes(row: Uint8Array, columnId: number): Buffer | undefined {
  const reader = new ByteReader(row);
  while (!reader.done) {
    const header = reader.varint();
    const tag = header & TAG_MASK;
    if (header >>> TAG_BITS === columnId) return tag === Tag.bytes || tag === Tag.text ? reader.view() : undefined;
    reader.skip(tag);
  }
  return undefined;
}
