/** Operators and functions that see an integer as 64 bits. */
import { type Integer, normalizeInteger } from '../../values/numbers.js';
import { BIGINT, integerType, isTemporal } from '../../values/type-facts.js';
import { call } from '../build.js';
import type { Family, FunctionDefinition } from '../definition.js';
import type { Expr } from '../expr.js';
import type { Parameter } from '../parameters.js';
import { scalar } from '../scalar.js';
import { convert, integerOfWidth, isReal, numericTypeOf, toDecimal, toNumber } from '../typing/conversion.js';

export const BITS = integerType(8, true, 21);

const MAX_INT32 = 0x7fffffff;

/** Any number as an integer, signed or not, whose two's complement is wanted. */
export function toBits(operand: Expr): Expr {
  return numericTypeOf(operand.type).kind === 'integer'
    ? toNumber(operand)
    : call('bits_of', [toDecimal(operand)], BITS);
}

/** As `toBits`, but text and times are cut at the point and a double rounds to even, as wherever an integer is wanted. */
export function toWord(operand: Expr): Expr {
  const { type } = operand;
  if (isReal(type) || isTemporal(type)) return convert(operand, BIGINT);
  return isReal(numericTypeOf(type)) ? convert(operand, BITS) : toBits(operand);
}

export const bits: Parameter<Integer> = { accept: toBits };
export const word: Parameter<Integer> = { accept: toWord };

export function unsignedBits(value: Integer): bigint {
  return BigInt.asUintN(64, BigInt(value));
}

function isSmall(value: Integer): value is number {
  return value >= 0 && value <= MAX_INT32;
}

function bitwise(small: (a: number, b: number) => number, wide: (a: bigint, b: bigint) => bigint) {
  return (a: Integer, b: Integer): Integer =>
    isSmall(a) && isSmall(b) ? small(a, b) : normalizeInteger(wide(unsignedBits(a), unsignedBits(b)));
}

export const bitAnd = bitwise(
  (a, b) => a & b,
  (a, b) => a & b,
);
export const bitOr = bitwise(
  (a, b) => a | b,
  (a, b) => a | b,
);
export const bitXor = bitwise(
  (a, b) => a ^ b,
  (a, b) => a ^ b,
);

function operator(run: (a: Integer, b: Integer) => Integer, second = bits): FunctionDefinition {
  return scalar({ takes: [bits, second], returns: BITS, run });
}

function shift(move: (value: bigint, places: bigint) => bigint): FunctionDefinition {
  return operator(
    (value, places) =>
      places < 0 || places > 63 ? 0 : normalizeInteger(unsignedBits(move(unsignedBits(value), BigInt(places)))),
    word,
  );
}

export const bitOperators: Family = {
  '&': operator(bitAnd),
  '|': operator(bitOr),
  '^': operator(bitXor),
  '<<': shift((value, places) => value << places),
  '>>': shift((value, places) => value >> places),
  '~': scalar({ takes: [bits], returns: BITS, run: (value) => normalizeInteger(unsignedBits(~BigInt(value))) }),
};

export const bitFunctions: Family = {
  bit_count: scalar({
    takes: [bits],
    returns: integerOfWidth(2),
    run: (value) => unsignedBits(value).toString(2).replaceAll('0', '').length,
  }),
};
