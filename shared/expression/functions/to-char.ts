/** TO_CHAR, which prints a date or a time by one of Oracle's formats. */
import { errors } from '../../errors/index.js';
import { dayNumber, weekday } from '../../values/calendar.js';
import { type DateTimeParts, timeParts } from '../../values/temporal.js';
import { isNumeric } from '../../values/type-facts.js';
import type { Family } from '../definition.js';
import { arg, optional, type Parameter } from '../parameters.js';
import { lengthOf, scalar, stringOf } from '../scalar.js';
import { DAY_NAMES, datePattern, MONTH_NAMES, SHORT_NAME_CHARS } from './date-format.js';

const DEFAULT_FORMAT = 'YYYY-MM-DD HH24:MI:SS';
const LONG_NAME_CHARS = 9;

/** A number with the digits to pad it to, or a name with the characters. Undefined makes the whole result NULL. */
type Element = (parts: DateTimeParts) => readonly [value: number | string | undefined, width: number];

const monthName = ({ month }: DateTimeParts) => MONTH_NAMES[month - 1];
const dayName = ({ year, month, day }: DateTimeParts) =>
  month ? DAY_NAMES[weekday(dayNumber(year, month, day))] : undefined;
const lastDigitsOfYear =
  (digits: number): Element =>
  ({ year }) => [year % 10 ** digits, digits];
const hourOfTwelve: Element = ({ hour }) => [hour % 12 || 12, 2];
const halfOfDay: Element = ({ hour }) => [hour % 24 < 12 ? 'AM' : 'PM', 0];
const dottedHalfOfDay: Element = ({ hour }) => [hour % 24 < 12 ? 'A.M.' : 'P.M.', 0];

/** One that starts as another does comes before it. */
const ELEMENTS = new Map(
  Object.entries<Element>({
    YYYY: lastDigitsOfYear(4),
    YYY: lastDigitsOfYear(3),
    YY: lastDigitsOfYear(2),
    Y: lastDigitsOfYear(1),
    RRRR: lastDigitsOfYear(4),
    RR: lastDigitsOfYear(2),
    MONTH: (parts) => [monthName(parts), LONG_NAME_CHARS],
    MON: (parts) => [monthName(parts)?.slice(0, SHORT_NAME_CHARS), 0],
    MM: ({ month }) => [month, 2],
    DAY: (parts) => [dayName(parts), LONG_NAME_CHARS],
    DY: (parts) => [dayName(parts)?.slice(0, SHORT_NAME_CHARS), 0],
    DD: ({ day }) => [day, 2],
    HH24: ({ hour }) => [hour, 2],
    HH12: hourOfTwelve,
    HH: hourOfTwelve,
    MI: ({ minute }) => [minute, 2],
    SS: ({ second }) => [second, 2],
    AM: halfOfDay,
    PM: halfOfDay,
    'A.M.': dottedHalfOfDay,
    'P.M.': dottedHalfOfDay,
    AD: () => ['AD', 0],
    BC: () => ['AD', 0],
  }),
);
const NAMES = [...ELEMENTS.keys()].join('|').replaceAll('.', '\\.');
const TOKEN = new RegExp(`(${NAMES})|(FM)|"([^"]*)"?|([a-z].{0,7})|.`, 'gis');

function toChar(parts: DateTimeParts, pattern = DEFAULT_FORMAT): string | null {
  let text = '';
  let isPadding = true;
  for (const [written, name, toggle, quoted, unknown] of pattern.matchAll(TOKEN)) {
    if (unknown) throw errors.invalidArgument(`date format not recognized at ${unknown}`, 'to_char');
    if (toggle) isPadding = !isPadding;
    else if (name === undefined) text += quoted ?? written;
    else {
      const [value, width] = ELEMENTS.get(name.toUpperCase())!(parts);
      if (value === undefined) return null;
      text += !isPadding ? value : typeof value === 'string' ? value.padEnd(width) : String(value).padStart(width, '0');
    }
  }
  return text;
}

const moment: Parameter<DateTimeParts> = {
  accept(operand, site) {
    if (!isNumeric(operand.type)) return operand.type.kind === 'time' ? operand : arg.dateTime.accept(operand, site);
    throw errors.invalidArgument('data type of first argument must be type date/datetime/time or string', 'to_char');
  },
  read: (type) =>
    type.kind === 'time'
      ? (time) => ({ ...timeParts(time as number), year: 0, month: 0, day: 0 })
      : arg.dateTime.read!(type),
};

export const toCharFunctions: Family = {
  to_char: scalar({
    takes: [moment, optional(datePattern)],
    returns: stringOf((site) => 3 * lengthOf(site, 1) || DEFAULT_FORMAT.length),
    run: toChar,
  }),
};
