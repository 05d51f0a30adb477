/**
 * Values as parts of keys. Disk format.
 *
 * Parts sort as their values do, with NULL first; equal values give the same bytes; and no part is a prefix of another,
 * so parts can be strung together. A descending part has every byte inverted. No part starts with byte 0 or 255, so
 * each has a `prefixEnd`. Text is kept as its sort key, so a value cannot be read back from a key.
 */

import { takeChars } from '../collation/characters.js';
import { type Collation, getCollation } from '../collation/index.js';
import type { Decimal } from '../values/decimal.js';
import type { Integer } from '../values/numbers.js';
import { dateTimeParts, makeTime } from '../values/temporal.js';
import type { SqlType, Value } from '../values/types.js';
import { UUID_BYTES, uuidSortKey } from '../values/uuid.js';
import { type Key, type KeyRange, prefixRange } from './keys.js';

export type KeyEncoder = (value: Value) => Key;
/** Given where a part starts, returns where it ends. */
export type KeySkipper = (key: Key, offset: number) => number;

/** The encoding of one kind of value other than NULL. */
interface PartCodec {
  encode(value: NonNullable<Value>): Key;
  /** `mask` is 255 if the bytes were inverted, else 0. */
  skip(key: Key, offset: number, mask: number): number;
}

const NULL_BYTE = 1;
const NULL_PART = String.fromCharCode(NULL_BYTE);
/** Starts a part whose own first byte could be anything. */
const PRESENT = '\x02';
/** The first byte of a number that is zero. */
const ZERO_BYTE = 0x80;
/** Added to a decimal's exponent to make it two unsigned bytes. */
const EXPONENT_BIAS = 0x8000;

function inverted(key: Key): Key {
  const bytes = Buffer.from(key, 'latin1');
  for (let index = 0; index < bytes.length; index++) bytes[index]! ^= 255;
  return bytes.toString('latin1');
}

/** `ZERO_BYTE` plus or minus the number of bytes, then the magnitude, big-endian, and inverted if negative. */
function encodeInteger(value: Integer): Key {
  if (typeof value === 'number' && value > 0 && value <= 0xffffff) {
    if (value <= 0xff) return String.fromCharCode(ZERO_BYTE + 1, value);
    if (value <= 0xffff) return String.fromCharCode(ZERO_BYTE + 2, value >> 8, value & 255);
    return String.fromCharCode(ZERO_BYTE + 3, value >> 16, (value >> 8) & 255, value & 255);
  }
  const mask = value < 0 ? 255 : 0;
  const bytes: number[] = [];
  if (typeof value === 'number') {
    for (let rest = Math.abs(value); rest > 0; rest = Math.floor(rest / 256)) bytes.push((rest & 255) ^ mask);
  } else {
    for (let rest = value < 0n ? -value : value; rest > 0n; rest >>= 8n) bytes.push(Number(rest & 255n) ^ mask);
  }
  bytes.push(ZERO_BYTE + (value < 0 ? -bytes.length : bytes.length));
  return String.fromCharCode(...bytes.reverse());
}

const integerCodec: PartCodec = {
  encode: (value) => encodeInteger(value as Integer),
  skip: (key, offset, mask) => offset + 1 + Math.abs((key.charCodeAt(offset) ^ mask) - ZERO_BYTE),
};

/** Its sign; then, inverted if negative, its exponent, its digits in pairs from 1 to 100, and a zero. */
const decimalCodec: PartCodec = {
  encode(value) {
    const { sign, unscaled, scale } = value as Decimal;
    if (sign === 0) return String.fromCharCode(ZERO_BYTE);
    const digits = (sign < 0 ? -unscaled : unscaled).toString();
    const exponent = digits.length - scale + EXPONENT_BIAS;
    let end = digits.length;
    while (digits[end - 1] === '0') end--;
    let size = String.fromCharCode(exponent >> 8, exponent & 255);
    for (let at = 0; at < end; at += 2)
      size += String.fromCharCode(Number(digits.slice(at, at + 2).padEnd(2, '0')) + 1);
    return String.fromCharCode(ZERO_BYTE + sign) + (sign < 0 ? inverted(`${size}\0`) : `${size}\0`);
  },
  skip(key, offset, mask) {
    const sign = (key.charCodeAt(offset) ^ mask) - ZERO_BYTE;
    if (sign === 0) return offset + 1;
    return key.indexOf(String.fromCharCode(sign < 0 ? mask ^ 255 : mask), offset + 3) + 1;
  },
};

const doubleBytes = Buffer.alloc(8);

/** IEEE 754 sorts as unsigned bytes once the sign bit of a positive number, or every bit of a negative, is flipped. */
const doubleCodec: PartCodec = {
  encode(value) {
    doubleBytes.writeDoubleBE(value === 0 ? 0 : (value as number));
    if ((value as number) < 0) return PRESENT + inverted(doubleBytes.toString('latin1'));
    doubleBytes[0]! ^= 0x80;
    return PRESENT + doubleBytes.toString('latin1');
  },
  skip: (_, offset) => offset + 1 + doubleBytes.length,
};

function escapeZeros(bytes: Buffer, prefix: number | undefined): Key {
  return PRESENT + bytes.toString('latin1', 0, prefix).replaceAll('\0', '\0\xff');
}

/** A zero byte is followed by 255, and two zeros end the part. */
function binaryCodec(prefix: number | undefined): PartCodec {
  return {
    encode: (value) => `${escapeZeros(value as Buffer, prefix)}\0\0`,
    skip: (key, offset, mask) => key.indexOf(String.fromCharCode(mask, mask), offset + 1) + 2,
  };
}

/** Two integers: the day, counted so as to leave room for zero and impossible dates, and the time of day. */
const dateTimeCodec: PartCodec = {
  encode(value) {
    const parts = dateTimeParts(value as string);
    return encodeInteger((parts.year * 13 + parts.month) * 32 + parts.day) + encodeInteger(makeTime(parts));
  },
  skip: (key, offset, mask) => integerCodec.skip(key, integerCodec.skip(key, offset, mask), mask),
};

const uuidCodec: PartCodec = {
  encode: (value) => PRESENT + Buffer.from(uuidSortKey(value as string), 'hex').toString('latin1'),
  skip: (_, offset) => offset + 1 + UUID_BYTES,
};

function textCodec(collation: Collation, prefix: number | undefined): PartCodec {
  const keyOf = prefix === undefined ? collation.sortKey : (text: string) => collation.prefixKey(text, prefix);
  return {
    encode: (value) => PRESENT + keyOf(value as string),
    skip: (key, offset, mask) => collation.skipKey(key, offset + 1, mask, prefix !== undefined),
  };
}

function codecOf(type: SqlType, prefix: number | undefined): PartCodec {
  switch (type.kind) {
    case 'integer':
    case 'enum':
    case 'set':
    case 'time':
    case 'null':
      return integerCodec;
    case 'decimal':
      return decimalCodec;
    case 'float':
    case 'double':
      return doubleCodec;
    case 'binary':
    case 'vector':
      return binaryCodec(prefix);
    case 'date':
    case 'datetime':
    case 'timestamp':
      return dateTimeCodec;
    case 'uuid':
      return uuidCodec;
    case 'text':
      return textCodec(getCollation(type.collation), prefix);
  }
}

/**
 * The size, scale and sign of the type play no part: any integer, for one, is encoded alike in every integer type.
 * With a `prefix`, only that much of a string is kept: different values may then share a part, but never swap places.
 */
export function keyEncoder(type: SqlType, descending = false, prefix?: number): KeyEncoder {
  const { encode } = codecOf(type, prefix);
  const ascending: KeyEncoder = (value) => (value === null ? NULL_PART : encode(value));
  return descending ? (value) => inverted(ascending(value)) : ascending;
}

export function keySkipper(type: SqlType, descending = false, prefix?: number): KeySkipper {
  const { skip } = codecOf(type, prefix);
  const mask = descending ? 255 : 0;
  return (key, offset) => ((key.charCodeAt(offset) ^ mask) === NULL_BYTE ? offset + 1 : skip(key, offset, mask));
}

export function nullKey(descending = false): Key {
  return descending ? inverted(NULL_PART) : NULL_PART;
}

/** The first `length` characters, or bytes, of a string: what a unique index on a prefix keeps unique. */
export function valuePrefix(value: Value, length: number): Value {
  if (typeof value === 'string') return takeChars(value, length);
  return Buffer.isBuffer(value) ? value.subarray(0, length) : value;
}

/**
 * A range that holds the part of every value that is LIKE `start` followed by `%`. It may hold others, so the test
 * must still be made. Undefined unless `start` is a value of `type`, and that is a text or binary type.
 */
export function likePrefixRange(
  type: SqlType,
  start: string | Buffer,
  descending = false,
  prefix?: number,
): KeyRange | undefined {
  let shared: Key;
  if (type.kind === 'text' && typeof start === 'string') {
    shared = PRESENT + getCollation(type.collation).keyStart(start, prefix);
  } else if (type.kind === 'binary' && typeof start !== 'string') {
    shared = escapeZeros(start, prefix);
  } else {
    return undefined;
  }
  return prefixRange(descending ? inverted(shared) : shared);
}
