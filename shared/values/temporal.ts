/** Taking dates and times apart, and putting them together. types.ts describes the values. */
import { type CalendarDate, dateOfDayNumber, dayNumber, daysInMonth, EPOCH_DAY_NUMBER } from './calendar.js';

export interface ClockParts {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
}

export interface DateTimeParts extends CalendarDate, ClockParts {}

/** A duration, whose hours may pass 23. */
export interface TimeParts extends ClockParts {
  readonly negative: boolean;
}

export const MAX_FRACTION = 6;
export const MICROS_PER_SECOND = 1_000_000;
export const SECONDS_PER_DAY = 86_400;
export const MICROS_PER_DAY = SECONDS_PER_DAY * MICROS_PER_SECOND;
/** 838:59:59.999999, in microseconds. */
export const MAX_TIME = 839 * 3600 * MICROS_PER_SECOND - 1;

export const MIDNIGHT = ' 00:00:00.000000';
export const ZERO_DATE = '0000-00-00';
export const ZERO_DATETIME = ZERO_DATE + MIDNIGHT;
/** The range of a TIMESTAMP in UTC, apart from the zero value. */
export const MIN_TIMESTAMP = '1970-01-01 00:00:00.000001';
export const MAX_TIMESTAMP = '2106-02-07 06:28:15.999999';

const SHORTEST_MONTH_DAYS = 28;
const DATE_CHARS = ZERO_DATE.length;
const WHOLE_SECOND_CHARS = ZERO_DATETIME.indexOf('.');
const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

function twoDigits(value: number): string {
  return TWO_DIGITS[value] ?? String(value);
}

function twoDigitsAt(text: string, at: number): number {
  return (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;
}

/** Takes a date, which is at midnight, or a datetime. */
export function dateTimeParts(value: string): DateTimeParts {
  const hasClock = value.length > DATE_CHARS;
  return {
    year: twoDigitsAt(value, 0) * 100 + twoDigitsAt(value, 2),
    month: twoDigitsAt(value, 5),
    day: twoDigitsAt(value, 8),
    hour: hasClock ? twoDigitsAt(value, 11) : 0,
    minute: hasClock ? twoDigitsAt(value, 14) : 0,
    second: hasClock ? twoDigitsAt(value, 17) : 0,
    microsecond: hasClock ? twoDigitsAt(value, 20) * 10_000 + twoDigitsAt(value, 22) * 100 + twoDigitsAt(value, 24) : 0,
  };
}

export function makeDate({ year, month, day }: CalendarDate): string {
  return `${twoDigits(Math.floor(year / 100))}${twoDigits(year % 100)}-${twoDigits(month)}-${twoDigits(day)}`;
}

function clockText({ hour, minute, second, microsecond }: ClockParts): string {
  const fraction = microsecond === 0 ? '000000' : String(microsecond).padStart(MAX_FRACTION, '0');
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}.${fraction}`;
}

export function makeDateTime(parts: DateTimeParts): string {
  return `${makeDate(parts)} ${clockText(parts)}`;
}

export function timeParts(time: number): TimeParts {
  const size = Math.abs(time);
  const seconds = Math.floor(size / MICROS_PER_SECOND);
  return {
    negative: time < 0,
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: seconds % 60,
    microsecond: size % MICROS_PER_SECOND,
  };
}

export function makeTime(parts: ClockParts & { readonly negative?: boolean }): number {
  const size = (parts.hour * 3600 + parts.minute * 60 + parts.second) * MICROS_PER_SECOND + parts.microsecond;
  return parts.negative ? 0 - size : size;
}

/** The date of a date or datetime. */
export function dateOf(value: string): string {
  return value.slice(0, DATE_CHARS);
}

/** Whether the month or the day is zero, so that it names no day in the calendar. */
export function hasZeroPart(value: string): boolean {
  return twoDigitsAt(value, 5) === 0 || twoDigitsAt(value, 8) === 0;
}

/** Whether it is a date like the 30th of February, which ALLOW_INVALID_DATES lets in. */
export function isPastMonthEnd(value: string): boolean {
  if (twoDigitsAt(value, 8) <= SHORTEST_MONTH_DAYS) return false;
  const { year, month, day } = dateTimeParts(value);
  return month > 0 && day > daysInMonth(year, month);
}

/** The last moment of the month that a date or datetime is in. */
export function monthEnd(value: string): string {
  const { year, month } = dateTimeParts(value);
  return `${makeDate({ year, month, day: daysInMonth(year, month) })} 23:59:59.999999`;
}

export function formatDateTime(value: string, fraction: number): string {
  return value.slice(0, fraction === 0 ? WHOLE_SECOND_CHARS : WHOLE_SECOND_CHARS + 1 + fraction);
}

export function formatTime(time: number, fraction: number): string {
  const text = clockText(timeParts(time));
  const dropped = fraction === 0 ? MAX_FRACTION + 1 : MAX_FRACTION - fraction;
  return (time < 0 ? '-' : '') + text.slice(0, text.length - dropped);
}

export function truncateDateTime(value: string, fraction: number): string {
  const zeros = '000000'.slice(fraction);
  return value.endsWith(zeros) ? value : value.slice(0, WHOLE_SECOND_CHARS + 1 + fraction) + zeros;
}

/** Towards zero. */
export function truncateTime(time: number, fraction: number): number {
  return time - (time % 10 ** (MAX_FRACTION - fraction));
}

/** The datetime that many seconds after 1970 began. It must fall in the years 0 to 9999. */
export function dateTimeFromEpoch(seconds: number, microsecond = 0): string {
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  const clock = timeParts((seconds - days * SECONDS_PER_DAY) * MICROS_PER_SECOND + microsecond);
  return `${makeDate(dateOfDayNumber(days + EPOCH_DAY_NUMBER))} ${clockText(clock)}`;
}

/** Whole seconds from the start of 1970 to a date or datetime. */
export function epochSeconds(value: string): number {
  const { year, month, day, hour, minute, second } = dateTimeParts(value);
  return (dayNumber(year, month, day) - EPOCH_DAY_NUMBER) * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
}

/** The datetime that lies `time` after the start of `date`. */
export function timeOnDate(time: number, date: string): string {
  const seconds = Math.floor(time / MICROS_PER_SECOND);
  return dateTimeFromEpoch(epochSeconds(dateOf(date)) + seconds, time - seconds * MICROS_PER_SECOND);
}
