/**
 * Dates and times from text and numbers, in every form that MariaDB takes: `2024-3-5 7:08`, `24/03/05`, `20240305`,
 * `240305T070809.5`, and for a time also `1 07:08` and `70809`. A zero month or day is allowed here, and left to
 * `sql_mode`. Each function gives undefined for what is not a date or time at all.
 */
import { daysInMonth } from './calendar.js';
import type { Decimal } from './decimal.js';
import { isBlank } from './numbers.js';
import {
  type DateTimeParts,
  MAX_FRACTION,
  MAX_TIME,
  makeDateTime,
  makeTime,
  ZERO_DATE,
  ZERO_DATETIME,
} from './temporal.js';

/** How much of the input went unused: none, digits too fine to keep, or something that is not part of the value. */
export type Loss = 'none' | 'note' | 'warning';

export interface ParsedDateTime {
  /** A datetime value, at midnight unless `hasTime`. */
  readonly value: string;
  readonly hasTime: boolean;
  /** Digits of fractional seconds that were given, up to 6. */
  readonly fraction: number;
  readonly loss: Loss;
}

export interface ParsedTime {
  readonly value: number;
  readonly fraction: number;
  readonly loss: Loss;
  /** It was the time of day of a datetime. */
  readonly hasDate: boolean;
  /** It was beyond ±838:59:59.999999, and is now at that limit. The loss is then a warning. */
  readonly clamped: boolean;
}

/** The fields as written, before the calendar is consulted. */
interface DateTimeReading {
  /** Year, month, day, and up to three more. */
  readonly fields: readonly number[];
  readonly shortYear: boolean;
  readonly fractionDigits: string;
  readonly rest: string;
}

const SPACE = '[ \\t-\\r]';
const PUNCTUATION = '[!-/:-@[-`{-~]';
const SIGN = new RegExp(`^${SPACE}*([-+]?)${SPACE}*`);
const DIGIT_RUN = /^(\d+)(?:T(\d*))?/;
const FRACTION = /^\.(\d*)/;
const MORE_FIELDS = new RegExp(`^(?:${PUNCTUATION}|${SPACE}+\\d)`);
const DELIMITED_DATE = new RegExp(`^(\\d+)${PUNCTUATION}(\\d+)${PUNCTUATION}(\\d+)(?:T|${PUNCTUATION}|${SPACE}+)?`);
const DELIMITED_CLOCK = new RegExp(`^(\\d+)(?:${PUNCTUATION}(?:(\\d+)(?:${PUNCTUATION}(\\d+)?)?)?)?`);
const DATE_BEFORE_TIME = new RegExp(`^(?:\\d{12}|\\d+T|(?:\\d+${PUNCTUATION}){2}\\d+(?:T|${SPACE}))`);
const DAYS_AND_CLOCK = new RegExp(`^(\\d+)${SPACE}+(\\d\\d+|\\d(?=[^]))(?::(\\d+)(?::(\\d+))?)?`);
const CLOCK = new RegExp(`^(\\d+)${SPACE}*:(\\d+)(?::(\\d+))?`);
const DIGITS = new RegExp(`^(\\d+)${SPACE}*`);
const USUAL_DATETIME = /^\d{4}-(?:0\d|1[0-2])-(?:[01]\d|2[0-8])(?: (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?)?$/;
const EXPONENT = /^[eE][-+]?\d/;
/** Longer text is read only this far. */
const MAX_READ_CHARS = 1024;
/** Two-digit years from here on are in the 1900s. */
const FIRST_SHORT_YEAR = 70;
const DATE_FIELDS = 3;
const ALL_FIELDS = 6;

function splitSign(text: string): { negative: boolean; body: string } {
  const [taken, sign] = SIGN.exec(text)!;
  return { negative: sign === '-', body: text.slice(taken.length, taken.length + MAX_READ_CHARS) };
}

function splitFraction(text: string): Pick<DateTimeReading, 'fractionDigits' | 'rest'> {
  const match = FRACTION.exec(text);
  return { fractionDigits: match?.[1] ?? '', rest: text.slice(match?.[0].length ?? 0) };
}

function microsecondsOf(fractionDigits: string): number {
  return fractionDigits === '' ? 0 : Number(fractionDigits.slice(0, MAX_FRACTION).padEnd(MAX_FRACTION, '0'));
}

function lossOf({ fractionDigits, rest }: Pick<DateTimeReading, 'fractionDigits' | 'rest'>): Loss {
  if (!isBlank(rest)) return 'warning';
  return fractionDigits.length > MAX_FRACTION ? 'note' : 'none';
}

/** With no delimiters, the number of digits says whether the year has two or four. */
function readCompact(body: string): DateTimeReading | undefined {
  const run = DIGIT_RUN.exec(body);
  if (!run) return undefined;
  const digitCount = run[1]!.length + (run[2]?.length ?? 0);
  const after = body.slice(run[0].length);
  if (MORE_FIELDS.test(digitCount >= 12 ? splitFraction(after).rest : after)) return undefined;
  const shortYear = digitCount !== 4 && digitCount !== 8 && digitCount < 14;
  const fields: number[] = [];
  let rest = body;
  while (fields.length < ALL_FIELDS) {
    if (fields.length === DATE_FIELDS && rest.startsWith('T')) rest = rest.slice(1);
    const field = (fields.length === 0 && !shortYear ? /^\d{1,4}/ : /^\d\d?/).exec(rest)?.[0];
    if (field === undefined) return { fields, shortYear, fractionDigits: '', rest };
    fields.push(Number(field));
    rest = rest.slice(field.length);
  }
  return { fields, shortYear, ...splitFraction(rest) };
}

function readDelimited(body: string): DateTimeReading | undefined {
  const date = DELIMITED_DATE.exec(body);
  if (!date) return undefined;
  const fields = [Number(date[1]), Number(date[2]), Number(date[3])];
  const shortYear = date[1]!.length === 2;
  const afterDate = body.slice(date[0].length);
  const clock = DELIMITED_CLOCK.exec(afterDate);
  for (const field of clock?.slice(1) ?? []) if (field !== undefined) fields.push(Number(field));
  const rest = afterDate.slice(clock?.[0].length ?? 0);
  if (fields.length < ALL_FIELDS) return { fields, shortYear, fractionDigits: '', rest };
  return { fields, shortYear, ...splitFraction(rest) };
}

function readDateTime(body: string): DateTimeReading | undefined {
  const reading = readDelimited(body) ?? readCompact(body);
  return reading && reading.fields.length >= DATE_FIELDS ? reading : undefined;
}

/** Checks each field by itself, so February may still have 31 days. */
function partsOf({ fields, shortYear, fractionDigits }: DateTimeReading): DateTimeParts | undefined {
  const [written = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = fields;
  if (written > 9999 || month > 12 || day > 31 || hour > 23 || minute > 59 || second > 59) return undefined;
  const microsecond = microsecondsOf(fractionDigits);
  const needsCentury = shortYear && (microsecond > 0 || fields.some((field) => field > 0));
  const year = needsCentury ? written + (written < FIRST_SHORT_YEAR ? 2000 : 1900) : written;
  return { year, month, day, hour, minute, second, microsecond };
}

function dateTimeOf(reading: DateTimeReading, anyDay: boolean): ParsedDateTime | undefined {
  const parts = partsOf(reading);
  if (!parts || (!anyDay && parts.month > 0 && parts.day > daysInMonth(parts.year, parts.month))) return undefined;
  return {
    value: makeDateTime(parts),
    hasTime: reading.fields.length > DATE_FIELDS,
    fraction: Math.min(reading.fractionDigits.length, MAX_FRACTION),
    loss: lossOf(reading),
  };
}

/** The usual form, on a day that every month has, needs no taking apart. */
function parseUsualDateTime(text: string): ParsedDateTime | undefined {
  if (!USUAL_DATETIME.test(text)) return undefined;
  const fraction = Math.max(0, text.length - (ZERO_DATETIME.length - MAX_FRACTION));
  const value = text + ZERO_DATETIME.slice(text.length);
  return { value, hasTime: text.length > ZERO_DATE.length, fraction, loss: 'none' };
}

/** With `anyDay`, every month has 31 days. */
export function parseDateTime(text: string, anyDay = false): ParsedDateTime | undefined {
  const usual = parseUsualDateTime(text);
  if (usual) return usual;
  const { negative, body } = splitSign(text);
  const reading = negative ? undefined : readDateTime(body);
  return reading && dateTimeOf(reading, anyDay);
}

function timeOf(
  negative: boolean,
  [hour = 0, minute = 0, second = 0]: readonly number[],
  tail: Pick<DateTimeReading, 'fractionDigits' | 'rest'>,
  { hasDate = false, limit = MAX_TIME } = {},
): ParsedTime | undefined {
  if (minute > 59 || second > 59) return undefined;
  const size = makeTime({ hour, minute, second, microsecond: microsecondsOf(tail.fractionDigits) });
  const clamped = size > limit;
  const kept = clamped ? limit : size;
  const fraction = Math.min(tail.fractionDigits.length, MAX_FRACTION);
  return { value: negative ? 0 - kept : kept, fraction, loss: clamped ? 'warning' : lossOf(tail), hasDate, clamped };
}

function clockFields(packed: number): number[] {
  return [Math.floor(packed / 10_000), Math.floor(packed / 100) % 100, packed % 100];
}

/** Hours, minutes and seconds, and how much of `body` they took. */
function readDuration(body: string): { fields: number[]; length: number } | undefined {
  const numbers = (match: RegExpExecArray): number[] => match.slice(1).map((field) => Number(field ?? 0));
  const withDays = DAYS_AND_CLOCK.exec(body);
  if (withDays) {
    const [days = 0, hours = 0, ...others] = numbers(withDays);
    return { fields: [days * 24 + hours, ...others], length: withDays[0].length };
  }
  const clock = CLOCK.exec(body);
  if (clock) return { fields: numbers(clock), length: clock[0].length };
  const digits = DIGITS.exec(body);
  return digits ? { fields: clockFields(Number(digits[1])), length: digits[0].length } : undefined;
}

/** A time is clamped at `limit` microseconds. */
export function parseTime(text: string, limit = MAX_TIME): ParsedTime | undefined {
  const { negative, body } = splitSign(text);
  const reading = DATE_BEFORE_TIME.test(body) ? readDateTime(body) : undefined;
  if (reading && reading.fields.length > DATE_FIELDS) {
    return partsOf(reading) && !negative
      ? timeOf(false, reading.fields.slice(DATE_FIELDS), reading, { hasDate: true })
      : undefined;
  }
  const duration = readDuration(body);
  if (!duration || Number.parseInt(body, 10) >= 2 ** 32) return undefined;
  const tail = splitFraction(body.slice(duration.length));
  return EXPONENT.test(tail.rest) ? undefined : timeOf(negative, duration.fields, tail, { limit });
}

function splitNumber(number: Decimal): { whole: number; fractionDigits: string } {
  const [whole, fractionDigits = ''] = number.abs().toString().split('.');
  return { whole: Number(whole), fractionDigits: fractionDigits.slice(0, MAX_FRACTION) };
}

/** Reads YYMMDD, YYYYMMDD, YYMMDDhhmmss or YYYYMMDDhhmmss, whose leading zeros are lost. */
export function numberToDateTime(number: Decimal, anyDay = false): ParsedDateTime | undefined {
  if (number.sign < 0) return undefined;
  const { whole, fractionDigits } = splitNumber(number);
  if (number.sign === 0) return { value: ZERO_DATETIME, hasTime: false, fraction: 0, loss: 'none' };
  const hasTime = whole === 0 || whole >= 1e8;
  const date = hasTime ? Math.floor(whole / 1_000_000) : whole;
  const shortYear = whole > 0 && date < 1_000_000;
  const isBetweenForms =
    (shortYear && (date < 101 || (date > 691_231 && date < 700_101))) || (date > 991_231 && whole < 10_000_101);
  if (isBetweenForms) return undefined;
  const fields = [...clockFields(date), ...(hasTime ? clockFields(whole % 1_000_000) : [])];
  const parsed = dateTimeOf({ fields, shortYear, fractionDigits: hasTime ? fractionDigits : '', rest: '' }, anyDay);
  return parsed && !hasTime && microsecondsOf(fractionDigits) > 0 ? { ...parsed, loss: 'note' } : parsed;
}

/** As long as the calendar, in microseconds and as hhmmss. */
export const MAX_DURATION = makeTime({ hour: 87_649_415, minute: 59, second: 59, microsecond: 0 });
const MAX_PACKED_DURATION = 876_494_155_959;

/** As `numberToTime`, but hours are not limited to those of a TIME, and only a number too long for them is a date. */
export function numberToDuration(number: Decimal): ParsedTime | undefined {
  const { whole, fractionDigits } = splitNumber(number);
  if (whole <= MAX_PACKED_DURATION) {
    return timeOf(number.sign < 0, clockFields(whole), { fractionDigits, rest: '' }, { limit: MAX_DURATION });
  }
  const time = numberToTime(number);
  return time?.hasDate ? time : undefined;
}

/** Reads hhmmss, or takes the time of day from a number that is long enough to be a date. */
export function numberToTime(number: Decimal): ParsedTime | undefined {
  const { whole, fractionDigits } = splitNumber(number);
  const tail = { fractionDigits, rest: '' };
  if (whole >= 1e14) {
    const [, ...minuteAndSecond] = clockFields(Number(number.abs().truncate(0).unscaled % 10_000n));
    return timeOf(number.sign < 0, [whole, ...minuteAndSecond], tail);
  }
  if (whole < 1e7 || number.sign < 0) return timeOf(number.sign < 0, clockFields(whole), tail);
  const dateTime = numberToDateTime(number);
  return dateTime && timeOf(false, dateTime.hasTime ? clockFields(whole % 1_000_000) : [], tail, { hasDate: true });
}
