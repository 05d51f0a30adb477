/** Gives each kind of literal its value, and the type that MariaDB gives it. */
import { charCount } from '../../shared/collation/characters.js';
import { type Charset, type Collation, getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { Decimal } from '../../shared/values/decimal.js';
import { normalizeInteger } from '../../shared/values/numbers.js';
import { parseDateTime, parseTime } from '../../shared/values/temporal-parse.js';
import {
  BOOLEAN,
  DATE,
  DOUBLE,
  decimalType,
  integerType,
  NULL_TYPE,
  temporalType,
  varbinary,
  varchar,
} from '../../shared/values/type-facts.js';
import type { SqlType, Value } from '../../shared/values/types.js';
import type { Literal } from './ast.js';

const MAX_SIGNED = 2n ** 63n - 1n;
const MAX_UNSIGNED = 2n ** 64n - 1n;
/** A literal keeps this many digits on each side of its point. One with a longer integer part is a DOUBLE. */
const MAX_EXACT_DIGITS = 81;
const MAX_INTEGER_WIDTH = 21;
const SIGNED_TYPES = Array.from({ length: MAX_INTEGER_WIDTH + 1 }, (_, width) =>
  integerType(width < 10 ? 4 : 8, false, width),
);

export function literal(type: SqlType, value: Value): Literal {
  return { kind: 'literal', type, value };
}

export const NULL_LITERAL = literal(NULL_TYPE, null);
export const TRUE_LITERAL = literal(BOOLEAN, 1);
export const FALSE_LITERAL = literal(BOOLEAN, 0);

/** A signed integer that was written with `width` characters. */
export function integerLiteral(value: number | bigint, width: number): Literal {
  return literal(SIGNED_TYPES[Math.min(width, MAX_INTEGER_WIDTH)]!, value);
}

/** Digits with an optional point: an integer if it has no point and fits 64 bits, else a DECIMAL. */
export function exactLiteral(text: string): Literal {
  const point = text.indexOf('.');
  const written = point < 0 ? text : text.slice(0, point);
  const whole = written.length > MAX_EXACT_DIGITS ? written.replace(/^0+/, '') : written;
  if (whole.length > MAX_EXACT_DIGITS) return doubleLiteral(text);
  const fraction = point < 0 ? '' : text.slice(point + 1, point + 1 + MAX_EXACT_DIGITS);
  const unscaled = BigInt(whole + fraction);
  if (point < 0 && unscaled <= MAX_SIGNED) return integerLiteral(normalizeInteger(unscaled), text.length);
  if (point < 0 && unscaled <= MAX_UNSIGNED) return literal(integerType(8, true, whole.length), unscaled);
  return literal(decimalType(whole.length + fraction.length, fraction.length), new Decimal(unscaled, fraction.length));
}

export function doubleLiteral(text: string): Literal {
  const value = Number(text);
  if (!Number.isFinite(value)) throw errors.illegalLiteral('double', text.slice(0, 192));
  return literal(DOUBLE, value);
}

/** The literal that a minus sign before this number makes. */
export function negativeLiteral({ type, value }: Literal): Literal {
  if (value instanceof Decimal) return literal(type, value.negate());
  if (type.kind !== 'integer') return literal(type, 0 - Number(value));
  if (typeof value === 'number') return integerLiteral(0 - value, type.width + 1);
  const negative = -(value as bigint);
  if (negative >= -MAX_SIGNED - 1n) return integerLiteral(negative, type.width + 1);
  return literal(decimalType(type.width, 0), new Decimal(negative, 0));
}

export function textLiteral(text: string, collation: string): Literal {
  return literal(varchar(charCount(text), collation), text);
}

export function binaryLiteral(bytes: Buffer): Literal {
  return literal(varbinary(bytes.length), bytes);
}

/** `0x41` or `b'1'`: bytes that are a number where a number is wanted. */
export function hexNumberLiteral(bytes: Buffer): Literal {
  return literal({ kind: 'binary', form: 'varying', length: bytes.length, hexNumber: true }, bytes);
}

/**
 * A quoted string. Bytes that are not valid in the client's character set stay binary: some drivers send a vector
 * that way, with no introducer.
 */
export function stringLiteral(bytes: Buffer, client: Charset, connection: Collation): Literal {
  if (connection.name === 'binary') return binaryLiteral(bytes);
  const source = client.name === 'binary' ? connection.charset : client;
  if (source.validBytes(bytes) < bytes.length) return binaryLiteral(bytes);
  const text = source.decode(bytes);
  return textLiteral(source === connection.charset ? text : connection.charset.restrict(text), connection.name);
}

/** Bytes after an introducer such as `_latin1`. */
export function introducedLiteral(bytes: Buffer, charset: Charset): Literal {
  if (charset.name === 'binary') return binaryLiteral(bytes);
  const valid = charset.validBytes(bytes);
  if (valid < bytes.length) {
    throw errors.invalidCharacters(charset.name, bytes.toString('hex', valid, valid + 3).toUpperCase());
  }
  return textLiteral(charset.decode(bytes), charset.defaultCollation);
}

/** Names, comments and the like are text even for a client that calls its bytes binary. */
export function charsetOfNames(clientCharset: string): Charset {
  return getCharset(clientCharset === 'binary' ? 'utf8mb4' : clientCharset);
}

/** `DATE '…'`, `TIME '…'` or `TIMESTAMP '…'`. */
export function temporalLiteral(kind: 'date' | 'time' | 'datetime', text: string): Literal {
  if (kind === 'time') {
    const time = parseTime(text);
    if (time && time.loss !== 'warning') return literal(temporalType(kind, time.fraction), time.value);
  } else {
    const moment = parseDateTime(text);
    if (moment && moment.loss !== 'warning' && moment.hasTime === (kind === 'datetime')) {
      if (kind === 'date') return literal(DATE, moment.value.slice(0, 'YYYY-MM-DD'.length));
      return literal(temporalType(kind, moment.fraction), moment.value);
    }
  }
  throw errors.incorrectLiteral(kind.toUpperCase(), text.slice(0, 128));
}
