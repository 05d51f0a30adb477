/** Assignment to numeric columns. */
import { Decimal, largestDecimal } from './decimal.js';
import { printable } from './format.js';
import {
  clamp,
  type Integer,
  integerOfDouble,
  normalizeInteger,
  roundDouble,
  roundHalfEven,
  type ScannedNumber,
  scanNumber,
} from './numbers.js';
import { decimalReader, doubleReader, isParsedAsNumber, type Present, type Reader, textReader } from './reading.js';
import type { Assignment, StoreContext, StoreReport } from './store-report.js';
import { hasMembers, integerRange, isTemporal, largestFloating } from './type-facts.js';
import type { DecimalType, FloatType, IntegerType, SqlType } from './types.js';

type ScanCheck = (scanned: ScannedNumber, value: Present, context: StoreContext) => void;

/** Reports a string that is not just a number. */
function scanCheck(from: SqlType, typeName: string, report: StoreReport): ScanCheck {
  return ({ digits, rest }, value, context) => {
    if (digits === '') report.incorrect(context, typeName, printable(value, from));
    else if (rest === 'garbage') report.truncated(context);
    else if (rest === 'spaces') report.note(context);
  };
}

/** All the bytes of a literal such as `0x0102`, where an expression would take only the last eight. */
function wholeHexNumber(value: Present): Decimal {
  const bytes = value as Buffer;
  return new Decimal(bytes.length > 8 ? 1n << 64n : BigInt(`0x0${bytes.toString('hex')}`), 0);
}

export function integerReader(from: SqlType, { unsigned }: IntegerType): Reader<Integer> {
  if (from.kind === 'integer' || hasMembers(from)) return (value) => value as Integer;
  if (from.kind === 'float' || from.kind === 'double')
    return (value) => integerOfDouble(roundHalfEven(value as number));
  const decimal = from.kind === 'binary' ? wholeHexNumber : decimalReader(from);
  if (isTemporal(from)) return (value) => normalizeInteger(decimal(value).truncate(0).unscaled);
  // An unsigned column refuses even a negative number that would round to zero.
  return (value) => (unsigned && decimal(value).sign < 0 ? -1 : normalizeInteger(decimal(value).toBigInt()));
}

export function storeInteger(from: SqlType, to: IntegerType, report: StoreReport): Assignment {
  const { min, max } = integerRange(to);
  // Comparing a number with a bigint is slow.
  const safeMin = Math.max(Number(min), Number.MIN_SAFE_INTEGER);
  const safeMax = Math.min(Number(max), Number.MAX_SAFE_INTEGER);
  const fits = (whole: Integer): boolean =>
    typeof whole === 'number' ? whole >= safeMin && whole <= safeMax : whole >= min && whole <= max;
  const nearest = (whole: Integer, context: StoreContext): Integer => {
    report.outOfRange(context);
    return clamp(whole, min, max);
  };
  if (!isParsedAsNumber(from)) {
    const read = integerReader(from, to);
    return (value, context) => {
      const whole = read(value);
      return fits(whole) ? whole : nearest(whole, context);
    };
  }
  const text = textReader(from);
  const check = scanCheck(from, 'integer', report);
  return (value, context) => {
    const scanned = scanNumber(text(value));
    const whole = normalizeInteger(Decimal.parse(scanned.digits).toBigInt());
    if (!fits(whole)) return nearest(whole, context);
    check(scanned, value, context);
    return whole;
  };
}

export function storeDecimal(from: SqlType, to: DecimalType, report: StoreReport): Assignment {
  const max = largestDecimal(to.precision, to.scale);
  const zero = new Decimal(0n, to.scale);
  const fit = (exact: Decimal, context: StoreContext, hasTrailingSpaces: boolean): Decimal => {
    const rounded = exact.round(to.scale);
    const result = to.unsigned && exact.sign < 0 ? zero : rounded.within(max);
    if (result !== rounded) report.outOfRange(context);
    else if (hasTrailingSpaces || (exact.scale > to.scale && rounded.compare(exact) !== 0)) report.note(context);
    return result;
  };
  if (!isParsedAsNumber(from)) {
    const read = decimalReader(from);
    return (value, context) => fit(read(value), context, false);
  }
  const text = textReader(from);
  const check = scanCheck(from, 'decimal', report);
  return (value, context) => {
    const scanned = scanNumber(text(value));
    const hasTrailingSpaces = scanned.rest === 'spaces';
    if (!hasTrailingSpaces) check(scanned, value, context);
    return fit(Decimal.parse(scanned.digits), context, hasTrailingSpaces);
  };
}

export function storeFloating(from: SqlType, to: FloatType, report: StoreReport): Assignment {
  const max = largestFloating(to);
  const min = to.unsigned ? 0 : -max;
  const scale = to.fixed?.scale;
  const fit = (exact: number, context: StoreContext): number => {
    const isRounded = scale !== undefined && Number.isFinite(exact) && !(to.unsigned && exact < 0);
    // Only the fraction is scaled, so that a large number loses nothing.
    const rounded = isRounded ? Math.floor(exact) + roundDouble(exact - Math.floor(exact), scale) : exact;
    if (rounded < min || rounded > max) report.outOfRange(context);
    const result = clamp(rounded, min, max);
    return to.kind === 'float' ? Math.fround(result) : result;
  };
  if (!isParsedAsNumber(from)) {
    const read = doubleReader(from);
    return (value, context) => fit(read(value), context);
  }
  const text = textReader(from);
  const check = scanCheck(from, 'double', report);
  return (value, context) => {
    const scanned = scanNumber(text(value));
    const exact = Number(scanned.digits);
    if (Number.isFinite(exact)) check(scanned, value, context);
    return fit(exact, context);
  };
}
