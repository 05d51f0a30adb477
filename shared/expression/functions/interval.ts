/** Adding an INTERVAL to a date or a time. */
import { DEFAULT_COLLATION } from '../../collation/index.js';
import { errors } from '../../errors/index.js';
import { dateOfDayNumber, dayNumber, daysInMonth, MAX_DAY_NUMBER } from '../../values/calendar.js';
import type { Decimal } from '../../values/decimal.js';
import {
  type DateTimeParts,
  dateOf,
  dateTimeParts,
  formatTime,
  hasZeroPart,
  MAX_FRACTION,
  MAX_TIME,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  makeDate,
  makeTime,
} from '../../values/temporal.js';
import { isTemporal, scaleOf, temporalType } from '../../values/type-facts.js';
import type { SqlType, Value } from '../../values/types.js';
import { COERCIBILITY } from '../build.js';
import {
  binary,
  type CallSite,
  type Family,
  type FunctionDefinition,
  type Resolution,
  shorthand,
} from '../definition.js';
import type { EvalContext, Expr, Present } from '../expr.js';
import { calendarParts } from '../parameters.js';
import { toCollation } from '../typing/collation.js';
import { numericTypeOf, toDecimal, toInteger, toLocal } from '../typing/conversion.js';
import { momentReader, momentText, momentTextType } from './moment.js';

/** What one of a unit is worth. */
export interface UnitSize {
  readonly months: number;
  readonly microseconds: number;
}

/** Days are kept apart from microseconds, so that both stay exact over ten thousand years. */
interface Interval {
  months: number;
  days: number;
  microseconds: number;
}

const inMonths = (months: number): UnitSize => ({ months, microseconds: 0 });
const inMicroseconds = (microseconds: number): UnitSize => ({ months: 0, microseconds });

export const UNIT_SIZES: ReadonlyMap<string, UnitSize> = new Map([
  ['year', inMonths(12)],
  ['quarter', inMonths(3)],
  ['month', inMonths(1)],
  ['week', inMicroseconds(7 * MICROS_PER_DAY)],
  ['day', inMicroseconds(MICROS_PER_DAY)],
  ['hour', inMicroseconds(3600 * MICROS_PER_SECOND)],
  ['minute', inMicroseconds(60 * MICROS_PER_SECOND)],
  ['second', inMicroseconds(MICROS_PER_SECOND)],
  ['microsecond', inMicroseconds(1)],
]);

const FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'second', 'microsecond'] as const;
export type Field = (typeof FIELDS)[number];

/** The fields that a unit such as `day_second` spans. */
export function fieldsOf(unit: string): Field[] {
  const [first, last = first] = unit.split('_') as Field[];
  return FIELDS.slice(FIELDS.indexOf(first!), FIELDS.indexOf(last!) + 1);
}

function unitsOf(unit: string): UnitSize[] {
  return (unit.includes('_') ? fieldsOf(unit) : [unit]).map((each) => UNIT_SIZES.get(each)!);
}

function accumulate(interval: Interval, count: number, { months, microseconds }: UnitSize): Interval {
  interval.months += count * months;
  if (microseconds >= MICROS_PER_DAY) interval.days += count * (microseconds / MICROS_PER_DAY);
  else if (microseconds > 0) {
    const perDay = MICROS_PER_DAY / microseconds;
    interval.days += Math.trunc(count / perDay);
    interval.microseconds += (count % perDay) * microseconds;
  }
  return interval;
}

/** Reads text such as `'1 2:30'`, whose numbers fill the unit's fields from the right. */
function parseInterval(text: string, units: readonly UnitSize[], direction: number): Interval | undefined {
  const numbers: string[] = [];
  for (const [digits] of text.matchAll(/\d+/g)) if (numbers.push(digits) > units.length) return undefined;
  const sign = text.trimStart().startsWith('-') ? -direction : direction;
  const interval = { months: 0, days: 0, microseconds: 0 };
  for (const [position, digits] of numbers.entries()) {
    const unit = units[units.length - numbers.length + position]!;
    const count = Number(unit.microseconds === 1 ? digits.padEnd(MAX_FRACTION, '0') : digits);
    accumulate(interval, sign * count, unit);
  }
  return interval;
}

function intervalReader(unit: string, direction: number): (amount: Present) => Interval | undefined {
  const units = unitsOf(unit);
  if (units.length > 1) return (amount) => parseInterval(amount as string, units, direction);
  return (amount) => {
    const interval = { months: 0, days: 0, microseconds: 0 };
    if (typeof amount !== 'object') return accumulate(interval, direction * Number(amount), units[0]!);
    const seconds = (amount as Decimal).truncate(0);
    interval.microseconds = direction * Number((amount as Decimal).sub(seconds).truncate(MAX_FRACTION).unscaled);
    return accumulate(interval, direction * seconds.toNumber(), units[0]!);
  };
}

/** Undefined if the date or the result is outside the calendar. A day that the new month lacks becomes its last. */
function addInterval(parts: DateTimeParts, { months, days, microseconds }: Interval): string | undefined {
  if (parts.month > 0 && parts.day > daysInMonth(parts.year, parts.month)) return undefined;
  const monthIndex = parts.year * 12 + parts.month - 1 + months;
  if (!(monthIndex >= 0 && monthIndex < 10_000 * 12)) return undefined;
  const year = Math.floor(monthIndex / 12);
  const month = (monthIndex % 12) + 1;
  const day = Math.min(parts.day, daysInMonth(year, month));
  const clock = makeTime(parts) + microseconds;
  const carried = Math.floor(clock / MICROS_PER_DAY);
  const number = dayNumber(year, month, day) + days + carried;
  if (!(number >= 1 && number <= MAX_DAY_NUMBER)) return undefined;
  return `${makeDate(dateOfDayNumber(number))} ${formatTime(clock - carried * MICROS_PER_DAY, MAX_FRACTION)}`;
}

/** Undefined if the datetime, or the result, is outside the calendar. */
export function addMicroseconds(dateTime: string, microseconds: number): string | undefined {
  return hasZeroPart(dateTime) ? undefined : addInterval(dateTimeParts(dateTime), { months: 0, days: 0, microseconds });
}

function overflow(field: string, context: EvalContext): null {
  context.warn(errors.temporalOverflow(field));
  return null;
}

/** A function that has a unit is also reachable without one, through a quoted name. */
export function requiredUnit({ name, unit }: CallSite): string {
  if (unit === undefined) throw errors.wrongNativeArguments(name);
  return unit;
}

function amountOf({ args, unit }: CallSite): Expr {
  const amount = args[1]!;
  if (unit!.includes('_')) return toCollation(amount, DEFAULT_COLLATION);
  return unit === 'second' && numericTypeOf(amount.type).kind !== 'integer' ? toDecimal(amount) : toInteger(amount);
}

function changesClock(unit: string): boolean {
  return unitsOf(unit).some(({ microseconds }) => microseconds % MICROS_PER_DAY !== 0);
}

function addedFraction(unit: string, amount: SqlType): number {
  if (unit.endsWith('microsecond')) return MAX_FRACTION;
  return unit === 'second' ? Math.min(scaleOf(amount), MAX_FRACTION) : 0;
}

/** A date stays a date unless the clock changes. Anything that is not temporal gives text, in the form that it had. */
function resolveAddition(site: CallSite): Resolution {
  const unit = requiredUnit(site);
  const start = toLocal(site.args[0]!);
  const amount = amountOf(site);
  const details = { nullable: true, coercibility: COERCIBILITY.coercible, option: unit };
  if (!isTemporal(start.type)) {
    return { args: [start, amount], type: momentTextType(site.binding.settings), ...details };
  }
  const kind = start.type.kind === 'date' && changesClock(unit) ? 'datetime' : start.type.kind;
  const type = temporalType(kind, Math.max(start.type.fraction, addedFraction(unit, site.args[1]!.type)));
  return { args: [start, amount], type, ...details };
}

function addition(direction: 1 | -1): FunctionDefinition {
  return {
    arity: [2, 2],
    bind: resolveAddition,
    compile(call, args) {
      const unit = call.option as string;
      const readInterval = intervalReader(unit, direction);
      const moved = (start: string, amount: Present, context: EvalContext): string | null => {
        const parts = calendarParts(start, context);
        const interval = parts && readInterval(amount);
        return interval ? (addInterval(parts, interval) ?? overflow('datetime', context)) : null;
      };
      switch (call.type.kind) {
        case 'datetime':
          return binary<string, Present>(args, moved);
        case 'date':
          return binary<string, Present>(args, (start, amount, context) => {
            const result = moved(start, amount, context);
            return result && dateOf(result);
          });
        case 'time':
          return binary<number, Present>(args, (start, amount, context) => {
            const interval = readInterval(amount);
            if (!interval) return null;
            const time = start + interval.days * MICROS_PER_DAY + interval.microseconds;
            return interval.months === 0 && Math.abs(time) <= MAX_TIME ? time : overflow('time', context);
          });
        default: {
          const read = momentReader(call.args[0]!.type, 'datetime');
          const fraction = addedFraction(unit, call.args[1]!.type);
          const needsClock = changesClock(unit);
          return binary(args, (written, amount, context): Value => {
            const start = read(written, context);
            const value = start && moved(start.value as string, amount, context);
            if (!start || value === null) return null;
            const form = needsClock || start.form !== 'date' ? 'datetime' : 'date';
            return momentText({ form, value, fraction: Math.max(start.fraction, fraction) });
          });
        }
      }
    },
  };
}

export const intervalFunctions: Family = {
  date_add: addition(1),
  date_sub: addition(-1),
  add_months: shorthand([2, 2], ({ args, binding }) => binding.call('date_add', args, 'month')),
};
