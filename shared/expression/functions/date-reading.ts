/** STR_TO_DATE: the reverse of DATE_FORMAT. */

import { DEFAULT_COLLATION } from '../../collation/index.js';
import { errors } from '../../errors/index.js';
import { limits } from '../../limits.js';
import { dateOfDayNumber, dayNumber, daysInMonth, MAX_DAY_NUMBER } from '../../values/calendar.js';
import { type DateTimeParts, MAX_FRACTION, makeDate, makeDateTime, makeTime } from '../../values/temporal.js';
import { temporalType } from '../../values/type-facts.js';
import type { SqlType } from '../../values/types.js';
import { fullYear } from '../../values/year.js';
import type { CallSite, Family } from '../definition.js';
import { arg } from '../parameters.js';
import { scalar } from '../scalar.js';
import { toCollation } from '../typing/collation.js';
import { DAY_NAMES, datePattern, MONTH_NAMES, SHORT_NAME_CHARS, WEEK_MODES } from './date-format.js';
import { weekStart } from './weeks.js';

const MAX_QUOTED_CHARS = 128;

/** What has been read so far. */
interface Reading extends Record<keyof DateTimeParts, number> {
  isTwelveHour?: true;
  /** 0 or 12. */
  halfDayHours?: number;
  dayOfYear?: number;
  /** 0 for Monday. */
  weekday?: number;
  week?: { readonly number: number; readonly mode: number };
  weekYear?: { readonly number: number; readonly mode: number };
}

interface Code {
  /** Sticky. Its first group is what `store` is given. */
  readonly pattern: RegExp;
  /** Returns false if the text will not do after all. */
  store(reading: Reading, text: string): boolean;
}

function number(digits: number, store: (reading: Reading, value: number, text: string) => unknown, suffix = ''): Code {
  return {
    pattern: new RegExp(`(\\d{1,${digits}})${suffix}`, 'y'),
    store: (reading, text) => store(reading, Number(text), text) !== false,
  };
}

function field(name: keyof DateTimeParts, suffix = ''): Code {
  return number(2, (reading, value) => Object.assign(reading, { [name]: value }), suffix);
}

/** A name, or the start of one if no other starts that way. */
function named(names: readonly string[], chars: number, store: (reading: Reading, index: number) => unknown): Code {
  const candidates = names.map((name) => name.slice(0, chars).toLowerCase());
  return {
    pattern: /([a-z]+)/iy,
    store(reading, text) {
      const found = candidates.filter((name) => name.startsWith(text.toLowerCase()));
      return found.length === 1 && store(reading, candidates.indexOf(found[0]!)) !== false;
    },
  };
}

const monthName = (chars: number) =>
  named(MONTH_NAMES, chars, (reading, index) => Object.assign(reading, { month: index + 1 }));
const dayName = (chars: number) => named(DAY_NAMES, chars, (reading, weekday) => Object.assign(reading, { weekday }));
const twelveHour = number(2, (reading, hour) => Object.assign(reading, { hour, isTwelveHour: true }));
const week = (mode: number) =>
  number(2, (reading, number) => number <= 53 && Object.assign(reading, { week: { number, mode } }));
const weekYear = (mode: number) =>
  number(4, (reading, number) => Object.assign(reading, { weekYear: { number, mode } }));
const skipped = (pattern: RegExp): Code => ({ pattern, store: () => true });

const CODES = new Map<string, Code>(
  Object.entries({
    Y: number(4, (reading, year, text) => Object.assign(reading, { year: text.length <= 2 ? fullYear(year) : year })),
    y: number(2, (reading, year) => Object.assign(reading, { year: fullYear(year) })),
    m: field('month'),
    c: field('month'),
    M: monthName(Infinity),
    b: monthName(SHORT_NAME_CHARS),
    d: field('day'),
    e: field('day'),
    D: field('day', '.{0,2}'),
    H: field('hour'),
    k: field('hour'),
    h: twelveHour,
    I: twelveHour,
    l: twelveHour,
    i: field('minute'),
    S: field('second'),
    s: field('second'),
    f: number(MAX_FRACTION, (reading, _value, text) =>
      Object.assign(reading, { microsecond: Number(text.padEnd(MAX_FRACTION, '0')) }),
    ),
    p: {
      pattern: /([ap])m/iy,
      store(reading, text) {
        reading.halfDayHours = text.toLowerCase() === 'p' ? 12 : 0;
        return reading.isTwelveHour === true;
      },
    } satisfies Code,
    W: dayName(Infinity),
    a: dayName(SHORT_NAME_CHARS),
    w: number(1, (reading, day) => day < 7 && Object.assign(reading, { weekday: (day + 6) % 7 })),
    j: number(3, (reading, dayOfYear) => Object.assign(reading, { dayOfYear })),
    U: week(WEEK_MODES.U),
    u: week(WEEK_MODES.u),
    V: week(WEEK_MODES.V),
    v: week(WEEK_MODES.v),
    X: weekYear(WEEK_MODES.X),
    x: weekYear(WEEK_MODES.x),
    '.': skipped(/([!-/:-@[-`{-~]*)/y),
    '@': skipped(/([a-z]*)/iy),
    '#': skipped(/(\d*)/y),
  }),
);

const SPACE = /\s/;

function expand(pattern: string): string {
  return pattern.replace(/%./gs, (code) => (code === '%r' ? '%I:%i:%S %p' : code === '%T' ? '%H:%i:%S' : code));
}

/** Fills `reading`, and returns what is left of the text. The text may stop short of the pattern. */
function scan(text: string, pattern: string, reading: Reading): string | undefined {
  let at = 0;
  for (let next = 0; next < pattern.length; next++) {
    while (at < text.length && SPACE.test(text[at]!)) at++;
    if (at === text.length) break;
    const character = pattern[next]!;
    if (character === '%' && next + 1 < pattern.length) {
      const code = CODES.get(pattern[++next]!);
      if (!code) return undefined;
      code.pattern.lastIndex = at;
      const found = code.pattern.exec(text);
      if (!found || !code.store(reading, found[1]!)) return undefined;
      at += found[0].length;
    } else if (!SPACE.test(character) && character !== text[at++]) {
      return undefined;
    }
  }
  return text.slice(at);
}

/** The day that a week and weekday, or a day of the year, stand for. NaN if they contradict each other. */
function reckonedDay({ year, week, weekYear, weekday, dayOfYear }: Reading): number | undefined {
  if (!week || weekday === undefined) return dayOfYear ? dayNumber(year, 1, 1) + dayOfYear - 1 : undefined;
  const spansYears = week.mode === WEEK_MODES.V || week.mode === WEEK_MODES.v;
  if (weekYear?.mode !== (spansYears ? week.mode : undefined)) return Number.NaN;
  const startsOnSunday = week.mode === WEEK_MODES.U || week.mode === WEEK_MODES.V;
  return weekStart(weekYear?.number ?? year, week.number, week.mode) + (startsOnSunday ? (weekday + 1) % 7 : weekday);
}

function settle(reading: Reading): DateTimeParts | undefined {
  const { isTwelveHour, halfDayHours = 0 } = reading;
  if (isTwelveHour && (reading.hour < 1 || reading.hour > 12)) return undefined;
  const days = reckonedDay(reading);
  if (days !== undefined && !(days >= 1 && days <= MAX_DAY_NUMBER)) return undefined;
  const hour = isTwelveHour ? (reading.hour % 12) + halfDayHours : reading.hour;
  const parts = { ...reading, ...(days === undefined ? {} : dateOfDayNumber(days)), hour };
  if (parts.month > 12 || hour > 23 || parts.minute > 59 || parts.second > 59) return undefined;
  return parts.day <= (parts.month === 0 ? 31 : daysInMonth(parts.year, parts.month)) ? parts : undefined;
}

/** The codes of a fixed pattern say whether the result is a date, a time or both. */
function resultType({ args, binding }: CallSite): SqlType {
  const pattern = binding.valueOf(toCollation(args[1]!, DEFAULT_COLLATION));
  if (typeof pattern !== 'string') return temporalType('datetime', MAX_FRACTION);
  const letters = pattern.slice(0, limits.dateFormatChars).match(/%./gs)?.join('') ?? '';
  const hasClock = /[HISThiklrsf]/.test(letters);
  const hasDate = /[MVUXYWabcjmvuxyw]/.test(letters);
  return temporalType(hasClock ? (hasDate ? 'datetime' : 'time') : 'date', letters.includes('f') ? MAX_FRACTION : 0);
}

export const dateReadingFunctions: Family = {
  str_to_date: scalar({
    takes: [arg.characters, datePattern],
    returns: resultType,
    nullable: true,
    prepare:
      ({ type: { kind } }) =>
      (context, text, pattern) => {
        const reading = { year: 0, month: 0, day: 0, hour: 0, minute: 0, second: 0, microsecond: 0 };
        const rest = scan(text, expand(pattern), reading);
        const parts = rest === undefined ? undefined : settle(reading);
        if (!parts) {
          context.warn(errors.wrongValueForFunction('datetime', text.slice(0, MAX_QUOTED_CHARS), 'str_to_date'));
          return null;
        }
        if (rest!.trim() !== '') context.warn(errors.truncatedWrongValue(kind, text));
        if (kind === 'time') return makeTime({ ...parts, hour: parts.day * 24 + parts.hour });
        return kind === 'date' ? makeDate(parts) : makeDateTime(parts);
      },
  }),
};
