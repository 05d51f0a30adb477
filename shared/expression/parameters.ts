/** The kinds of argument that a scalar function takes: how each is converted, and what the function then receives. */
import { errors } from '../errors/index.js';
import type { Decimal } from '../values/decimal.js';
import type { Integer } from '../values/numbers.js';
import { type DateTimeParts, dateOf, dateTimeParts, hasZeroPart, MIDNIGHT } from '../values/temporal.js';
import type { SqlType } from '../values/types.js';
import type { CallSite } from './definition.js';
import type { EvalContext, Expr, Present } from './expr.js';
import { BINARY, conform, type Derivation, toCollation, toOwnString } from './typing/collation.js';
import { toDateTime, toDecimal, toDouble, toInteger, toTime } from './typing/conversion.js';

export interface TypingSite extends CallSite {
  /** What the collated arguments agree on, or the connection's collation if there are none. */
  readonly derivation: Derivation;
}

export interface Parameter<Received> {
  accept(arg: Expr, site: TypingSite): Expr;
  /** Prepares values of the accepted type. Returning null makes the whole call NULL. */
  read?(type: SqlType): ((value: Present, context: EvalContext) => Received | null) | undefined;
  /** It has a say in the collation of the call. */
  readonly collated?: true;
  readonly optional?: true;
  /** It takes all the remaining arguments, one or more. */
  readonly repeated?: true;
  /** A NULL reaches the function. Otherwise it makes the call NULL. */
  readonly takesNull?: true;
}

export function optional<Received>(parameter: Parameter<Received>): Parameter<Received | undefined> {
  return { ...parameter, optional: true };
}

export function orNull<Received>(parameter: Parameter<Received>): Parameter<Received | null> {
  return { ...parameter, takesNull: true };
}

export function many<Received>(parameter: Parameter<Received>): Parameter<Received[]> {
  return { ...parameter, repeated: true } as Parameter<Received[]>;
}

function readAsCharacters(type: SqlType): ((value: Present) => string) | undefined {
  return type.kind === 'text' ? undefined : (value) => (value as Buffer).toString('latin1');
}

const string: Parameter<string> = {
  accept: (arg, { derivation, name, binding }) => conform(arg, derivation, name, binding.settings),
  read: readAsCharacters,
  collated: true,
};

const characters: Parameter<string> = {
  accept: (arg, { binding }) => toOwnString(arg, binding.settings),
  read: readAsCharacters,
};

const bytes: Parameter<Buffer> = { accept: (arg) => toCollation(arg, BINARY) };
const count: Parameter<number> = { accept: toInteger, read: () => Number };
const integer: Parameter<Integer> = { accept: toInteger };
const double: Parameter<number> = { accept: toDouble };
const decimal: Parameter<Decimal> = { accept: toDecimal };
const time: Parameter<number> = { accept: toTime };

const dateTime: Parameter<DateTimeParts> = {
  accept: (arg) => (arg.type.kind === 'date' ? arg : toDateTime(arg)),
  read: () => (value) => dateTimeParts(value as string),
};

/** A date or datetime in parts, or null and a warning if its month or day is zero. */
export function calendarParts(value: string, context: EvalContext): DateTimeParts | null {
  if (!hasZeroPart(value)) return dateTimeParts(value);
  context.warn(errors.wrongValue('datetime', value.endsWith(MIDNIGHT) ? dateOf(value) : value));
  return null;
}

const calendarDateTime: Parameter<DateTimeParts> = {
  accept: dateTime.accept,
  read: () => (value, context) => calendarParts(value as string, context),
};

export const arg = {
  /**
   * Text in the collation of the call. Bytes arrive as one character each, and a string result is turned back into
   * bytes, so one implementation serves both.
   */
  string,
  /** As `string`, but it keeps its own collation. */
  characters,
  bytes,
  /** A length or a position, for which the nearest double is as good as the exact integer. */
  count,
  integer,
  double,
  decimal,
  /** Microseconds. */
  time,
  /** Its month and day may be zero. */
  dateTime,
  /** A moment that is in the calendar. */
  calendarDateTime,
};
