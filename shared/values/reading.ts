/**
 * Reading a value of any type as a number, a string, a date or a time. Nothing here reports a problem: expressions
 * (convert.ts) and assignments (store.ts) read alike, and differ in what they make of a bad reading.
 */
import { trimTrailingSpaces } from '../collation/characters.js';
import { getCollation } from '../collation/index.js';
import { Decimal } from './decimal.js';
import { formatter } from './format.js';
import { type Integer, normalizeInteger } from './numbers.js';
import { dateTimeFromEpoch, dateTimeParts, MIDNIGHT, makeTime, timeOnDate } from './temporal.js';
import {
  numberToDateTime,
  numberToTime,
  type ParsedDateTime,
  type ParsedTime,
  parseDateTime,
  parseTime,
} from './temporal-parse.js';
import { fromUtc } from './time-zone.js';
import { collationOf, isNumeric, isTemporal } from './type-facts.js';
import type { EnumType, SqlType, Value } from './types.js';

export type Present = NonNullable<Value>;
export type Reader<Result> = (value: Present) => Result;

/** Whether a number must be parsed out of its text. */
export function isParsedAsNumber(type: SqlType): boolean {
  return type.kind === 'text' || type.kind === 'vector' || (type.kind === 'binary' && !type.hexNumber);
}

export function holdsBytes(type: SqlType): boolean {
  return type.kind === 'binary' || type.kind === 'vector';
}

/** The last eight bytes, big-endian and unsigned. */
export function integerOfBytes(bytes: Buffer): Integer {
  return normalizeInteger(BigInt(`0x0${bytes.subarray(-8).toString('hex')}`));
}

/** Gives one character for each byte of a binary value, which is enough to find a number or a date in it. */
export function textReader(from: SqlType): Reader<string> {
  return holdsBytes(from) ? (value) => (value as Buffer).toString('latin1') : (formatter(from) as Reader<string>);
}

export function bytesReader(from: SqlType): Reader<Buffer> {
  if (holdsBytes(from)) return (value) => value as Buffer;
  const text = textReader(from);
  const { encode } = getCollation(collationOf(from) ?? 'binary').charset;
  return (value) => encode(text(value));
}

/** For a type that is not `isParsedAsNumber`. A date reads as YYYYMMDD, and an ENUM as its position. */
export function decimalReader(from: SqlType): Reader<Decimal> {
  if (from.kind === 'decimal') return (value) => value as Decimal;
  if (from.kind === 'float' || from.kind === 'double') return (value) => Decimal.fromDouble(value as number);
  if (from.kind === 'binary') return (value) => Decimal.fromInteger(integerOfBytes(value as Buffer));
  if (!isTemporal(from)) return (value) => Decimal.fromInteger(value as Integer);
  const text = textReader(from);
  return (value) => Decimal.parse(text(value).replace(/(?!^)[- :]/g, ''));
}

/** For a type that is not `isParsedAsNumber`. */
export function doubleReader(from: SqlType): Reader<number> {
  if (from.kind === 'integer' || from.kind === 'enum' || from.kind === 'float' || from.kind === 'double') return Number;
  const decimal = decimalReader(from);
  return (value) => decimal(value).toNumber();
}

/** A TIME counts from the start of today in `zone`. */
export function dateTimeReader(from: SqlType): (value: Present, zone: string) => ParsedDateTime | undefined {
  if (isNumeric(from)) {
    const decimal = decimalReader(from);
    return (value) => numberToDateTime(decimal(value));
  }
  if (!isTemporal(from)) {
    const text = textReader(from);
    return (value) => parseDateTime(text(value));
  }
  const { kind, fraction } = from;
  const whole = (value: string): ParsedDateTime => ({ value, hasTime: kind !== 'date', fraction, loss: 'none' });
  if (kind === 'date') return (value) => whole(value + MIDNIGHT);
  if (kind !== 'time') return (value) => whole(value as string);
  return (value, zone) => {
    const now = fromUtc(dateTimeFromEpoch(Math.floor(Date.now() / 1000)), zone);
    return whole(timeOnDate(value as number, now));
  };
}

export function timeReader(from: SqlType): Reader<ParsedTime | undefined> {
  if (isNumeric(from)) {
    const decimal = decimalReader(from);
    return (value) => numberToTime(decimal(value));
  }
  if (!isTemporal(from)) {
    const text = textReader(from);
    return (value) => parseTime(text(value));
  }
  const hasDate = from.kind !== 'time';
  return (value) => ({
    value: hasDate ? makeTime(dateTimeParts(value as string)) : (value as number),
    fraction: from.fraction,
    loss: 'none',
    hasDate,
    clamped: false,
  });
}

/** Finds the position of the member that a value names, under the ENUM's collation, or 0. */
export function memberReader(from: SqlType, { members, collation }: EnumType): Reader<number> {
  const { sortKey, charset } = getCollation(collation);
  const text: Reader<string> = holdsBytes(from) ? (value) => charset.decode(value as Buffer) : textReader(from);
  // Reversed, so that the first of several equal members wins.
  const positions = new Map(members.map((member, index) => [sortKey(member), index + 1] as const).reverse());
  return (value) => positions.get(sortKey(trimTrailingSpaces(text(value)))) ?? 0;
}
