/**
 * Reading a value of any type as a number, a string, a date or a time. Nothing here reports a problem: expressions
 * (convert.ts) and assignments (store.ts) read alike, and differ in what they make of a bad reading.
 */

import { trimTrailingSpaces } from '../collation/characters.js';
import { getCollation } from '../collation/index.js';
import { Decimal } from './decimal.js';
import { formatter } from './format.js';
import { type Integer, normalizeInteger } from './numbers.js';
import { dateTimeFromEpoch, dateTimeParts, MAX_FRACTION, MIDNIGHT, makeTime, timeOnDate } from './temporal.js';
import {
  MAX_DURATION,
  numberToDateTime,
  numberToDuration,
  numberToTime,
  type ParsedDateTime,
  type ParsedTime,
  parseDateTime,
  parseTime,
} from './temporal-parse.js';
import { fromUtc } from './time-zone.js';
import { collationOf, hasMembers, isNumeric, isTemporal, lobText, variantOf } from './type-facts.js';
import type { EnumType, SetType, SqlType, Value } from './types.js';
import { parseUuid, uuidBytes, uuidOfBytes } from './uuid.js';

export type Present = NonNullable<Value>;
export type Reader<Result> = (value: Present) => Result;

/** A list may repeat the members of a SET, but not without end. */
const MAX_LISTED_MEMBERS = 65_535;

/** Whether a number must be parsed out of its text. */
export function isParsedAsNumber(type: SqlType): boolean {
  return type.kind === 'text' || type.kind === 'vector' || (type.kind === 'binary' && !type.hexNumber);
}

export function holdsBytes(type: SqlType): boolean {
  return type.kind === 'binary' || type.kind === 'vector';
}

export function printsAsBytes(type: SqlType): boolean {
  return holdsBytes(type) || variantOf(type) === 'bit';
}

/** The last eight bytes, big-endian and unsigned. */
export function integerOfBytes(bytes: Buffer): Integer {
  return normalizeInteger(BigInt(`0x0${bytes.subarray(-8).toString('hex')}`));
}

/** Gives one character for each byte of a binary value, which is enough to find a number or a date in it. */
export function textReader(from: SqlType): Reader<string> {
  if (!printsAsBytes(from)) return formatter(from) as Reader<string>;
  const bytes = bytesReader(from);
  return (value) => bytes(value).toString('latin1');
}

export function bytesReader(from: SqlType): Reader<Buffer> {
  if (printsAsBytes(from)) return formatter(from) as Reader<Buffer>;
  const text = textReader(from);
  const { encode } = getCollation(collationOf(from) ?? 'binary').charset;
  return (value) => encode(text(value));
}

/**
 * For a type that is not `isParsedAsNumber`. A date reads as YYYYMMDD, and an ENUM as its position.
 * A time has six decimals or none, which decides how many a quotient of it carries.
 */
export function decimalReader(from: SqlType): Reader<Decimal> {
  if (from.kind === 'decimal') return (value) => value as Decimal;
  if (from.kind === 'float' || from.kind === 'double') return (value) => Decimal.fromDouble(value as number);
  if (from.kind === 'binary') return (value) => Decimal.fromInteger(integerOfBytes(value as Buffer));
  if (from.kind === 'uuid') return (value) => new Decimal(BigInt(`0x${uuidBytes(value as string).toString('hex')}`), 0);
  if (!isTemporal(from)) return (value) => Decimal.fromInteger(value as Integer);
  const text = textReader({ kind: from.kind, fraction: MAX_FRACTION });
  return (value) => Decimal.parse(text(value).replace(/(?!^)[- :]|\.0+$/g, ''));
}

/** For a type that is not `isParsedAsNumber`. */
export function doubleReader(from: SqlType): Reader<number> {
  if (from.kind === 'integer' || hasMembers(from) || from.kind === 'float' || from.kind === 'double') return Number;
  const decimal = decimalReader(from);
  return (value) => decimal(value).toNumber();
}

/** A TIME counts from the start of today in `zone`. With `anyDay`, text and numbers may give any month 31 days. */
export function dateTimeReader(
  from: SqlType,
  anyDay = false,
): (value: Present, zone: string) => ParsedDateTime | undefined {
  if (variantOf(from) === 'year') return (value) => parseDateTime(`${String(value).padStart(4, '0')}-00-00`);
  if (isNumeric(from)) {
    const decimal = decimalReader(from);
    return (value) => numberToDateTime(decimal(value), anyDay);
  }
  if (!isTemporal(from)) {
    const text = textReader(from);
    return (value) => parseDateTime(text(value), anyDay);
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

/** As `timeReader`, without the limit of 838 hours. */
export function durationReader(from: SqlType): Reader<ParsedTime | undefined> {
  if (isTemporal(from)) return timeReader(from);
  if (isNumeric(from)) {
    const decimal = decimalReader(from);
    return (value) => numberToDuration(decimal(value));
  }
  const text = textReader(from);
  return (value) => parseTime(text(value), MAX_DURATION);
}

/** Finds the position of the member that a value names, under the ENUM's collation, or 0. */
export function memberReader(from: SqlType, { members, collation }: EnumType | SetType): Reader<number> {
  const { sortKey, charset } = getCollation(collation);
  const text: Reader<string> = holdsBytes(from) ? (value) => charset.decode(value as Buffer) : textReader(from);
  // Reversed, so that the first of several equal members wins.
  const positions = new Map(members.map((member, index) => [sortKey(member), index + 1] as const).reverse());
  return (value) => positions.get(sortKey(trimTrailingSpaces(text(value)))) ?? 0;
}

/** Finds the members that a list names. It `isWhole` if it names nothing else. */
export function setReader(from: SqlType, to: SetType): Reader<{ mask: Integer; isWhole: boolean }> {
  const { charset } = getCollation(to.collation);
  const text: Reader<string> = holdsBytes(from) ? (value) => charset.decode(value as Buffer) : textReader(from);
  const position = memberReader(lobText('long', to.collation), to);
  return (value) => {
    const list = trimTrailingSpaces(text(value));
    const names = list === '' ? [] : list.split(',', MAX_LISTED_MEMBERS + 1);
    const positions = names.map(position);
    const mask = positions.reduce((sum, found) => sum | ((1n << BigInt(found)) >> 1n), 0n);
    return { mask: normalizeInteger(mask), isWhole: names.length <= MAX_LISTED_MEMBERS && !positions.includes(0) };
  };
}

/** A binary string must be the 16 bytes themselves. */
export function uuidReader(from: SqlType): Reader<string | undefined> {
  if (from.kind === 'uuid') return (value) => value as string;
  if (holdsBytes(from)) return (value) => uuidOfBytes(value as Buffer);
  const text = textReader(from);
  return (value) => parseUuid(text(value));
}

/** As `bytesReader`, but a UUID gives its 16 bytes, as it does for a CAST or a binary column. */
export function packedReader(from: SqlType): Reader<Buffer> {
  return from.kind === 'uuid' ? (value) => uuidBytes(value as string) : bytesReader(from);
}
