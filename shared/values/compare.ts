/** Order and equality among the values of one type. */

import { getCollation } from '../collation/index.js';
import { Decimal } from './decimal.js';
import type { Row, SqlType, Value } from './types.js';
import { compareUuids } from './uuid.js';

/** Negative, zero or positive, of any size. */
export type Comparator = (a: Value, b: Value) => number;
/** Fit to be the key of a `Map` or a member of a `Set`. */
export type GroupKey = string | number | bigint | null;

const compareNumbers: Comparator = (a, b) =>
  (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
const compareDates: Comparator = (a, b) => (a === b ? 0 : (a as string) < (b as string) ? -1 : 1);
const compareDecimals: Comparator = (a, b) => (a as Decimal).compare(b as Decimal);

/** Neither value may be NULL. An ENUM is ordered by position, and a SET by its mask. */
export function comparator(type: SqlType): Comparator {
  switch (type.kind) {
    case 'decimal':
      return compareDecimals;
    case 'text':
      return getCollation(type.collation).compare as Comparator;
    case 'binary':
    case 'vector':
      return Buffer.compare as Comparator;
    case 'date':
    case 'datetime':
    case 'timestamp':
      return compareDates;
    case 'uuid':
      return compareUuids as Comparator;
    case 'integer':
    case 'float':
    case 'double':
    case 'enum':
    case 'set':
    case 'time':
    case 'null':
      return compareNumbers;
  }
}

export function nullsFirst(compare: Comparator): Comparator {
  return (a, b) => (a === null ? (b === null ? 0 : -1) : b === null ? 1 : compare(a, b));
}

/** Two values have the same key just when they are equal, or both NULL. */
export function groupKey(type: SqlType): (value: Value) => GroupKey {
  switch (type.kind) {
    case 'decimal':
      return (value) => (value === null ? null : (value as Decimal).trimmed().toString());
    case 'text': {
      const { sortKey } = getCollation(type.collation);
      return (value) => (value === null ? null : sortKey(value as string));
    }
    case 'binary':
    case 'vector':
      return (value) => (value === null ? null : (value as Buffer).toString('latin1'));
    default:
      return (value) => value as GroupKey;
  }
}

/** As `groupKey`, for the first `types.length` values of a row. */
export function rowGroupKey(types: readonly SqlType[]): (values: Readonly<Row>) => GroupKey {
  const keys = types.map(groupKey);
  const [only] = keys;
  if (only && keys.length === 1) return (values) => only(values[0]!);
  return (values) => {
    let joined = '';
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index]!(values[index]!);
      joined += typeof key === 'string' ? `${key.length}:${key}` : `${key};`;
    }
    return joined;
  };
}

/** Whether two values of one column would be stored alike. `'a'` and `'A'` are not, though they may be equal. */
export function identical(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a instanceof Decimal) return b instanceof Decimal && a.compare(b) === 0;
  return Buffer.isBuffer(a) && Buffer.isBuffer(b) && a.equals(b);
}
