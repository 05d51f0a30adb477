/** Conversions to the numeric types, within expressions. */
import { type Diagnostics, errors } from '../errors/index.js';
import type { Conversion, ConvertOptions } from './convert.js';
import { Decimal, largestDecimal, MAX_PRECISION, MAX_SCALE } from './decimal.js';
import { printable } from './format.js';
import {
  clamp,
  type Integer,
  integerOfDouble,
  normalizeInteger,
  roundDouble,
  roundHalfEven,
  type ScannedNumber,
  scanInteger,
  scanNumber,
} from './numbers.js';
import { decimalReader, doubleReader, integerOfBytes, isParsedAsNumber, type Present, textReader } from './reading.js';
import { BIGINT, BIGINT_UNSIGNED, hasMembers, integerRange, isTemporal, largestFloating } from './type-facts.js';
import type { DecimalType, FloatType, IntegerType, SqlType } from './types.js';

const SIGNED = integerRange(BIGINT);
const UNSIGNED = integerRange(BIGINT_UNSIGNED);

/** How the numeral at the start of a string becomes one kind of number. */
interface NumeralReading<Result> {
  readonly typeName: string;
  readonly scan: (text: string) => ScannedNumber;
  readonly parse: (numeral: string) => Result;
  /** Returns its argument if that is within range. */
  readonly limit: (parsed: Result) => Result;
}

function fromString<Result>(
  from: SqlType,
  { typeName, scan, parse, limit }: NumeralReading<Result>,
): Conversion<Result> {
  const text = textReader(from);
  return (value, diagnostics) => {
    const { digits, rest } = scan(text(value));
    const parsed = parse(digits === '' ? '0' : digits);
    const result = limit(parsed);
    const isDamaged = digits === '' || rest === 'garbage' || result !== parsed;
    if (isDamaged || rest === 'spaces') {
      diagnostics.warn(errors.truncatedWrongValue(typeName, printable(value, from)), isDamaged ? 'Warning' : 'Note');
    }
    return result;
  };
}

/** Gives any 64-bit integer, signed or not: the caller settles which it wants. */
function toAnyInteger(from: SqlType): Conversion<Integer> | undefined {
  if (from.kind === 'integer' || hasMembers(from)) return (value) => value as Integer;
  if (!isParsedAsNumber(from)) return from.kind === 'binary' ? (value) => integerOfBytes(value as Buffer) : undefined;
  return fromString<Integer>(from, {
    typeName: 'INTEGER',
    scan: scanInteger,
    parse: (numeral) => normalizeInteger(Decimal.parse(numeral).unscaled),
    limit: (parsed) => clamp(parsed, SIGNED.min, UNSIGNED.max),
  });
}

function roundingToInteger(from: SqlType, { unsigned }: IntegerType, explicit: boolean): Conversion<Integer> {
  const { min, max } = unsigned ? UNSIGNED : SIGNED;
  const decimal = decimalReader(from);
  const isDecimal = from.kind === 'decimal';
  const typeName = isDecimal ? (unsigned ? 'UNSIGNED INT' : 'INT') : unsigned ? 'UNSIGNED BIGINT' : 'SIGNED BIGINT';
  const round = (value: Present): Integer => {
    if (isDecimal) return normalizeInteger(decimal(value).toBigInt());
    if (isTemporal(from) || from.kind === 'uuid') return normalizeInteger(decimal(value).truncate(0).unscaled);
    return integerOfDouble(roundHalfEven(value as number));
  };
  return (value, diagnostics) => {
    const whole = round(value);
    if (whole >= min && whole <= max) return whole;
    if (!explicit && whole < 0 && whole >= SIGNED.min) return normalizeInteger(BigInt.asUintN(64, BigInt(whole)));
    diagnostics.warn(errors.conversionOverflow(printable(value, from), typeName), isDecimal ? 'Warning' : 'Note');
    return clamp(whole, min, max);
  };
}

/**
 * An integer of the wrong sign keeps its 64 bits. The exception is a large one that is implicitly made signed, as a
 * count or a position is: that stays large.
 */
export function toInteger(from: SqlType, to: IntegerType, { explicit = false }: ConvertOptions): Conversion<Integer> {
  const read = toAnyInteger(from);
  if (!read) return roundingToInteger(from, to, explicit);
  const notesSign = explicit && (to.unsigned || isParsedAsNumber(from));
  return (value, diagnostics) => {
    const whole = read(value, diagnostics);
    if (to.unsigned ? whole >= 0 : typeof whole === 'number' || whole <= SIGNED.max) return whole;
    if (!explicit && !to.unsigned) return SIGNED.max;
    if (notesSign) diagnostics.warn(errors.signChanged(to.unsigned), 'Note');
    return normalizeInteger(to.unsigned ? BigInt.asUintN(64, BigInt(whole)) : BigInt.asIntN(64, BigInt(whole)));
  };
}

function warnOutOfRange(diagnostics: Diagnostics, label: string | undefined, level: 'Note' | 'Warning'): void {
  diagnostics.warn(errors.outOfRange(label ?? '', 1), level);
}

export function toFloating(from: SqlType, to: FloatType, { explicit, label }: ConvertOptions): Conversion<number> {
  const read: Conversion<number> = isParsedAsNumber(from)
    ? fromString(from, {
        typeName: 'DOUBLE',
        scan: scanNumber,
        parse: Number,
        limit: (parsed) => clamp(parsed, -Number.MAX_VALUE, Number.MAX_VALUE),
      })
    : doubleReader(from);
  const fixed = explicit ? to.fixed : undefined;
  if (to.kind === 'double' && !fixed) return read;
  const max = largestFloating({ ...to, fixed });
  return (value, diagnostics) => {
    const exact = read(value, diagnostics);
    const rounded = fixed ? roundDouble(exact, fixed.scale) : exact;
    if (Math.abs(rounded) > max) warnOutOfRange(diagnostics, label, 'Note');
    const result = clamp(rounded, -max, max);
    return to.kind === 'float' ? Math.fround(result) : result;
  };
}

const LARGEST_DECIMAL = largestDecimal(MAX_PRECISION, 0);

function toAnyDecimal(from: SqlType): Conversion<Decimal> {
  if (isParsedAsNumber(from)) {
    const limit = (parsed: Decimal): Decimal => parsed.within(LARGEST_DECIMAL);
    return fromString(from, { typeName: 'DECIMAL', scan: scanNumber, parse: Decimal.parse, limit });
  }
  const decimal = decimalReader(from);
  if (from.kind !== 'float' && from.kind !== 'double') return decimal;
  return (value, diagnostics) => {
    const exact = decimal(value);
    const result = exact.within(LARGEST_DECIMAL);
    if (result !== exact) diagnostics.warn(errors.conversionOverflow(printable(value, from), 'DECIMAL'));
    return result.scale > MAX_SCALE ? result.round(MAX_SCALE) : result;
  };
}

export function toDecimal(from: SqlType, to: DecimalType, { explicit, label }: ConvertOptions): Conversion<Decimal> {
  const read = toAnyDecimal(from);
  if (!explicit) return read;
  const max = largestDecimal(to.precision, to.scale);
  return (value, diagnostics) => {
    const rounded = read(value, diagnostics).round(to.scale);
    const result = rounded.within(max);
    if (result !== rounded) warnOutOfRange(diagnostics, label, 'Warning');
    return result;
  };
}
