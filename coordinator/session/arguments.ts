/** The values that stand for a statement's parameters: sent by a client, or lifted out of its text. */
import { MAX_PRECISION } from '../../shared/values/decimal.js';
import {
  binaryOfLength,
  decimalType,
  integerType,
  LOB_BYTES,
  NULL_TYPE,
  sameType,
  textOfLength,
} from '../../shared/values/type-facts.js';
import type { SqlType, TypedValue } from '../../shared/values/types.js';
import type { BulkParameter } from './api.js';

/** The indicators of a bulk execution, told from NULL by identity. Each can only be a column's whole value. */
export const DEFAULT_INDICATOR: TypedValue = { type: NULL_TYPE, value: null };
export const IGNORE_INDICATOR: TypedValue = { type: NULL_TYPE, value: null };

export function isIndicator(argument: TypedValue): boolean {
  return argument === DEFAULT_INDICATOR || argument === IGNORE_INDICATOR;
}

export function bulkArguments(row: readonly BulkParameter[]): readonly TypedValue[] {
  if (row.every((parameter) => typeof parameter === 'object')) return row;
  return row.map((each) => (each === 'default' ? DEFAULT_INDICATOR : each === 'ignore' ? IGNORE_INDICATOR : each));
}

const STRING_LENGTHS = [255, 16_383, LOB_BYTES.medium, LOB_BYTES.long];
const PRECISION_STEP = 20;
/** A hexadecimal literal of up to this many bytes may be meant as a number, whose size follows from its length. */
const HEX_NUMBER_BYTES = 8;

const roundLength = (length: number) => STRING_LENGTHS.find((each) => each >= length) ?? length;
const roundPrecision = (digits: number) => Math.min(Math.ceil(digits / PRECISION_STEP) * PRECISION_STEP, MAX_PRECISION);

/** Rounds sizes up, so that one plan serves `id = 7` and `id = 1234`, or `'a'` and `'abc'`. */
export function widen(type: SqlType): SqlType {
  switch (type.kind) {
    case 'integer':
      return integerType(type.bytes, type.unsigned);
    case 'decimal':
      return decimalType(roundPrecision(type.precision), type.scale, type.unsigned);
    case 'text':
      return textOfLength(roundLength(type.length), type.collation);
    case 'binary': {
      const widened = binaryOfLength(roundLength(type.length));
      if (!type.hexNumber) return widened;
      return type.length <= HEX_NUMBER_BYTES ? type : { ...widened, hexNumber: true };
    }
    default:
      return type;
  }
}

/** Whether `given` widens to `widened`. */
export function fits(given: SqlType, widened: SqlType): boolean {
  if (given === widened) return true;
  // Asked for each parameter of each execution, so the usual kinds are compared without making a type.
  if (given.kind === 'integer' && widened.kind === 'integer') {
    return given.bytes === widened.bytes && given.unsigned === widened.unsigned;
  }
  if (given.kind === 'text' && widened.kind === 'text' && roundLength(given.length) === widened.length) {
    return given.collation === widened.collation;
  }
  if (given.kind === 'binary' && widened.kind === 'binary' && !given.hexNumber && !widened.hexNumber) {
    return roundLength(given.length) === widened.length;
  }
  return sameType(widen(given), widened);
}
