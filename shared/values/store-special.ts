/** Assignment to BIT, YEAR, SET and UUID columns. */
import { printable } from './format.js';
import { type Integer, normalizeInteger } from './numbers.js';
import {
  bytesReader,
  decimalReader,
  integerOfBytes,
  type Present,
  setReader,
  textReader,
  uuidReader,
} from './reading.js';
import { integerReader, storeInteger } from './store-number.js';
import type { Assignment, StoreContext, StoreReport } from './store-report.js';
import { BIGINT, integerRange, isNumeric, isString, isTemporal, typeName } from './type-facts.js';
import type { IntegerType, SetType, SqlType } from './types.js';
import { NIL_UUID } from './uuid.js';
import { fullYear, isYear, yearOfNumber } from './year.js';

const MASK = /^\s*\+?\d{1,20}$/;
const BIGINT_BYTES = 8;

/** A string gives its bytes, and a number its 64 bits. */
export function storeBit(from: SqlType, to: IntegerType, report: StoreReport): Assignment {
  const { max } = integerRange(to);
  const bytes = bytesReader(from);
  const integer = integerReader(from, BIGINT);
  const read = (value: Present): Integer => {
    if (isNumeric(from)) {
      const whole = integer(value);
      return whole < 0 ? normalizeInteger(BigInt.asUintN(64, BigInt(whole))) : whole;
    }
    const all = bytes(value);
    return all.subarray(0, -BIGINT_BYTES).some(Boolean) ? Infinity : integerOfBytes(all);
  };
  return (value, context) => {
    const bits = read(value);
    if (bits <= max) return bits;
    if (context.strict) report.tooLong(context);
    report.outOfRange(context);
    return max;
  };
}

/** The number 0 is the year 0000, and so is the string `'0000'`. Any shorter string of zeros is 2000. */
export function storeYear(from: SqlType, report: StoreReport): Assignment {
  const text = textReader(from);
  if (isTemporal(from) && from.kind !== 'time') {
    return (value, context) => {
      report.truncated(context);
      const year = Number(text(value).slice(0, 4));
      return isYear(year) ? year : 0;
    };
  }
  const whole = storeInteger(from, BIGINT, report);
  return (value, context) => {
    const written = Number(whole(value, context));
    const isShortZero = written === 0 && isString(from) && /^\s*0{1,3}(?!\d)/.test(text(value));
    const year = (isShortZero ? fullYear : yearOfNumber)(written);
    if (isYear(year)) return year;
    report.outOfRange(context);
    return 0;
  };
}

/** A number is a mask of members. So is a string of digits that names none. */
export function storeSet(from: SqlType, to: SetType, report: StoreReport): Assignment {
  const all = (1n << BigInt(to.members.length)) - 1n;
  const fit = (mask: bigint, context: StoreContext): Integer => {
    if ((mask & all) !== mask) report.truncated(context);
    return normalizeInteger(mask & all);
  };
  if (isNumeric(from)) {
    const decimal = decimalReader(from);
    return (value, context) => fit(decimal(value).truncate(0).unscaled, context);
  }
  const read = setReader(from, to);
  const text = textReader(from);
  return (value, context) => {
    const { mask, isWhole } = read(value);
    if (isWhole) return mask;
    if (mask === 0 && MASK.test(text(value))) return fit(BigInt(text(value)), context);
    report.truncated(context);
    return mask;
  };
}

export function storeUuid(from: SqlType, report: StoreReport): Assignment {
  const read = uuidReader(from);
  const isCastable = from.kind === 'uuid' || isString(from);
  return (value, context) => {
    const uuid = read(value);
    if (uuid !== undefined) return uuid;
    if (!isCastable) report.cannotCast(context, typeName(from), 'uuid');
    report.wrongValue(context, 'uuid', printable(value, from));
    return report.target.nullable ? null : NIL_UUID;
  };
}
