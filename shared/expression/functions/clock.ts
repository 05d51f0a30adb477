/** The present moment, Unix time, and time zones. */
import { errors } from '../../errors/index.js';
import { systemRuntime } from '../../runtime/runtime.js';
import { Decimal } from '../../values/decimal.js';
import {
  dateTimeFromEpoch,
  dateTimeParts,
  epochSeconds,
  hasZeroPart,
  MAX_FRACTION,
  MAX_TIMESTAMP,
  MICROS_PER_SECOND,
  makeDateTime,
  truncateDateTime,
} from '../../values/temporal.js';
import { fromUtc, isTimeZone, toUtc } from '../../values/time-zone.js';
import { decimalType, NOT_FIXED_SCALE, scaleOf, temporalType } from '../../values/type-facts.js';
import type { SqlType, TemporalType, Value } from '../../values/types.js';
import { type CallSite, type Family, type FunctionDefinition, sessionOf, shorthand, unary } from '../definition.js';
import type { EvalContext, Expr } from '../expr.js';
import { arg } from '../parameters.js';
import { scalar } from '../scalar.js';
import { convert, integerOfWidth, toDateTime, toInteger, toTimestamp } from '../typing/conversion.js';
import { fractionOf } from '../typing/fraction.js';

const SECONDS_WIDTH = 17;
const FIRST_MOMENT = dateTimeFromEpoch(0);
const LAST_SECOND = epochSeconds(MAX_TIMESTAMP);

function requestedFraction({ name, args, binding }: CallSite): number {
  const requested = args[0] ? binding.valueOf(toInteger(args[0])) : 0;
  if (typeof requested !== 'number' || requested < 0) throw errors.wrongNativeArguments(name);
  if (requested > MAX_FRACTION) throw errors.precisionTooBig(name, MAX_FRACTION);
  return requested;
}

function clock(trait: 'session' | 'volatile', read: (context: EvalContext) => string): FunctionDefinition {
  return {
    arity: [0, 1],
    bind: (site) => ({ args: [], type: temporalType('timestamp', requestedFraction(site)), trait }),
    compile({ type }) {
      const fraction = scaleOf(type);
      return (_row, context) => truncateDateTime(read(context), fraction);
    },
  };
}

function wallClock(): string {
  const ms = systemRuntime.wallClock();
  return dateTimeFromEpoch(Math.floor(ms / 1000), (ms % 1000) * 1000);
}

/** The start of the statement, as the clocks show it in the session's zone or in UTC. */
function present(kind: TemporalType['kind'], zone: 'session' | 'utc'): FunctionDefinition {
  return shorthand([0, kind === 'date' ? 0 : 1], ({ args, binding }) => {
    const now = binding.call('now', args);
    const fraction = scaleOf(now.type);
    const shown = zone === 'utc' ? { ...now, type: temporalType('datetime', fraction) } : now;
    return convert(shown, temporalType(kind, fraction));
  });
}

/** The type of a count of seconds. */
export function secondsType(fraction: number): SqlType {
  return fraction === 0 ? integerOfWidth(SECONDS_WIDTH) : decimalType(SECONDS_WIDTH - 1 + fraction, fraction);
}

/** A value of `secondsType`. Like any time that is read as a number, it has six decimals or none. */
export function secondsOf(microseconds: number, type: SqlType): Value {
  const seconds = new Decimal(BigInt(microseconds), MAX_FRACTION).truncate(scaleOf(type));
  if (type.kind !== 'decimal') return seconds.toNumber();
  return seconds.round(microseconds % MICROS_PER_SECOND === 0 ? 0 : MAX_FRACTION);
}

function asTimestamp(operand: Expr): Expr {
  return operand.type.kind === 'timestamp' ? operand : toTimestamp(toDateTime(operand));
}

function isTimestampRange(utc: string): boolean {
  return !hasZeroPart(utc) && utc >= FIRST_MOMENT && utc <= MAX_TIMESTAMP;
}

const unixTimestamp: FunctionDefinition = {
  arity: [0, 1],
  bind({ args, binding }) {
    const operand = args[0] ?? binding.call('now', []);
    return { args: [asTimestamp(operand)], type: secondsType(fractionOf(operand, binding)), nullable: true };
  },
  compile: ({ type }, args) =>
    unary<string>(args, (utc) =>
      isTimestampRange(utc)
        ? secondsOf(epochSeconds(utc) * MICROS_PER_SECOND + dateTimeParts(utc).microsecond, type)
        : null,
    ),
};

const timestampOfSeconds = scalar({
  takes: [arg.decimal],
  returns({ args }) {
    const scale = scaleOf(args[0]!.type);
    const type = temporalType('timestamp', Math.min(scale, MAX_FRACTION));
    return scale === NOT_FIXED_SCALE ? { ...type, dropsZeroFraction: true } : type;
  },
  nullable: true,
  prepare: (call) => (context, seconds) => {
    const micros = Number(seconds.truncate(scaleOf(call.type)).round(MAX_FRACTION).unscaled);
    const whole = Math.floor(micros / MICROS_PER_SECOND);
    if (micros > 0 && whole <= LAST_SECOND) return dateTimeFromEpoch(whole, micros % MICROS_PER_SECOND);
    if (seconds.sign >= 0) context.warn(errors.truncatedWrongValue('unixtime', String(seconds)));
    return null;
  },
});

const fromUnixTime: FunctionDefinition = {
  ...timestampOfSeconds,
  arity: [1, 2],
  bind(site) {
    const [seconds, format] = site.args;
    if (!format) return timestampOfSeconds.bind(site);
    return site.binding.call('date_format', [site.binding.call(site.name, [seconds!]), format]);
  },
};

/** A moment outside the range of a TIMESTAMP, which starts a second after the epoch, is left as it is. */
const convertZone = scalar({
  takes: [arg.calendarDateTime, arg.characters, arg.characters],
  returns: ({ args, binding }) => temporalType('datetime', fractionOf(args[0]!, binding)),
  nullable: true,
  run(parts, from, to) {
    if (!isTimeZone(from) || !isTimeZone(to)) return null;
    const local = makeDateTime(parts);
    const utc = toUtc(local, from);
    return isTimestampRange(utc) && epochSeconds(utc) > 0 ? fromUtc(utc, to) : local;
  },
});

const now = clock('session', (context) => sessionOf(context).startedAt);

export const clockFunctions: Family = {
  now,
  current_timestamp: now,
  sysdate: clock('volatile', wallClock),
  localtimestamp: present('datetime', 'session'),
  curdate: present('date', 'session'),
  current_date: present('date', 'session'),
  curtime: present('time', 'session'),
  current_time: present('time', 'session'),
  localtime: present('time', 'session'),
  utc_timestamp: present('datetime', 'utc'),
  utc_date: present('date', 'utc'),
  utc_time: present('time', 'utc'),
  unix_timestamp: unixTimestamp,
  from_unixtime: fromUnixTime,
  convert_tz: convertZone,
};
