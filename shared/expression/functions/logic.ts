/** Three-valued logic. The operands are numbers, and any but zero is true. */
import type { Decimal } from '../../values/decimal.js';
import { BOOLEAN } from '../../values/type-facts.js';
import type { Value } from '../../values/types.js';
import { conjunction, disjunction } from '../build.js';
import { binary, type Family, type FunctionDefinition, type Implementation, unary } from '../definition.js';
import { toNumber } from '../typing/conversion.js';

/** Whether a numeric value passes as a condition. NULL does not. */
export function isTrue(value: Value): boolean {
  if (typeof value === 'number') return value !== 0;
  return value !== null && (typeof value === 'bigint' || (value as Decimal).sign !== 0);
}

/** AND stops at the first false operand, and OR at the first true one. */
function chain(stopsAt: boolean): Implementation {
  const decided = Number(stopsAt);
  return (_call, operands) => (row, context) => {
    let result: Value = 1 - decided;
    for (const operand of operands) {
      const value = operand(row, context);
      if (value === null) result = null;
      else if (isTrue(value) === stopsAt) return decided;
    }
    return result;
  };
}

function truthTest(passes: (value: Value) => boolean): FunctionDefinition {
  return {
    arity: [1, 1],
    bind: ({ args }) => ({ args: args.map(toNumber), type: BOOLEAN, nullable: false }),
    compile:
      (_call, [operand]) =>
      (row, context) =>
        passes(operand!(row, context)) ? 1 : 0,
  };
}

export const logicOperators: Family = {
  and: { arity: [2, Infinity], bind: ({ args }) => conjunction(args.map(toNumber)), compile: chain(false) },
  or: { arity: [2, Infinity], bind: ({ args }) => disjunction(args.map(toNumber)), compile: chain(true) },
  xor: {
    arity: [2, 2],
    bind: ({ args }) => ({ args: args.map(toNumber), type: BOOLEAN }),
    compile: (_call, args) => binary(args, (a, b) => (isTrue(a) === isTrue(b) ? 0 : 1)),
  },
  not: {
    arity: [1, 1],
    bind: ({ args }) => ({ args: args.map(toNumber), type: BOOLEAN }),
    compile: (_call, args) => unary(args, (value) => (isTrue(value) ? 0 : 1)),
  },
  is_true: truthTest(isTrue),
  is_false: truthTest((value) => value !== null && !isTrue(value)),
};
