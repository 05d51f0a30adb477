/** JavaScript values as parameters, and results as JavaScript values. */
import { formatter } from '../../shared/values/format.js';
import {
  BIGINT,
  binaryOfLength,
  DOUBLE,
  NULL_TYPE,
  temporalType,
  textOfLength,
} from '../../shared/values/type-facts.js';
import type { Row, SqlType, TypedValue, Value } from '../../shared/values/types.js';
import type { ResultColumn } from '../session/api.js';

/** A `Float32Array` is a vector, and a `Date` a DATETIME in UTC. */
export type Parameter = null | boolean | number | bigint | string | Buffer | Float32Array | Date;

const PRECISE_DATETIME = temporalType('datetime', 6);

/** `?, ?, ?`, for a list of one value or more. */
export function placeholders(values: readonly unknown[]): string {
  return values.map(() => '?').join(', ');
}

export function typedValue(parameter: Parameter): TypedValue {
  if (parameter === null) return { type: NULL_TYPE, value: null };
  switch (typeof parameter) {
    case 'boolean':
      return { type: BIGINT, value: Number(parameter) };
    case 'number':
      if (!Number.isFinite(parameter)) throw new RangeError(`SQL has no number ${parameter}`);
      return { type: Number.isSafeInteger(parameter) ? BIGINT : DOUBLE, value: parameter };
    case 'bigint':
      return { type: BIGINT, value: Number.isSafeInteger(Number(parameter)) ? Number(parameter) : parameter };
    case 'string':
      // The trip through UTF-8 replaces half a surrogate pair, which no column can hold.
      return { type: textOfLength(parameter.length), value: Buffer.from(parameter).toString() };
  }
  if (parameter instanceof Date) {
    return { type: PRECISE_DATETIME, value: parameter.toISOString().replace('T', ' ').replace('Z', '000') };
  }
  const bytes = Buffer.from(parameter.buffer, parameter.byteOffset, parameter.byteLength);
  return { type: binaryOfLength(bytes.length), value: Buffer.from(bytes) };
}

/** Integers and floats stay numbers and bytes stay bytes. Anything else, JSON too, is the text that a client sees. */
function reader(type: SqlType): (value: NonNullable<Value>) => unknown {
  return type.kind === 'integer' || type.kind === 'float' || type.kind === 'double'
    ? (value) => value
    : formatter(type);
}

/** Makes objects whose keys are the columns' labels. */
export function recordMaker(columns: readonly ResultColumn[]): (row: Row) => object {
  const fields = columns.map(({ label, type }) => ({ label, read: reader(type) }));
  return (row) =>
    Object.fromEntries(fields.map(({ label, read }, index) => [label, row[index] === null ? null : read(row[index]!)]));
}
