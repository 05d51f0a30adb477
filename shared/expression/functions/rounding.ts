/** ROUND, TRUNCATE, FLOOR and CEILING. Exact numbers round half away from zero, and doubles half to even. */
import { errors } from '../../errors/index.js';
import { Decimal, MAX_SCALE } from '../../values/decimal.js';
import { clamp, type Integer, normalizeInteger, roundDouble } from '../../values/numbers.js';
import { MAX_FRACTION, MAX_TIME, truncateDateTime, truncateTime } from '../../values/temporal.js';
import { DOUBLE, decimalType, isTemporal, scaleOf, temporalType } from '../../values/type-facts.js';
import type { SqlType, TemporalType, Value } from '../../values/types.js';
import { constant } from '../build.js';
import { binary, type CallSite, type Family, type FunctionDefinition, type Resolution, unary } from '../definition.js';
import type { EvalContext, Expr, Present } from '../expr.js';
import {
  fixedDouble,
  integerDigitsOf,
  integerOfWidth,
  isReal,
  isUnsigned,
  toInteger,
  toLocal,
  toNumber,
} from '../typing/conversion.js';
import { doubleOfScale, integerOfDigits } from './arithmetic.js';
import { addMicroseconds } from './interval.js';
import { checkedDecimal, checkedDouble, checkedInteger } from './results.js';

/** Whole numbers of up to this many digits always fit a BIGINT. */
const MAX_BIGINT_DIGITS = 18;

/** A value with a time of day is rounded as such, and everything else as a number. */
function operandOf(written: Expr): Expr {
  return isTemporal(written.type) && written.type.kind !== 'date' ? toLocal(written) : toNumber(written);
}

/** `digits` is undefined if it may differ from row to row. */
function roundedType(operand: Expr, digits: number | undefined, mayCarry: boolean): SqlType {
  const { type } = operand;
  const kept = digits === undefined ? scaleOf(type) : Math.max(digits, 0);
  if (isTemporal(type)) return temporalType(type.kind, Math.min(kept, MAX_FRACTION));
  if (isReal(type)) return digits === undefined ? DOUBLE : doubleOfScale(kept);
  const whole = integerDigitsOf(operand);
  if (type.kind === 'integer') {
    if (!mayCarry || (digits ?? -1) >= 0) return type;
    return whole > MAX_BIGINT_DIGITS
      ? decimalType(whole + 1, 0, type.unsigned)
      : integerOfDigits(whole + 1, type.unsigned);
  }
  const scale = Math.min(kept, MAX_SCALE);
  return decimalType(whole + scale + (mayCarry && (digits ?? scale) < scaleOf(type) ? 1 : 0), scale, isUnsigned(type));
}

/** Moves a temporal value away from zero by `microseconds`, and then cuts it to `fraction` digits. */
function roundTemporal(
  type: TemporalType,
  value: Present,
  fraction: number,
  microseconds: number,
  context: EvalContext,
): Value {
  if (type.kind === 'time') {
    const time = value as number;
    return truncateTime(clamp(time + Math.sign(time) * microseconds, -MAX_TIME, MAX_TIME), fraction);
  }
  const cut = truncateDateTime(value as string, fraction);
  if (cut === value || microseconds === 0) return cut;
  const moved = addMicroseconds(value as string, microseconds);
  if (moved === undefined) context.warn(errors.temporalOverflow('datetime'));
  return moved === undefined ? null : truncateDateTime(moved, fraction);
}

function toDigits(truncates: boolean): FunctionDefinition {
  const rescale = (value: Decimal, digits: number) => (truncates ? value.truncate(digits) : value.round(digits));
  return {
    arity: [truncates ? 2 : 1, 2],
    bind({ args, binding }): Resolution {
      const operand = operandOf(args[0]!);
      const digits = toInteger(args[1] ?? constant(0, integerOfWidth(1)));
      const known = binding.valueOf(digits);
      const type = roundedType(operand, known === undefined ? undefined : Number(known), !truncates);
      return { args: [operand, digits], type, nullable: isTemporal(type) || undefined };
    },
    compile(call, args) {
      const { type } = call;
      if (isTemporal(type)) {
        return binary<Present, Integer>(args, (value, digits, context) => {
          const fraction = clamp(Number(digits), 0, type.fraction);
          const half = truncates ? 0 : Math.floor(10 ** (MAX_FRACTION - fraction) / 2);
          return roundTemporal(type, value, fraction, half, context);
        });
      }
      if (isReal(type)) {
        return binary<number, Integer>(args, (value, digits, context) =>
          checkedDouble(roundDouble(value, Number(digits), truncates), call, context),
        );
      }
      const scale = scaleOf(type);
      return binary<Decimal | Integer, Integer>(args, (value, digits, context) => {
        if (type.kind === 'integer' && digits >= 0) return value;
        const exact = value instanceof Decimal ? value : Decimal.fromInteger(value);
        const result = rescale(exact, Math.min(Number(digits), scale));
        return type.kind === 'integer'
          ? checkedInteger(result.unscaled, call, context)
          : checkedDecimal(result, call, context);
      });
    },
  };
}

function wholeType({ args }: CallSite): Resolution {
  const operand = operandOf(args[0]!);
  const { type } = operand;
  if (isTemporal(type)) return { args: [operand], type: temporalType(type.kind), nullable: true };
  if (type.kind !== 'decimal') return { args: [operand], type: isReal(type) ? fixedDouble(0) : type };
  const digits = integerDigitsOf(operand) + (type.scale > 0 ? 1 : 0);
  const fits = digits <= MAX_BIGINT_DIGITS;
  return {
    args: [operand],
    type: fits ? integerOfDigits(digits, type.unsigned) : decimalType(digits, 0, type.unsigned),
  };
}

function toWhole(direction: 'floor' | 'ceil'): FunctionDefinition {
  return {
    arity: [1, 1],
    bind: wholeType,
    compile({ type, args: [operand] }, args) {
      if (operand!.type.kind === 'integer') return args[0]!;
      if (isReal(type)) return unary<number>(args, (value) => Math[direction](value));
      if (isTemporal(type)) {
        return unary(args, (value, context) => {
          const isOutward = (direction === 'ceil') !== (typeof value === 'number' && value < 0);
          return roundTemporal(type, value, 0, isOutward ? 10 ** MAX_FRACTION - 1 : 0, context);
        });
      }
      return unary<Decimal>(args, (value) => {
        const whole = value[direction]();
        return type.kind === 'decimal' ? whole : normalizeInteger(whole.unscaled);
      });
    },
  };
}

export const roundingFunctions: Family = {
  round: toDigits(false),
  truncate: toDigits(true),
  floor: toWhole('floor'),
  ceiling: toWhole('ceil'),
  ceil: toWhole('ceil'),
};
