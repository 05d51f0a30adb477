/** Functions that make dates and times, add them, and measure between them. */
import { errors } from '../../errors/index.js';
import { dateOfDayNumber, dayNumber, daysInMonth, MAX_DAY_NUMBER } from '../../values/calendar.js';
import type { Decimal } from '../../values/decimal.js';
import { clamp, type Integer, normalizeInteger } from '../../values/numbers.js';
import {
  type DateTimeParts,
  dateTimeParts,
  formatTime,
  MAX_FRACTION,
  MAX_TIME,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  makeDate,
  makeTime,
  truncateTime,
  ZERO_DATE,
} from '../../values/temporal.js';
import { DATE, integerType, isTemporal, scaleOf, temporalType } from '../../values/type-facts.js';
import type { SqlType, TemporalType } from '../../values/types.js';
import { fullYear } from '../../values/year.js';
import { type CallSite, type Family, type FunctionDefinition, shorthand } from '../definition.js';
import type { Call, EvalContext } from '../expr.js';
import { arg, type Parameter } from '../parameters.js';
import { scalar } from '../scalar.js';
import { largest } from '../typing/common-type.js';
import { convert, integerOfWidth, underDateModes, underZeroModes } from '../typing/conversion.js';
import { fractionOf } from '../typing/fraction.js';
import { secondsOf, secondsType } from './clock.js';
import { dayNumberOf } from './date-parts.js';
import { addMicroseconds, requiredUnit, UNIT_SIZES } from './interval.js';
import { type Moment, momentText, momentTextType, timeOrDateTime } from './moment.js';

/** Days before this one, 0001-01-01, have no date to FROM_DAYS. */
const FIRST_NUMBERED_DAY = 366;

/** A type with the finest fraction among the arguments. */
function fitting(kind: TemporalType['kind']): (site: CallSite) => SqlType {
  return ({ args, binding }) =>
    temporalType(
      kind,
      largest(args, (each) => fractionOf(each, binding)),
    );
}

function part(kind: TemporalType['kind']): FunctionDefinition {
  return shorthand([1, 1], (site) =>
    underDateModes({ ...convert(site.args[0]!, fitting(kind)(site)), nullable: true }, site.binding.settings),
  );
}

/** `describe` gives the text for the warning if the time is out of range. */
function clampedTime(time: number, call: Call, context: EvalContext, what: string, describe: () => string): number {
  if (Math.abs(time) > MAX_TIME) context.warn(errors.truncatedWrongValue(what, describe()));
  return truncateTime(clamp(time, -MAX_TIME, MAX_TIME), Math.min(scaleOf(call.type), MAX_FRACTION));
}

function microsecondsOf(seconds: Decimal): number {
  return Number(seconds.truncate(MAX_FRACTION).unscaled);
}

/** Exact over the whole calendar, which has more microseconds than a double can count. */
function microsecondsBetween(from: DateTimeParts, to: DateTimeParts): bigint {
  return BigInt(dayNumberOf(to) - dayNumberOf(from)) * BigInt(MICROS_PER_DAY) + BigInt(makeTime(to) - makeTime(from));
}

function wholeMonthsBetween(from: DateTimeParts, to: DateTimeParts): number {
  const months = (to.year - from.year) * 12 + to.month - from.month;
  const beyond = to.day - from.day || makeTime(to) - makeTime(from);
  return months * beyond < 0 ? months - Math.sign(months) : months;
}

const timestampDiff = scalar({
  takes: [arg.calendarDateTime, arg.calendarDateTime],
  returns: integerType(8, false, 21),
  nullable: true,
  option: requiredUnit,
  prepare(call) {
    const { months, microseconds } = UNIT_SIZES.get(call.option as string)!;
    if (months > 0) return (_context, from, to) => Math.trunc(wholeMonthsBetween(from, to) / months) + 0;
    return (_context, from, to) => normalizeInteger(microsecondsBetween(from, to) / BigInt(microseconds));
  },
});

const timeDiff = scalar({
  takes: [timeOrDateTime, timeOrDateTime],
  returns: fitting('time'),
  nullable: true,
  prepare: (call) => (context, a, b) => {
    let time: number;
    if (a.form === 'time' && b.form === 'time') time = a.value - b.value;
    else if (a.form === 'time' || a.form !== b.form) return null;
    else time = Number(microsecondsBetween(dateTimeParts(b.value), dateTimeParts(a.value)));
    return clampedTime(time, call, context, 'time', () => formatTime(time, scaleOf(call.type)));
  },
});

function addTime(direction: 1 | -1): FunctionDefinition {
  return scalar({
    takes: [timeOrDateTime, timeOrDateTime],
    returns(site) {
      const { type } = site.args[0]!;
      if (!isTemporal(type)) return momentTextType(site.binding.settings);
      return fitting(type.kind === 'time' ? 'time' : 'datetime')(site);
    },
    nullable: true,
    prepare: (call) => (context, start, added) => {
      if (added.form !== 'time') return null;
      const shift = direction * added.value;
      const shown = (sum: Moment) => (call.type.kind === 'text' ? momentText(sum) : sum.value);
      if (start.form === 'time') {
        const time = start.value + shift;
        const value = clampedTime(time, call, context, 'time', () => formatTime(time, 0));
        return shown({ form: 'time', value, fraction: value % MICROS_PER_SECOND === 0 ? 0 : MAX_FRACTION });
      }
      const value = addMicroseconds(start.value, shift);
      if (value === undefined) return null;
      return shown({ form: 'datetime', value, fraction: value.endsWith('.000000') ? 0 : MAX_FRACTION });
    },
  });
}

const timestamp = shorthand([1, 2], (site) => {
  const [start, added] = site.args;
  const dateTime = underZeroModes(
    { ...convert(start!, fitting('datetime')(site)), nullable: true },
    site.binding.settings,
  );
  return added ? site.binding.call('addtime', [dateTime, added]) : dateTime;
});

const makeTimeOfFields = scalar({
  takes: [arg.count, arg.count, arg.decimal],
  returns: ({ args }) => temporalType('time', Math.min(scaleOf(args[2]!.type), MAX_FRACTION)),
  nullable: true,
  prepare: (call) => (context, hour, minute, seconds) => {
    const microsecond = microsecondsOf(seconds);
    if (minute < 0 || minute > 59 || seconds.sign < 0 || microsecond >= 60 * MICROS_PER_SECOND) return null;
    const time = makeTime({ negative: hour < 0, hour: Math.abs(hour), minute, second: 0, microsecond });
    return clampedTime(time, call, context, 'time', () => formatTime(time, 0));
  },
});

/** A period is a month written as YYMM or YYYYMM. */
function monthsOfPeriod(period: number): number {
  return period === 0 ? 0 : fullYear(Math.floor(period / 100)) * 12 + (period % 100) - 1;
}

function periodOfMonths(months: number): number {
  return months === 0 ? 0 : fullYear(Math.floor(months / 12)) * 100 + (months % 12) + 1;
}

const period: Parameter<number> = {
  accept: arg.count.accept,
  read: () => (value) => Number(BigInt.asUintN(32, BigInt(value as Integer))),
};

export const dateArithmeticFunctions: Family = {
  date: part('date'),
  time: part('time'),
  timestamp,
  datediff: scalar({
    takes: [arg.calendarDateTime, arg.calendarDateTime],
    returns: integerOfWidth(8),
    nullable: true,
    run: (a, b) => dayNumberOf(a) - dayNumberOf(b),
  }),
  timediff: timeDiff,
  timestampdiff: timestampDiff,
  addtime: addTime(1),
  subtime: addTime(-1),
  last_day: scalar({
    takes: [arg.dateTime],
    returns: DATE,
    nullable: true,
    run: ({ year, month }) => (month === 0 ? null : makeDate({ year, month, day: daysInMonth(year, month) })),
  }),
  from_days: scalar({
    takes: [arg.count],
    returns: DATE,
    nullable: true,
    run: (days) => (days < FIRST_NUMBERED_DAY || days > MAX_DAY_NUMBER ? ZERO_DATE : makeDate(dateOfDayNumber(days))),
  }),
  makedate: scalar({
    takes: [arg.count, arg.count],
    returns: DATE,
    nullable: true,
    run(year, day) {
      if (year < 0 || year > 9999 || day <= 0) return null;
      const days = dayNumber(fullYear(year), 1, 1) + day - 1;
      return days > MAX_DAY_NUMBER ? null : makeDate(dateOfDayNumber(days));
    },
  }),
  maketime: makeTimeOfFields,
  sec_to_time: scalar({
    takes: [arg.decimal],
    returns: ({ args }) => temporalType('time', Math.min(scaleOf(args[0]!.type), MAX_FRACTION)),
    nullable: true,
    prepare: (call) => (context, seconds) =>
      clampedTime(microsecondsOf(seconds), call, context, 'seconds', () => String(seconds)),
  }),
  time_to_sec: scalar({
    takes: [arg.time],
    returns: ({ args, binding }) => secondsType(fractionOf(args[0]!, binding)),
    nullable: true,
    prepare: (call) => (_context, time) => secondsOf(time, call.type),
  }),
  period_add: scalar({
    takes: [period, arg.count],
    returns: integerOfWidth(6),
    run: (start, months) => (start === 0 ? 0 : periodOfMonths((monthsOfPeriod(start) + months) >>> 0)),
  }),
  period_diff: scalar({
    takes: [period, period],
    returns: integerOfWidth(6),
    run: (a, b) => monthsOfPeriod(a) - monthsOfPeriod(b),
  }),
};
