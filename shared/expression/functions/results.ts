/** Checks on results: that numbers are in range, and that strings stay within `max_allowed_packet`. */
import { constants } from 'node:buffer';
import { getCollation } from '../../collation/index.js';
import { errors, type SqlError } from '../../errors/index.js';
import { type Decimal, MAX_PRECISION, powerOfTen } from '../../values/decimal.js';
import { type Integer, normalizeInteger } from '../../values/numbers.js';
import { collationOf } from '../../values/type-facts.js';
import type { CallSite } from '../definition.js';
import type { Call, EvalContext } from '../expr.js';
import { toSql } from '../print.js';
import { BINARY } from '../typing/collation.js';
import { isUnsigned } from '../typing/conversion.js';

/** The decimals that an intermediate result keeps. */
export const WORKING_SCALE = 72;

const MAX_QUOTED_CHARS = 192;
const DECIMAL_LIMIT = powerOfTen(MAX_PRECISION);

export function outOfRange(call: Call, context: EvalContext): SqlError {
  const { type } = call;
  const name = type.kind === 'integer' ? `BIGINT${type.unsigned ? ' UNSIGNED' : ''}` : type.kind.toUpperCase();
  return errors.resultOutOfRange(name, toSql(call, context.parameters).slice(0, MAX_QUOTED_CHARS));
}

export function checkedInteger(value: bigint, call: Call, context: EvalContext): Integer {
  const wrapped = isUnsigned(call.type) ? BigInt.asUintN(64, value) : BigInt.asIntN(64, value);
  if (wrapped !== value) throw outOfRange(call, context);
  return normalizeInteger(value);
}

export function checkedDouble(value: number, call: Call, context: EvalContext): number {
  if (!Number.isFinite(value)) throw outOfRange(call, context);
  return value;
}

export function checkedDecimal(value: Decimal, call: Call, context: EvalContext): Decimal {
  const isLong = value.unscaled >= DECIMAL_LIMIT || value.unscaled <= -DECIMAL_LIMIT;
  if (isLong && value.integerDigits > MAX_PRECISION) throw outOfRange(call, context);
  return value.scale > WORKING_SCALE ? value.truncate(WORKING_SCALE) : value;
}

/** The `option` of a call that can build a string longer than its arguments. */
export function packetLimit({ binding }: CallSite): number {
  return Math.min(binding.settings.maxPacketBytes, constants.MAX_STRING_LENGTH);
}

/** Measures a string before it is built. */
export interface SizeGuard {
  bytes(part: string): number;
  /** Warns if the answer is no. */
  allows(bytes: number, context: EvalContext): boolean;
}

/** For a call whose option is `packetLimit`. */
export function sizeGuard(call: Call): SizeGuard {
  const limit = call.option as number;
  const { charset } = getCollation(collationOf(call.type) ?? BINARY);
  return {
    bytes: charset.maxBytes === 1 ? (part) => part.length : (part) => charset.byteLength(part),
    allows(bytes, context) {
      if (bytes > limit) context.warn(errors.resultTooLarge(call.name, limit));
      return bytes <= limit;
    },
  };
}
