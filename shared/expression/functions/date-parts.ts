/** Functions that take a date or a time apart. */
import { dayNumber, weekday } from '../../values/calendar.js';
import type { Integer } from '../../values/numbers.js';
import {
  type DateTimeParts,
  dateTimeParts,
  MICROS_PER_SECOND,
  makeTime,
  SECONDS_PER_DAY,
  type TimeParts,
  timeParts,
} from '../../values/temporal.js';
import type { Family, FunctionDefinition } from '../definition.js';
import { arg, optional, orNull, type Parameter } from '../parameters.js';
import { scalar, wholeStringOf } from '../scalar.js';
import { integerOfWidth, toDateTime } from '../typing/conversion.js';
import { DAY_NAMES, MONTH_NAMES } from './date-format.js';
import { type Field, fieldsOf, requiredUnit } from './interval.js';
import { durationOrDateTime, type Moment, timeWithDays } from './moment.js';
import { ISO_WEEKS, SPANS_YEARS, weekOf } from './weeks.js';

const NAME = wholeStringOf('Wednesday'.length);

export function dayNumberOf({ year, month, day }: DateTimeParts): number {
  return dayNumber(year, month, day);
}

/** A field as it is written, even in a date such as `2024-00-00`. */
function written(width: number, read: (parts: DateTimeParts) => number): FunctionDefinition {
  return scalar({ takes: [arg.dateTime], returns: integerOfWidth(width), nullable: true, run: read });
}

/** A number that only a day of the calendar has. */
function reckoned(width: number, reckon: (parts: DateTimeParts) => number): FunctionDefinition {
  return scalar({ takes: [arg.calendarDateTime], returns: integerOfWidth(width), nullable: true, run: reckon });
}

function ofClock(width: number, field: keyof TimeParts & Field): FunctionDefinition {
  return scalar({
    takes: [arg.time],
    returns: integerOfWidth(width),
    nullable: true,
    run: (time) => timeParts(time)[field],
  });
}

const day = written(2, (parts) => parts.day);

const week = scalar({
  takes: [arg.calendarDateTime, optional(orNull(arg.integer))],
  returns: integerOfWidth(2),
  nullable: true,
  option: ({ binding }) => binding.settings.defaultWeekFormat,
  prepare:
    (call) =>
    (_context, date, mode = call.option as number) =>
      weekOf(date, modeOf(mode)).week,
});

function modeOf(mode: Integer | null): number {
  return Number(BigInt(mode ?? 0) & 7n);
}

const FIELD_DIGITS = { year: 4, month: 2, day: 2, hour: 2, minute: 2, second: 2, microsecond: 6 };

/** A time has days in place of its hours past 23. */
function fieldValues(moment: Moment): Record<Field, number> {
  if (moment.form !== 'time') return dateTimeParts(moment.value);
  const parts = timeParts(moment.value);
  return { ...parts, year: 0, month: 0, day: Math.floor(parts.hour / 24), hour: parts.hour % 24 };
}

/** The fields of the unit, side by side in one number. */
function fieldsFrom(operand: Parameter<Moment>): FunctionDefinition {
  return scalar({
    takes: [operand],
    returns: ({ unit }) => integerOfWidth(fieldsOf(unit!).reduce((width, field) => width + FIELD_DIGITS[field], 1)),
    nullable: true,
    option: ({ unit }) => unit!,
    prepare(call) {
      const fields = fieldsOf(call.option as string);
      return (_context, moment) => {
        const values = fieldValues(moment);
        const size = fields.reduce((number, field) => number * 10 ** FIELD_DIGITS[field] + values[field], 0);
        return moment.form === 'time' && moment.value < 0 ? 0 - size : size;
      };
    },
  });
}

const clockFields = fieldsFrom(durationOrDateTime);
const dayFields = fieldsFrom(timeWithDays);
const DAY_UNITS = new Set<unknown>(['day', 'day_hour', 'day_minute', 'day_second']);
const CALENDAR_UNITS = new Set(['year', 'quarter', 'month', 'week']);

const extract: FunctionDefinition = {
  arity: [1, 1],
  bind(site) {
    const { args, binding } = site;
    const unit = requiredUnit(site);
    // Unlike YEAR() and its kin, this does not put a TIME on today's date: its year and month are zero.
    const isTime = args[0]!.type.kind === 'time';
    if (isTime && unit !== 'week') return clockFields.bind(unit === 'quarter' ? { ...site, unit: 'month' } : site);
    if (CALENDAR_UNITS.has(unit)) return binding.call(unit, args);
    return clockFields.bind(unit === 'year_month' ? { ...site, args: args.map(toDateTime) } : site);
  },
  compile: (call, args) => (DAY_UNITS.has(call.option) ? dayFields : clockFields).compile!(call, args),
};

export const datePartFunctions: Family = {
  extract,
  year: written(4, (parts) => parts.year),
  quarter: written(1, (parts) => Math.ceil(parts.month / 3)),
  month: written(2, (parts) => parts.month),
  day,
  dayofmonth: day,
  hour: ofClock(2, 'hour'),
  minute: ofClock(2, 'minute'),
  second: ofClock(2, 'second'),
  microsecond: ofClock(6, 'microsecond'),
  weekday: reckoned(1, (parts) => weekday(dayNumberOf(parts))),
  dayofweek: reckoned(1, (parts) => ((weekday(dayNumberOf(parts)) + 1) % 7) + 1),
  dayofyear: reckoned(3, (parts) => dayNumberOf(parts) - dayNumber(parts.year, 1, 1) + 1),
  to_days: reckoned(6, dayNumberOf),
  to_seconds: reckoned(
    12,
    (parts) => dayNumberOf(parts) * SECONDS_PER_DAY + Math.floor(makeTime(parts) / MICROS_PER_SECOND),
  ),
  week,
  weekofyear: reckoned(2, (parts) => weekOf(parts, ISO_WEEKS).week),
  yearweek: scalar({
    takes: [arg.calendarDateTime, optional(orNull(arg.integer))],
    returns: integerOfWidth(6),
    nullable: true,
    run(date, mode = 0) {
      const { year, week } = weekOf(date, modeOf(mode) | SPANS_YEARS);
      return year * 100 + week;
    },
  }),
  dayname: scalar({
    takes: [arg.calendarDateTime],
    returns: NAME,
    run: (parts) => DAY_NAMES[weekday(dayNumberOf(parts))]!,
  }),
  monthname: scalar({ takes: [arg.dateTime], returns: NAME, run: (parts) => MONTH_NAMES[parts.month - 1] ?? null }),
};
