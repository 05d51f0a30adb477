/**
 * The arithmetic operators. Integers stay JavaScript numbers while that is exact, and otherwise go through BigInt;
 * a result that leaves its 64 bits is an error, never a wrap or a rounding.
 */
import { errors } from '../../errors/index.js';
import { type Decimal, MAX_SCALE } from '../../values/decimal.js';
import { type Integer, normalizeInteger } from '../../values/numbers.js';
import { COMPUTED_DOUBLE, decimalType, displayChars, isTemporal, scaleOf } from '../../values/type-facts.js';
import type { SqlType } from '../../values/types.js';
import {
  type Binding,
  binary,
  type CallSite,
  type Family,
  type FunctionDefinition,
  type Resolution,
  unary,
} from '../definition.js';
import type { Call, EvalContext, Expr } from '../expr.js';
import {
  fixedDouble,
  integerDigitsOf,
  integerOfWidth,
  isReal,
  isUnsigned,
  numericTypeOf,
  toDecimal,
  toDouble,
  toNumber,
  toSignedOperand,
} from '../typing/conversion.js';
import { checkedDecimal, checkedDouble, checkedInteger, WORKING_SCALE } from './results.js';

/** The digits of an exact number, before and after the point. */
interface Digits {
  readonly whole: number;
  readonly scale: number;
}

/** MariaDB's decimals are made of words of this many digits, and a quotient fills its last word. */
const WORD_DIGITS = 9;
const MAX_FIXED_SCALE = 30;

function digitsOf(operand: Expr): Digits {
  return { whole: integerDigitsOf(operand), scale: scaleOf(operand.type) };
}

/** A double that shows `scale` decimals, unless that is more than a double can be told to. */
export function doubleOfScale(scale: number): SqlType {
  return scale > MAX_FIXED_SCALE ? COMPUTED_DOUBLE : fixedDouble(scale);
}

export function integerOfDigits(digits: number, unsigned: boolean): SqlType {
  return integerOfWidth(digits + (unsigned ? 0 : 1), unsigned);
}

function operandsOf({ args }: CallSite): [Expr, Expr] {
  return [toNumber(args[0]!), toNumber(args[1]!)];
}

/** Doubles win over decimals, and decimals over integers. */
function resolve(
  operands: readonly [Expr, Expr],
  digits: (a: Digits, b: Digits) => Digits,
  unsigned: boolean,
): Resolution {
  const [a, b] = operands;
  if (isReal(a.type) || isReal(b.type)) {
    return { args: operands.map(toDouble), type: doubleOfScale(Math.max(scaleOf(a.type), scaleOf(b.type))) };
  }
  const { whole, scale } = digits(digitsOf(a), digitsOf(b));
  if (a.type.kind === 'integer' && b.type.kind === 'integer') {
    return { args: operands, type: integerOfDigits(whole, unsigned) };
  }
  return { args: operands.map(toDecimal), type: decimalType(whole + Math.min(scale, MAX_SCALE), scale) };
}

interface Operation {
  digits(a: Digits, b: Digits): Digits;
  double(a: number, b: number): number;
  bigint(a: bigint, b: bigint): bigint;
  decimal(a: Decimal, b: Decimal): Decimal;
}

function operator({ digits, double, bigint, decimal }: Operation): FunctionDefinition {
  return {
    arity: [2, 2],
    bind(site) {
      const operands = operandsOf(site);
      const staysSigned =
        site.args.some(({ type }) => isTemporal(type)) ||
        (site.name === '-' && site.binding.settings.sqlMode.has('NO_UNSIGNED_SUBTRACTION'));
      return resolve(operands, digits, !staysSigned && operands.some((operand) => isUnsigned(operand.type)));
    },
    compile(call, args) {
      if (isReal(call.type)) return binary<number>(args, (a, b, context) => checkedDouble(double(a, b), call, context));
      if (call.type.kind === 'decimal') {
        return binary<Decimal>(args, (a, b, context) => checkedDecimal(decimal(a, b), call, context));
      }
      const least = isUnsigned(call.type) ? 0 : Number.MIN_SAFE_INTEGER;
      return binary<Integer>(args, (a, b, context) => {
        if (typeof a === 'number' && typeof b === 'number') {
          const result = double(a, b);
          // Adding zero turns -0 into 0.
          if (result >= least && result <= Number.MAX_SAFE_INTEGER) return result + 0;
        }
        return checkedInteger(bigint(BigInt(a), BigInt(b)), call, context);
      });
    },
  };
}

function sumDigits(a: Digits, b: Digits): Digits {
  return { whole: Math.max(a.whole, b.whole) + 1, scale: Math.max(a.scale, b.scale) };
}

/** What the `option` of a division holds, besides the precision increment. */
const WARNS_OF_ZERO = 0x100;

/** The `option` of a call that may divide by zero. */
export function divisionOption({ binding: { settings } }: CallSite): number {
  return settings.divPrecisionIncrement | (settings.sqlMode.has('ERROR_FOR_DIVISION_BY_ZERO') ? WARNS_OF_ZERO : 0);
}

export function divisionByZero(call: Call, context: EvalContext): null {
  if ((call.option as number) & WARNS_OF_ZERO) context.warn(errors.divisionByZero());
  return null;
}

function wholeWords(digits: number): number {
  return Math.ceil(digits / WORD_DIGITS) * WORD_DIGITS;
}

/** Carries as many digits as MariaDB does, which shows in `2 / 3 * 1000000000000`. */
export function divideDecimals(a: Decimal, b: Decimal, increment: number): Decimal {
  const scale = Math.max(wholeWords(a.scale) + wholeWords(b.scale), wholeWords(a.scale + b.scale + increment));
  return a.divTruncated(b, Math.min(scale, WORKING_SCALE));
}

const divide: FunctionDefinition = {
  arity: [2, 2],
  bind(site) {
    const [a, b] = operandsOf(site);
    const increment = site.binding.settings.divPrecisionIncrement;
    const details = { nullable: true, option: divisionOption(site) };
    if (isReal(a.type) || isReal(b.type)) {
      const type = doubleOfScale(Math.max(scaleOf(a.type), scaleOf(b.type)) + increment);
      return { args: [toDouble(a), toDouble(b)], type, ...details };
    }
    const scale = Math.min(scaleOf(a.type) + increment, MAX_SCALE);
    const unsigned = isUnsigned(a.type) && isUnsigned(b.type);
    const type = decimalType(integerDigitsOf(a) + scaleOf(b.type) + scale, scale, unsigned);
    return { args: [toDecimal(a), toDecimal(b)], type, ...details };
  },
  compile(call, args) {
    if (isReal(call.type)) {
      return binary<number>(args, (a, b, context) =>
        b === 0 ? divisionByZero(call, context) : checkedDouble(a / b, call, context),
      );
    }
    const increment = (call.option as number) & ~WARNS_OF_ZERO;
    return binary<Decimal>(args, (a, b, context) =>
      b.sign === 0 ? divisionByZero(call, context) : checkedDecimal(divideDecimals(a, b, increment), call, context),
    );
  },
};

const integerDivide: FunctionDefinition = {
  arity: [2, 2],
  bind(site) {
    const operands = site.args.map((arg) => (isReal(numericTypeOf(arg.type)) ? toDecimal(arg) : toNumber(arg)));
    const isExact = operands.every((operand) => operand.type.kind === 'integer');
    const unsigned = site.args.some((arg) => isUnsigned(numericTypeOf(arg.type)));
    return {
      args: isExact ? operands : operands.map(toDecimal),
      type: integerOfWidth(Math.min(integerDigitsOf(operands[0]!), 21), unsigned),
      nullable: true,
      option: divisionOption(site),
    };
  },
  compile(call, args) {
    if (call.args[0]!.type.kind === 'decimal') {
      return binary<Decimal>(args, (a, b, context) =>
        b.sign === 0 ? divisionByZero(call, context) : checkedInteger(a.divTruncated(b, 0).unscaled, call, context),
      );
    }
    return binary<Integer>(args, (a, b, context) => {
      if (b === 0) return divisionByZero(call, context);
      if (typeof a === 'number' && typeof b === 'number' && a >= 0 && b > 0) return (a - (a % b)) / b;
      return checkedInteger(BigInt(a) / BigInt(b), call, context);
    });
  },
};

const remainder: FunctionDefinition = {
  arity: [2, 2],
  bind(site) {
    const operands = operandsOf(site);
    const digits = (a: Digits, b: Digits) => ({ whole: Math.max(a.whole, b.whole), scale: Math.max(a.scale, b.scale) });
    return { ...resolve(operands, digits, isUnsigned(operands[0].type)), nullable: true, option: divisionOption(site) };
  },
  compile(call, args) {
    if (call.type.kind === 'decimal') {
      return binary<Decimal>(args, (a, b, context) => (b.sign === 0 ? divisionByZero(call, context) : a.mod(b)));
    }
    return binary<Integer>(args, (a, b, context) => {
      if (b === 0) return divisionByZero(call, context);
      return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : normalizeInteger(BigInt(a) % BigInt(b));
    });
  },
};

/** A literal that BIGINT cannot hold once it is negated, or a computed constant whose highest bit is set. */
function isNegatedAsDecimal(operand: Expr, binding: Binding): boolean {
  if (operand.kind === 'parameter' && !isUnsigned(operand.type)) return false;
  const known = binding.valueOf(operand) as Integer | null | undefined;
  if (known === undefined || known === null) return false;
  const value = BigInt(known);
  return operand.kind === 'call' ? BigInt.asIntN(64, value) < 0n : BigInt.asIntN(64, -value) !== -value;
}

const negate: FunctionDefinition = {
  arity: [1, 1],
  bind({ args, binding }) {
    const operand = toSignedOperand(args[0]!);
    const { type } = operand;
    if (isReal(type)) return { args: [operand], type: doubleOfScale(scaleOf(type)) };
    if (type.kind === 'decimal') return { args: [operand], type: decimalType(type.precision + 1, type.scale) };
    return isNegatedAsDecimal(operand, binding)
      ? binding.call('negate', [toDecimal(operand)])
      : { args: [operand], type: integerOfWidth(displayChars(type) + 1) };
  },
  compile(call, args) {
    if (call.type.kind === 'decimal') return unary<Decimal>(args, (value) => value.negate());
    return unary<Integer>(args, (value, context) =>
      typeof value === 'number' ? 0 - value : checkedInteger(-value, call, context),
    );
  },
};

export const arithmeticOperators: Family = {
  '+': operator({ digits: sumDigits, double: (a, b) => a + b, bigint: (a, b) => a + b, decimal: (a, b) => a.add(b) }),
  '-': operator({ digits: sumDigits, double: (a, b) => a - b, bigint: (a, b) => a - b, decimal: (a, b) => a.sub(b) }),
  '*': operator({
    digits: (a, b) => ({ whole: a.whole + b.whole, scale: a.scale + b.scale }),
    double: (a, b) => a * b,
    bigint: (a, b) => a * b,
    decimal: (a, b) => a.mul(b),
  }),
  '/': divide,
  div: integerDivide,
  '%': remainder,
  negate,
};
