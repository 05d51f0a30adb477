/** DATE_FORMAT and TIME_FORMAT, whose `%` codes STR_TO_DATE also reads. Names of days and months are in English. */

import { errors } from '../../errors/index.js';
import { limits } from '../../limits.js';
import { dayNumber, weekday } from '../../values/calendar.js';
import { type DateTimeParts, timeParts } from '../../values/temporal.js';
import type { CallSite, Family, FunctionDefinition } from '../definition.js';
import type { Expr } from '../expr.js';
import { arg, type Parameter } from '../parameters.js';
import { scalar, wholeStringOf } from '../scalar.js';
import { maxBytesOf } from '../typing/collation.js';

import { ISO_WEEKS, SPANS_YEARS, weekOf } from './weeks.js';

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
/** From Monday. */
export const DAY_NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
export const SHORT_NAME_CHARS = 3;
/** The mode of WEEK() that each code numbers its weeks by. */
export const WEEK_MODES = { U: 0, u: 1, V: SPANS_YEARS, v: ISO_WEEKS, X: SPANS_YEARS, x: ISO_WEEKS };

/** The room that is left for each byte of a format that is not known until the statement runs. */
const MAX_GROWTH = 10;

/** The format of one of these functions. Unlike other strings, its length has a limit of its own. */
export const datePattern: Parameter<string> = {
  ...arg.string,
  read: () => (value) => {
    const pattern = value as string | Buffer;
    if (pattern.length > limits.dateFormatChars) throw errors.expressionTooLarge('a date format is too long');
    return typeof pattern === 'string' ? pattern : pattern.toString('latin1');
  },
};

/** Undefined makes the whole result NULL. */
type Code = (parts: DateTimeParts) => string | number | undefined;

function padded(value: number, digits = 2): string {
  return String(value).padStart(digits, '0');
}

function hourOfTwelve({ hour }: DateTimeParts): number {
  return hour % 12 || 12;
}

function halfOfDay({ hour }: DateTimeParts): string {
  return hour % 24 < 12 ? 'AM' : 'PM';
}

function ordinal(day: number): string {
  return day + ((day < 10 || day > 19 ? ['th', 'st', 'nd', 'rd'][day % 10] : undefined) ?? 'th');
}

/** For the codes that count days, which the zero date has none of. */
function counted(code: (parts: DateTimeParts, days: number) => ReturnType<Code>): Code {
  return (parts) =>
    parts.year || parts.month ? code(parts, dayNumber(parts.year, parts.month, parts.day)) : undefined;
}

const CLOCK_CODES: Record<string, Code> = {
  H: ({ hour }) => padded(hour),
  k: ({ hour }) => hour,
  h: (parts) => padded(hourOfTwelve(parts)),
  I: (parts) => padded(hourOfTwelve(parts)),
  l: hourOfTwelve,
  i: ({ minute }) => padded(minute),
  S: ({ second }) => padded(second),
  s: ({ second }) => padded(second),
  f: ({ microsecond }) => padded(microsecond, 6),
  p: halfOfDay,
  r: (parts) => `${padded(hourOfTwelve(parts))}:${padded(parts.minute)}:${padded(parts.second)} ${halfOfDay(parts)}`,
  T: ({ hour, minute, second }) => `${padded(hour)}:${padded(minute)}:${padded(second)}`,
};

const DATE_CODES: Record<string, Code> = {
  Y: ({ year }) => padded(year, 4),
  y: ({ year }) => padded(year % 100),
  m: ({ month }) => padded(month),
  c: ({ month }) => month,
  M: ({ month }) => MONTH_NAMES[month - 1],
  b: ({ month }) => MONTH_NAMES[month - 1]?.slice(0, SHORT_NAME_CHARS),
  d: ({ day }) => padded(day),
  e: ({ day }) => day,
  D: ({ day }) => ordinal(day),
  W: counted((_parts, days) => DAY_NAMES[weekday(days)]),
  a: counted((_parts, days) => DAY_NAMES[weekday(days)]?.slice(0, SHORT_NAME_CHARS)),
  w: counted((_parts, days) => (weekday(days) + 1) % 7),
  j: counted(({ year }, days) => padded(days - dayNumber(year, 1, 1) + 1, 3)),
  U: counted((parts) => padded(weekOf(parts, WEEK_MODES.U).week)),
  u: counted((parts) => padded(weekOf(parts, WEEK_MODES.u).week)),
  V: counted((parts) => padded(weekOf(parts, WEEK_MODES.V).week)),
  v: counted((parts) => padded(weekOf(parts, WEEK_MODES.v).week)),
  X: counted((parts) => padded(weekOf(parts, WEEK_MODES.X).year, 4)),
  x: counted((parts) => padded(weekOf(parts, WEEK_MODES.x).year, 4)),
};

const refuseZone: Code = () => {
  throw errors.notSupported('%z and %Z in DATE_FORMAT');
};

const DATE_TIME_CODES = new Map(Object.entries({ ...CLOCK_CODES, ...DATE_CODES, z: refuseZone, Z: refuseZone }));
const TIME_CODES = new Map<string, Code>([
  ...Object.entries(CLOCK_CODES),
  ...Object.keys(DATE_CODES).map((letter) => [letter, () => undefined] as const),
]);

function format(parts: DateTimeParts, pattern: string, codes: ReadonlyMap<string, Code>): string | null {
  if (pattern === '') return null;
  let text = '';
  let copied = 0;
  for (let at = pattern.indexOf('%'); at >= 0 && at + 1 < pattern.length; at = pattern.indexOf('%', copied)) {
    const letter = pattern[at + 1]!;
    const code = codes.get(letter);
    const piece = code ? code(parts) : letter;
    if (piece === undefined) return null;
    text += pattern.slice(copied, at) + piece;
    copied = at + 2;
  }
  return text + pattern.slice(copied);
}

/** The room that MariaDB leaves for each code, which is enough for any language. Other characters take one. */
const CODE_CHARS = new Map(
  Object.entries({ MW: 64, ab: 32, r: 11, T: 8, Hk: 7, f: 6, DYxX: 4, j: 3, UuVvymdhIilpSsce: 2 }).flatMap(
    ([letters, chars]) => [...letters].map((letter) => [letter, chars] as const),
  ),
);

function writtenPattern({ args: [, pattern] }: CallSite): string | undefined {
  const text = pattern!.kind === 'constant' ? pattern!.value : undefined;
  return typeof text === 'string' && text.length <= limits.dateFormatChars ? text : undefined;
}

function formattedLength(site: CallSite): number {
  const widest = (_: string, letter: string) => ' '.repeat(CODE_CHARS.get(letter) ?? 1);
  return writtenPattern(site)?.replace(/%(.)/gs, widest).length ?? maxBytesOf(site.args[1]!.type) * MAX_GROWTH;
}

/** Only `%H` and `%k` leave room for the sign and the third digit of `-838`. */
function formattedTimeLength(site: CallSite): number {
  return formattedLength(site) + (/%[Hk]/.test(writtenPattern(site) ?? '%H') ? 0 : '-8'.length);
}

const NAMED_FORMATS = new Map([
  ['USA', { DATE: '%m.%d.%Y', TIME: '%h:%i:%s %p', DATETIME: '%Y-%m-%d %H.%i.%s' }],
  ['EUR', { DATE: '%d.%m.%Y', TIME: '%H.%i.%s', DATETIME: '%Y-%m-%d %H.%i.%s' }],
  ['JIS', { DATE: '%Y-%m-%d', TIME: '%H:%i:%s', DATETIME: '%Y-%m-%d %H:%i:%s' }],
  ['ISO', { DATE: '%Y-%m-%d', TIME: '%H:%i:%s', DATETIME: '%Y-%m-%d %H:%i:%s' }],
  ['INTERNAL', { DATE: '%Y%m%d', TIME: '%H%i%s', DATETIME: '%Y%m%d%H%i%s' }],
]);

const dateFormat = scalar({
  takes: [arg.dateTime, datePattern],
  returns: wholeStringOf(formattedLength),
  run: (parts, pattern) => format(parts, pattern, DATE_TIME_CODES),
});

/** A time has a date of zeros, a sign, and any number of hours. */
function timeFormatter(codes: ReadonlyMap<string, Code>): FunctionDefinition {
  return scalar({
    takes: [arg.time, datePattern],
    returns: wholeStringOf(formattedTimeLength),
    run(time, pattern) {
      const { negative, hour, minute, second, microsecond } = timeParts(time);
      const text = format({ year: 0, month: 0, day: 0, hour, minute, second, microsecond }, pattern, codes);
      return text !== null && negative ? `-${text}` : text;
    },
  });
}

const dateFormatOfTime = timeFormatter(DATE_TIME_CODES);
const formatterFor = ([moment]: readonly Expr[]) => (moment!.type.kind === 'time' ? dateFormatOfTime : dateFormat);

export const dateFormatFunctions: Family = {
  date_format: {
    arity: [2, 3],
    bind(site) {
      if (site.args.length > 2) throw errors.notSupported('a locale in DATE_FORMAT');
      return formatterFor(site.args).bind(site);
    },
    compile: (call, args) => formatterFor(call.args).compile!(call, args),
  },
  time_format: timeFormatter(TIME_CODES),
  get_format: scalar({
    takes: [arg.characters, arg.characters],
    returns: wholeStringOf(17),
    run(kind, region) {
      const formats = NAMED_FORMATS.get(region.toUpperCase());
      return formats?.[kind === 'DATE' || kind === 'TIME' ? kind : 'DATETIME'] ?? null;
    },
  }),
};
