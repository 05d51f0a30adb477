/** The calls that change a value's type: those that the binder adds by itself, and CAST. */

import { charCount } from '../../collation/characters.js';
import { getCollation } from '../../collation/index.js';
import { type Diagnostics, errors } from '../../errors/index.js';
import { converter } from '../../values/convert.js';
import type { Decimal } from '../../values/decimal.js';
import { printable } from '../../values/format.js';
import { normalizeInteger } from '../../values/numbers.js';
import {
  dateOf,
  hasZeroPart,
  isPastMonthEnd,
  MIDNIGHT,
  monthEnd,
  timeOnDate,
  ZERO_DATE,
} from '../../values/temporal.js';
import { fromUtc, toUtc } from '../../values/time-zone.js';
import { collationOf, displayChars, implicitDefault, scaleOf } from '../../values/type-facts.js';
import { uuidBytes } from '../../values/uuid.js';
import { yearOfNumber } from '../../values/year.js';
import { COERCIBILITY } from '../build.js';
import { binary, type Implementation, sessionOf, unary } from '../definition.js';
import { toSql } from '../print.js';
import { illegalMix } from '../typing/collation.js';
import { roundToScale } from '../typing/conversion.js';

const MIN_SIGNED = -(2n ** 63n);
const MAX_UNSIGNED = 2n ** 64n - 1n;
/** How much of an invalid string its error quotes. */
const QUOTED_BYTES = 32;

/** To a date or time, its `option` lists the flags of `sql_mode` that bear on that. */
function conversion(explicit: boolean): Implementation {
  return (call, [operand]) => {
    const modes = typeof call.option === 'string' ? call.option : '';
    const convert = converter(call.args[0]!.type, call.type, {
      explicit,
      label: explicit ? toSql(call) : '',
      anyDay: modes.includes('ALLOW_INVALID_DATES'),
      rounds: modes.includes('TIME_ROUND_FRACTIONAL'),
    });
    return (row, context) => convert(operand!(row, context), context);
  };
}

/** `CAST(… AS BINARY(n))`, which pads. Its `option` is the most bytes that it may build. */
const castToBytes: Implementation = (call, args) => {
  const length = displayChars(call.type);
  const limit = call.option as number;
  if (length <= limit) return conversion(true)({ ...call, type: { kind: 'binary', form: 'fixed', length } }, args);
  return unary(args, (_bytes, context) => {
    context.warn(errors.resultTooLarge('cast_as_binary', limit));
    return null;
  });
};

/** To a character set that may not hold the string. `option` names the operation that needs it. */
const recode: Implementation = (call, args) => {
  const collation = collationOf(call.type)!;
  const { charset } = getCollation(collation);
  const source = collationOf(call.args[0]!.type);
  if (source === undefined) {
    return unary<Buffer>(args, (bytes) => {
      if (charset.validBytes(bytes) === bytes.length) return charset.decode(bytes);
      throw errors.invalidCharacters(charset.name, bytes.toString('hex', 0, QUOTED_BYTES).toUpperCase());
    });
  }
  const operands = [
    { collation, coercibility: call.coercibility ?? COERCIBILITY.implicit },
    { collation: source, coercibility: call.args[0]!.coercibility ?? COERCIBILITY.implicit },
  ];
  return unary<string>(args, (text) => {
    if (charset.firstUnholdable(text) >= 0) throw illegalMix(operands, String(call.option));
    return text;
  });
};

/** To a date or time for a comparison, where one that is invalid counts as zero. The 31st is valid in any month. */
const comparedAs: Implementation = (call, args) => {
  const from = call.args[0]!.type;
  const convert = converter(from, call.type, { anyDay: true });
  const zero = implicitDefault(call.type);
  return unary(args, (value, context) => {
    const warn: Diagnostics['warn'] = (_condition, level) =>
      context.warn(
        errors.truncatedWrongValue(call.type.kind === 'time' ? 'time' : 'datetime', printable(value, from)),
        level,
      );
    return convert(value, { warn }) ?? zero;
  });
};

/** From a decimal to the nearest integer that is either a BIGINT or a BIGINT UNSIGNED. */
const bitsOf: Implementation = (_call, args) =>
  unary<Decimal>(args, (value, context) => {
    const whole = value.toBigInt();
    if (whole >= MIN_SIGNED && whole <= MAX_UNSIGNED) return normalizeInteger(whole);
    context.warn(errors.conversionOverflow(String(value), whole < 0n ? 'INT' : 'UNSIGNED INT'));
    return whole < 0n ? MIN_SIGNED : MAX_UNSIGNED;
  });

/** Its `option` says which to refuse: `date` for 0000-00-00, `part` for another zero month or day, or `both`. */
const withoutZeros: Implementation = ({ option }, args) =>
  unary<string>(args, (value, context) => {
    if (!hasZeroPart(value) || option === (value.startsWith(ZERO_DATE) ? 'part' : 'date')) return value;
    context.warn(errors.wrongValue('datetime', value.endsWith(MIDNIGHT) ? dateOf(value) : value));
    return null;
  });

export const conversions: Readonly<Record<string, Implementation>> = {
  convert: conversion(false),
  cast: conversion(true),
  cast_to_bytes: castToBytes,
  retype: (_call, [operand]) => operand!,
  recode,
  compared_as: comparedAs,
  without_zeros: withoutZeros,
  bits_of: bitsOf,
  moment_digits: (_call, args) => unary<string>(args, (text) => text.replace(/(?<=\d)[-: ]/g, '')),
  full_year: (_call, args) => unary(args, yearOfNumber),
  uuid_bytes: (_call, args) => unary(args, uuidBytes),
  round_to_type: (call, args) => unary<Decimal>(args, (value) => roundToScale(value, scaleOf(call.type))),
  time_zone: () => (_row, context) => sessionOf(context).timeZone,
  from_utc: (_call, args) => binary(args, fromUtc),
  to_utc: (_call, args) =>
    binary(args, (local: string, zone: string) => toUtc(isPastMonthEnd(local) ? monthEnd(local) : local, zone)),
  padded: ({ type }, args) =>
    unary<string>(args, (text) => text + ' '.repeat(Math.max(0, displayChars(type) - charCount(text)))),
  on_date: (_call, args) => binary(args, timeOnDate),
};
