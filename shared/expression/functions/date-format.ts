/** DATE_FORMAT and TIME_FORMAT, whose `%` codes STR_TO_DATE also reads. Names of days and months are in English. */
import { errors } from '../../errors/index.js';
import { dayNumber, weekday } from '../../values/calendar.js';
import { type DateTimeParts, timeParts } from '../../values/temporal.js';
import type { CallSite, Family } from '../definition.js';
import type { EvalContext } from '../expr.js';
import { arg } from '../parameters.js';
import { lengthOf, scalar, stringOf } from '../scalar.js';
import { packetLimit, type SizeGuard, sizeGuard } from './results.js';
import { ISO_WEEKS, SPANS_YEARS, weekOf } from './weeks.js';

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
/** From Monday. */
export const DAY_NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
export const SHORT_NAME_CHARS = 3;
/** The mode of WEEK() that each code numbers its weeks by. */
export const WEEK_MODES = { U: 0, u: 1, V: SPANS_YEARS, v: ISO_WEEKS, X: SPANS_YEARS, x: ISO_WEEKS };

/** No code gives more characters for each one of its own than this. */
const MAX_GROWTH = 6;

/** A year of two digits is between 1970 and 2069. */
export function fullYear(year: number): number {
  return year >= 100 ? year : year + (year < 70 ? 2000 : 1900);
}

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

function format(
  parts: DateTimeParts,
  pattern: string,
  codes: ReadonlyMap<string, Code>,
  guard: SizeGuard,
  context: EvalContext,
): string | null {
  if (pattern === '' || !guard.allows(pattern.length * MAX_GROWTH, context)) return null;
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

/** A moment whose every part is as long as it can be. */
const WIDEST: DateTimeParts = { year: 2021, month: 9, day: 22, hour: 22, minute: 0, second: 0, microsecond: 0 };

function formattedLength(site: CallSite): number {
  const pattern = site.args[1]!;
  if (pattern.kind !== 'constant' || typeof pattern.value !== 'string') return lengthOf(site, 1) * MAX_GROWTH;
  const widest = (_: string, letter: string) => String((CLOCK_CODES[letter] ?? DATE_CODES[letter])?.(WIDEST) ?? letter);
  return pattern.value.replace(/%(.)/gs, widest).length;
}

const NAMED_FORMATS = new Map([
  ['USA', { DATE: '%m.%d.%Y', TIME: '%h:%i:%s %p', DATETIME: '%Y-%m-%d %H.%i.%s' }],
  ['EUR', { DATE: '%d.%m.%Y', TIME: '%H.%i.%s', DATETIME: '%Y-%m-%d %H.%i.%s' }],
  ['JIS', { DATE: '%Y-%m-%d', TIME: '%H:%i:%s', DATETIME: '%Y-%m-%d %H:%i:%s' }],
  ['ISO', { DATE: '%Y-%m-%d', TIME: '%H:%i:%s', DATETIME: '%Y-%m-%d %H:%i:%s' }],
  ['INTERNAL', { DATE: '%Y%m%d', TIME: '%H%i%s', DATETIME: '%Y%m%d%H%i%s' }],
]);

export const dateFormatFunctions: Family = {
  date_format: scalar({
    takes: [arg.dateTime, arg.string],
    returns: stringOf(formattedLength),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, parts, pattern) => format(parts, pattern, DATE_TIME_CODES, guard, context);
    },
  }),
  time_format: scalar({
    takes: [arg.time, arg.string],
    returns: stringOf((site) => formattedLength(site) + '-8'.length),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, time, pattern) => {
        const text = format({ year: 0, month: 0, day: 0, ...timeParts(time) }, pattern, TIME_CODES, guard, context);
        return text !== null && time < 0 ? `-${text}` : text;
      };
    },
  }),
  get_format: scalar({
    takes: [arg.characters, arg.characters],
    returns: stringOf(17),
    run(kind, region) {
      const formats = NAMED_FORMATS.get(region.toUpperCase());
      return formats?.[kind === 'DATE' || kind === 'TIME' ? kind : 'DATETIME'] ?? null;
    },
  }),
};
