/** Comparing values whose types share a domain (see typing/comparable.ts), and finding them in an index. */

import { numeralOf } from '../json/document.js';
import { comparator, groupKey } from '../values/compare.js';
import { converter } from '../values/convert.js';
import { Decimal, MAX_SCALE } from '../values/decimal.js';
import { type Integer, integerOfDouble, MAX_FLOAT, normalizeInteger } from '../values/numbers.js';
import { dateOf, MIDNIGHT, makeDate, ZERO_DATETIME } from '../values/temporal.js';
import { collationOf, hasMembers, integerRange, isNumeric, isString } from '../values/type-facts.js';
import type { IntegerType, SqlType, Value } from '../values/types.js';
import { isCall } from './build.js';
import type { EvalContext, Expr, Present } from './expr.js';
import { DATETIME, hasDate, isReal, roundToScale, TIME, WIDEST_DECIMAL } from './typing/conversion.js';

/** Negative, zero or positive. */
export type Order = (a: Present, b: Present) => number;
type Key = string | number | bigint | null;

/** Up to this precision, distinct decimals are distinct doubles. */
const DOUBLE_DIGITS = 15;

/** JavaScript orders numbers and bigints exactly, in any mix, and our dates as strings. */
const natural: Order = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

function asDecimal(type: SqlType): (value: Present) => Decimal {
  if (type.kind !== 'decimal') return (value) => Decimal.fromInteger(value as Integer);
  // Text that is read as a number counts in full.
  const scale = type.scale === MAX_SCALE ? Number.POSITIVE_INFINITY : type.scale;
  return (value) => roundToScale(value as Decimal, scale);
}

function asDouble(type: SqlType): (value: Present) => number {
  return type.kind === 'decimal' ? (value) => (value as Decimal).toNumber() : Number;
}

function asDateTime(type: SqlType): (value: Present) => string {
  return type.kind === 'date' ? (value) => value + MIDNIGHT : (value) => value as string;
}

/** Doubles with fixed decimals, such as those of a FLOAT(7,2), are equal if they look equal. */
function toleranceOf(left: SqlType, right: SqlType): number {
  if (!isReal(left) || !isReal(right) || !left.fixed || !right.fixed) return 0;
  return 0.5 * 10 ** -Math.max(left.fixed.scale, right.fixed.scale);
}

function through<Common>(
  view: (type: SqlType) => (value: Present) => Common,
  left: SqlType,
  right: SqlType,
  order: (a: Common, b: Common) => number,
): Order {
  const viewLeft = view(left);
  const viewRight = view(right);
  return (a, b) => order(viewLeft(a), viewRight(b));
}

/** Whether `<` and `>` order values of these types as SQL does. */
function ordersNaturally(left: SqlType, right: SqlType): boolean {
  if (isNumeric(left)) return left.kind !== 'decimal' && right.kind !== 'decimal' && toleranceOf(left, right) === 0;
  return !isString(left) && left.kind !== 'uuid' && (left.kind === 'date') === (right.kind === 'date');
}

export function orderOf(left: SqlType, right: SqlType): Order {
  if (ordersNaturally(left, right)) return natural;
  if (isString(left) || left.kind === 'uuid') return comparator(left);
  if (hasDate(left)) return through(asDateTime, left, right, natural);
  if (!isReal(left) && !isReal(right)) return through(asDecimal, left, right, (a, b) => a.compare(b));
  const tolerance = toleranceOf(left, right);
  return through(asDouble, left, right, (a, b) => (Math.abs(a - b) < tolerance ? 0 : natural(a, b)));
}

/** Whether a subject can be compared with a candidate as it stands. */
function sharesDomain(subject: SqlType, candidate: SqlType): boolean {
  if (isNumeric(subject)) return isNumeric(candidate);
  if (hasDate(subject)) return hasDate(candidate);
  if (!isString(subject)) return subject.kind === candidate.kind;
  return !hasMembers(subject) && isString(candidate) && collationOf(subject) === collationOf(candidate);
}

/** A type of the same domain, to which a value converts without losing digits. */
function widestLike(type: SqlType): SqlType {
  if (hasDate(type)) return DATETIME;
  if (type.kind === 'time') return TIME;
  return type.kind === 'integer' ? WIDEST_DECIMAL : type;
}

/** Tests a subject for equality with a candidate, in the candidate's domain. */
export function matcherOf(
  subjectExpr: Expr,
  candidate: SqlType,
): (a: Present, b: Present, context: EvalContext) => boolean {
  const subject = subjectExpr.type;
  if (sharesDomain(subject, candidate)) {
    const order = orderOf(subject, candidate);
    return (a, b) => order(a, b) === 0;
  }
  const common = widestLike(candidate);
  const convert = converter(subject, common);
  const order = orderOf(common, candidate);
  const isExtracted = isCall(subjectExpr, 'json_extract') && isNumeric(common);
  const zero = hasDate(common) ? ZERO_DATETIME : common.kind === 'uuid' ? null : 0;
  return (a, b, context) => {
    const converted = convert(isExtracted ? numeralOf(a as string) : a, context) ?? zero;
    return converted !== null && order(converted, b) === 0;
  };
}

/**
 * Keys under which a subject finds the candidates that equal it in a `Set`: `keyOf(type)` serves values of the
 * subject's type or of a candidate's. Undefined if equality between these types cannot be had from keys.
 */
export function lookupKeys(
  subject: SqlType,
  candidates: readonly SqlType[],
): ((type: SqlType) => (value: Present) => Key) | undefined {
  if (candidates.some((type) => !sharesDomain(subject, type) || toleranceOf(subject, type) > 0)) return undefined;
  if (hasDate(subject)) return asDateTime;
  if (!isNumeric(subject)) {
    const key = groupKey(subject);
    return () => key;
  }
  if (isReal(subject)) return asDouble;
  if (subject.kind === 'integer')
    return (type) => (type.kind === 'integer' ? (value) => value as Integer : wholeKey(type));
  if (candidates.some(isReal)) return candidates.every(isReal) ? asDouble : undefined;
  return (type) => {
    const view = asDecimal(type);
    return (value) => view(value).trimmed().toString();
  };
}

/** The integer that a decimal or a double equals, or else a key that no integer has. */
function wholeKey(type: SqlType): (value: Present) => Key {
  const around = integersAround(type);
  return (value) => {
    const [floor, ceiling] = around(value);
    return floor === ceiling ? floor : null;
  };
}

function integersAround(type: SqlType): (value: Present) => readonly [floor: Integer, ceiling: Integer] {
  if (type.kind === 'integer') return (value) => [value as Integer, value as Integer];
  if (isReal(type)) {
    return (value) => [integerOfDouble(Math.floor(value as number)), integerOfDouble(Math.ceil(value as number))];
  }
  const view = asDecimal(type);
  return (value) => [normalizeInteger(view(value).floor().unscaled), normalizeInteger(view(value).ceil().unscaled)];
}

/** The values of a column's type that are nearest to an operand. Either is undefined if there is none. */
export interface Bounds {
  /** The greatest that is no more than the operand. */
  readonly floor: Value | undefined;
  /** The least that is no less. */
  readonly ceiling: Value | undefined;
}

function exactly(value: Value): Bounds {
  return { floor: value, ceiling: value };
}

function integerBounds(column: IntegerType, operand: SqlType): (value: Present) => Bounds {
  const { min, max } = integerRange(column);
  const around = integersAround(operand);
  return (value) => {
    const [floor, ceiling] = around(value);
    return {
      floor: floor < min ? undefined : floor > max ? max : floor,
      ceiling: ceiling > max ? undefined : ceiling < min ? min : ceiling,
    };
  };
}

function floatBounds(value: number): Bounds {
  if (value > MAX_FLOAT) return { floor: MAX_FLOAT, ceiling: undefined };
  if (value < -MAX_FLOAT) return { floor: undefined, ceiling: -MAX_FLOAT };
  const nearest = Math.fround(value);
  if (nearest === value) return exactly(value);
  // Floats of one sign are in the order of their bits.
  const neighbour = Float32Array.of(nearest);
  new Int32Array(neighbour.buffer)[0]! += Math.abs(nearest) < Math.abs(value) ? 1 : -1;
  return { floor: Math.min(nearest, neighbour[0]!), ceiling: Math.max(nearest, neighbour[0]!) };
}

/** The next date in the order of keys, which has room for days that no month has. */
function dateAfter(date: string): string | undefined {
  const [year = 0, month = 0, day = 0] = date.split('-').map(Number);
  if (day < 31) return makeDate({ year, month, day: day + 1 });
  if (month < 12) return makeDate({ year, month: month + 1, day: 0 });
  return year < 9999 ? makeDate({ year: year + 1, month: 0, day: 0 }) : undefined;
}

function dateBounds(dateTime: string): Bounds {
  const floor = dateOf(dateTime);
  return { floor, ceiling: dateTime.endsWith(MIDNIGHT) ? floor : dateAfter(floor) };
}

/**
 * Turns the operand of a comparison with a bare column into values of the column's type, for seeking in an index.
 * For an INT column and 2.5 they are 2 and 3. Undefined if the order of an index does not decide the comparison.
 */
export function columnBounds(column: SqlType, operand: SqlType): ((value: Present) => Bounds) | undefined {
  if (!sharesDomain(column, operand) || toleranceOf(column, operand) > 0) return undefined;
  const viewed = <Viewed>(view: (value: Present) => Viewed, bounds: (value: Viewed) => Bounds) => {
    return (value: Present) => bounds(view(value));
  };
  switch (column.kind) {
    case 'integer':
      return integerBounds(column, operand);
    case 'decimal':
      if (!isReal(operand)) return viewed(asDecimal(operand), exactly);
      return column.precision > DOUBLE_DIGITS ? undefined : (value) => exactly(Decimal.fromDouble(value as number));
    case 'float':
      return viewed(asDouble(operand), floatBounds);
    case 'double':
      return viewed(asDouble(operand), exactly);
    case 'date':
      return viewed(asDateTime(operand), dateBounds);
    case 'datetime':
    case 'timestamp':
      return viewed(asDateTime(operand), exactly);
    default:
      return exactly;
  }
}
