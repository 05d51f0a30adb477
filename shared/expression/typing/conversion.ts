/** Implicit conversions: the calls that the binder puts around an operand to give it the type that is wanted. */

import { converter } from '../../values/convert.js';
import { type Decimal, MAX_PRECISION, MAX_SCALE } from '../../values/decimal.js';
import {
  BIGINT,
  DATE,
  DOUBLE,
  decimalType,
  displayChars,
  hasMembers,
  integerType,
  isNumeric,
  isTemporal,
  precisionOf,
  sameType,
  scaleOf,
  temporalType,
  varchar,
  variantOf,
} from '../../values/type-facts.js';
import type { DecimalType, FloatType, IntegerType, SqlType } from '../../values/types.js';
import { call, isCall } from '../build.js';
import type { BindSettings } from '../context.js';
import type { Expr } from '../expr.js';

/** The widest result that MariaDB reports as INT rather than BIGINT. */
const MAX_INT_WIDTH = 9;
/** The characters of a double that has no decimals. */
const WHOLE_DOUBLE_CHARS = 17;
const MAX_ZONE_CHARS = 64;

export const DATETIME = temporalType('datetime', 6);
export const TIME = temporalType('time', 6);
/** What text and doubles become where an exact number is wanted. */
export const WIDEST_DECIMAL = decimalType(MAX_PRECISION, MAX_SCALE);

/** The type of a computed integer of up to `width` characters. Its value is checked against 64 bits all the same. */
export function integerOfWidth(width: number, unsigned = false): IntegerType {
  return integerType(width <= MAX_INT_WIDTH ? 4 : 8, unsigned, Math.min(width, MAX_PRECISION));
}

/** A double that shows exactly `scale` decimals. */
export function fixedDouble(scale: number, precision = WHOLE_DOUBLE_CHARS + scale): FloatType {
  return { kind: 'double', unsigned: false, fixed: { precision, scale } };
}

export function isReal(type: SqlType): type is FloatType {
  return type.kind === 'double' || type.kind === 'float';
}

export function isUnsigned(type: SqlType): boolean {
  return isNumeric(type) && type.unsigned;
}

export function hasDate(type: SqlType): boolean {
  return isTemporal(type) && type.kind !== 'time';
}

/** How many digits an exact number may have before the point. */
export function integerDigitsOf(expr: Expr): number {
  const { type } = expr;
  if (type.kind !== 'integer' || expr.kind === 'column') return Math.max(0, precisionOf(type) - scaleOf(type));
  if (expr.kind === 'constant' && typeof expr.value === 'number') return String(expr.value).replace('-', '').length;
  return Math.max(1, type.width - (type.unsigned ? 0 : 1));
}

/** The session's time zone. It is an ordinary argument, so that a plan can carry it to a data node. */
function sessionZone(): Expr {
  return call('time_zone', [], varchar(MAX_ZONE_CHARS), { trait: 'session' });
}

/** A TIMESTAMP as the DATETIME that it is in the session's zone. Anything else stays as it is. */
export function toLocal(expr: Expr): Expr {
  const { type } = expr;
  if (type.kind !== 'timestamp') return expr;
  return call('from_utc', [expr, sessionZone()], { ...type, kind: 'datetime' });
}

/** A DATETIME in the session's zone, as a TIMESTAMP. */
export function toTimestamp(expr: Expr): Expr {
  return call('to_utc', [expr, sessionZone()], temporalType('timestamp', scaleOf(expr.type)));
}

/** Functions that, given text, answer with the text of a date or a time. As a number that is its digits. */
const MOMENT_TEXT_CALLS = new Set(['date_add', 'date_sub', 'addtime', 'subtime']);

/** Sees to what the two types alone cannot: a TIMESTAMP's zone, the date on which a TIME falls, a date that is text. */
export function prepareConversion(expr: Expr, to: SqlType): Expr {
  const { type } = expr;
  if (type.kind === 'text' && isNumeric(to) && expr.kind === 'call' && MOMENT_TEXT_CALLS.has(expr.name)) {
    return call('moment_digits', [expr], type);
  }
  if (isCall(expr, 'json_extract') && isNumeric(to) && to.kind !== 'integer') return call('json_numeral', [expr], type);
  if (type.kind !== 'time' || !hasDate(to)) return to.kind === 'timestamp' ? expr : toLocal(expr);
  const today = convert(call('now', [], temporalType('timestamp'), { trait: 'session' }), DATE);
  return call('on_date', [expr, today], temporalType('datetime', type.fraction));
}

/** Converts as an operand is converted: leniently, and with no regard to the length or scale of `to`. */
export function convert(expr: Expr, to: SqlType): Expr {
  const source = prepareConversion(expr, to);
  if (sameType(source.type, to)) return source;
  if (source.kind === 'constant') {
    let isClean = true;
    const warn = () => {
      isClean = false;
    };
    const value = converter(source.type, to)(source.value, { warn });
    if (isClean) return { ...source, value, type: to };
  }
  const nullable = source.nullable || (isTemporal(to) && !isTemporal(source.type)) || to.kind === 'uuid';
  return call('convert', [source], to, { nullable, coercibility: source.coercibility });
}

/** The type that a value has in arithmetic. */
export function numericTypeOf(type: SqlType): IntegerType | DecimalType | FloatType {
  if (type.kind === 'integer' && type.variant)
    return integerType(type.bytes, true, type.variant === 'bit' ? precisionOf(type) : type.width);
  if (isNumeric(type)) return type;
  if (isTemporal(type)) {
    const digits = precisionOf(type);
    return type.fraction === 0 ? integerOfWidth(digits + 1) : decimalType(digits, type.fraction);
  }
  if (hasMembers(type)) return integerOfWidth(displayChars(type) + 1);
  if (type.kind === 'binary' && type.hexNumber)
    return integerOfWidth(Math.min(20, Math.ceil(type.length * 2.41)), true);
  return type.kind === 'null' ? fixedDouble(0) : DOUBLE;
}

/** As in MariaDB, a user variable that holds a DECIMAL counts as the widest one. */
export function toNumber(expr: Expr): Expr {
  if (expr.type.kind === 'decimal' && isCall(expr, '@')) return convert(expr, WIDEST_DECIMAL);
  return isNumeric(expr.type) && !variantOf(expr.type) ? expr : convert(expr, numericTypeOf(expr.type));
}

/** For ABS and negation, which take a date or a time for a DECIMAL even if it has no fraction. */
export function toSignedOperand(expr: Expr): Expr {
  return isTemporal(expr.type) ? toDecimal(expr) : toNumber(expr);
}

export function toDouble(expr: Expr): Expr {
  return isReal(expr.type) ? expr : convert(expr, DOUBLE);
}

export function toInteger(expr: Expr): Expr {
  return expr.type.kind === 'integer' ? toNumber(expr) : convert(expr, BIGINT);
}

export function toDecimal(expr: Expr): Expr {
  if (expr.type.kind === 'decimal') return expr;
  const type = numericTypeOf(expr.type);
  if (isReal(type)) return convert(expr, WIDEST_DECIMAL);
  return convert(expr, decimalType(integerDigitsOf({ ...expr, type }) + scaleOf(type), scaleOf(type), type.unsigned));
}

export function toDateTime(expr: Expr): Expr {
  const local = prepareConversion(expr, DATETIME);
  return local.type.kind === 'datetime' ? local : convert(local, DATETIME);
}

/** Applies `sql_mode` to a conversion that a statement has asked for by name. */
export function underDateModes(conversion: Expr, settings: BindSettings): Expr {
  const option = ['ALLOW_INVALID_DATES', 'TIME_ROUND_FRACTIONAL'].filter((mode) => settings.sqlMode.has(mode)).join();
  const converts = isTemporal(conversion.type) && (isCall(conversion, 'cast') || isCall(conversion, 'convert'));
  return underZeroModes(converts && option ? { ...conversion, option } : conversion, settings);
}

/** A date that a statement has asked for by name is NULL if NO_ZERO_DATE or NO_ZERO_IN_DATE forbids it. */
export function underZeroModes(expr: Expr, { sqlMode }: BindSettings): Expr {
  const [date, part] = [sqlMode.has('NO_ZERO_DATE'), sqlMode.has('NO_ZERO_IN_DATE')];
  if (!hasDate(expr.type) || !(date || part)) return expr;
  return call('without_zeros', [expr], expr.type, {
    nullable: true,
    option: date && part ? 'both' : date ? 'date' : 'part',
  });
}

export function toTime(expr: Expr): Expr {
  return expr.type.kind === 'time' ? expr : convert(expr, TIME);
}

/** A quotient keeps more digits than its type shows, so that `1 / 3 * 3` is 1. This drops them. */
export function roundToScale(value: Decimal, scale: number): Decimal {
  return value.scale > scale ? value.round(scale) : value;
}

/** Makes values that look the same be the same, as keys of groups must. */
export function roundedToType(expr: Expr): Expr {
  return expr.kind === 'call' && expr.type.kind === 'decimal' ? call('round_to_type', [expr], expr.type) : expr;
}

/** The value as a client sees it: a TIMESTAMP keeps its type, but is in the session's zone. */
export function forClient(expr: Expr): Expr {
  return expr.type.kind === 'timestamp' ? { ...toLocal(expr), type: expr.type } : expr;
}
