/** Rounding to the digits of a second that a type keeps, as TIME_ROUND_FRACTIONAL in `sql_mode` asks. */
import {
  dateTimeFromEpoch,
  dateTimeParts,
  epochSeconds,
  hasZeroPart,
  isPastMonthEnd,
  MAX_FRACTION,
  MAX_TIME,
  MICROS_PER_SECOND,
  truncateDateTime,
  truncateTime,
} from './temporal.js';

const LAST_SECOND = '9999-12-31 23:59:59';
/** A value holds six digits, so the seventh is looked for in the text that it was read from. */
const HIGH_SEVENTH_DIGIT = /\.\d{6}[5-9]/;

/** The microseconds to add, so that dropping digits rounds. */
function halfStep(fraction: number, written: string): number {
  return fraction < MAX_FRACTION ? 10 ** (MAX_FRACTION - fraction) / 2 : Number(HIGH_SEVENTH_DIGIT.test(written));
}

/** Undefined if it takes a next second, and the calendar has none. */
export function roundDateTime(value: string, fraction: number, written: string): string | undefined {
  const microsecond = dateTimeParts(value).microsecond + halfStep(fraction, written);
  if (microsecond < MICROS_PER_SECOND) {
    return truncateDateTime(value.slice(0, -MAX_FRACTION) + String(microsecond).padStart(MAX_FRACTION, '0'), fraction);
  }
  if (hasZeroPart(value) || isPastMonthEnd(value) || value.startsWith(LAST_SECOND)) return undefined;
  return dateTimeFromEpoch(epochSeconds(value) + 1);
}

/** A half goes away from zero. Undefined if the result is out of range. */
export function roundTime(time: number, fraction: number, written: string): number | undefined {
  const rounded = truncateTime(time + Math.sign(time) * halfStep(fraction, written), fraction);
  return Math.abs(rounded) > MAX_TIME ? undefined : rounded;
}
