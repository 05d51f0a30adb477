/** Mathematical functions. */
import { legacyRandom } from '../../crypto/legacy.js';
import type { Decimal } from '../../values/decimal.js';
import type { Integer } from '../../values/numbers.js';
import { COMPUTED_DOUBLE, scaleOf } from '../../values/type-facts.js';
import { type Family, type FunctionDefinition, shorthand, unary } from '../definition.js';
import type { EvalContext } from '../expr.js';
import { arg, optional } from '../parameters.js';
import { scalar } from '../scalar.js';
import { isRowIndependent } from '../traits.js';
import { fixedDouble, integerOfWidth, isReal, toInteger, toSignedOperand } from '../typing/conversion.js';
import { divisionByZero, divisionOption, doubleOfScale } from './arithmetic.js';
import { exp, ln, pow } from './exponential.js';
import { checkedDouble, checkedInteger } from './results.js';

/** A function of one double. Outside its domain it is NULL, and an infinite result is an error. */
function real(compute: (x: number) => number, nullable = true): FunctionDefinition {
  return scalar({
    takes: [arg.double],
    returns: COMPUTED_DOUBLE,
    nullable: nullable || undefined,
    prepare: (call) => (context, x) => {
      const result = compute(x);
      return Number.isNaN(result) ? null : checkedDouble(result, call, context);
    },
  });
}

function logarithm(compute: (x: number) => number): FunctionDefinition {
  return scalar({
    takes: [arg.double],
    returns: COMPUTED_DOUBLE,
    nullable: true,
    option: divisionOption,
    prepare: (call) => (context, x) => (x > 0 ? compute(x) : divisionByZero(call, context)),
  });
}

const log = scalar({
  takes: [arg.double, optional(arg.double)],
  returns: COMPUTED_DOUBLE,
  nullable: true,
  option: divisionOption,
  prepare: (call) => (context, first, x) => {
    if (first <= 0 || (x !== undefined && (x <= 0 || first === 1))) return divisionByZero(call, context);
    return x === undefined ? ln(first) : ln(x) / ln(first);
  },
});

const power = scalar({
  takes: [arg.double, arg.double],
  returns: COMPUTED_DOUBLE,
  nullable: true,
  prepare: (call) => (context, base, exponent) => checkedDouble(pow(base, exponent), call, context),
});

const arcTangent = scalar({
  takes: [arg.double, optional(arg.double)],
  returns: COMPUTED_DOUBLE,
  nullable: true,
  run: (y, x) => (x === undefined ? Math.atan(y) : Math.atan2(y, x)),
});

const abs: FunctionDefinition = {
  arity: [1, 1],
  bind({ args }) {
    const operand = toSignedOperand(args[0]!);
    const { type } = operand;
    if (type.kind === 'integer') return { args: [operand], type: integerOfWidth(type.width, type.unsigned) };
    return { args: [operand], type: isReal(type) ? doubleOfScale(scaleOf(type)) : type };
  },
  compile(call, args) {
    if (call.type.kind === 'decimal') return unary<Decimal>(args, (value) => value.abs());
    return unary<Integer>(args, (value, context) =>
      typeof value === 'number' ? Math.abs(value) : checkedInteger(value < 0n ? -value : value, call, context),
    );
  },
};

/** The sequence that MariaDB gives for a seed. */
function seededSequence(seed: Integer): () => number {
  const spread = (factor: bigint, offset: bigint) => Number(BigInt.asUintN(32, BigInt(seed) * factor + offset));
  return legacyRandom(spread(0x10001n, 55_555_555n), spread(0x10000001n, 0n));
}

/** A seed that is the same for all rows starts one sequence. Any other gives the first number of its own. */
const rand: FunctionDefinition = {
  arity: [0, 1],
  bind: ({ args }) => ({ args: args.map(toInteger), type: COMPUTED_DOUBLE, nullable: false, trait: 'volatile' }),
  compile(call, [seed]) {
    if (!seed) return () => Math.random();
    const running = isRowIndependent(call.args[0]!) ? new WeakMap<EvalContext, () => number>() : undefined;
    return (row, context) => {
      const next = running?.get(context) ?? seededSequence((seed(row, context) ?? 0) as Integer);
      running?.set(context, next);
      return next();
    };
  },
};

export const mathFunctions: Family = {
  abs,
  sign: scalar({ takes: [arg.double], returns: integerOfWidth(2), run: (x) => Math.sign(x) + 0 }),
  mod: shorthand([2, 2], ({ args, binding }) => binding.call('%', args)),
  pi: scalar({ takes: [], returns: fixedDouble(6, 8), run: () => Math.PI }),
  rand,
  pow: power,
  power,
  sqrt: real(Math.sqrt),
  exp: real(exp),
  log,
  ln: logarithm(ln),
  log2: logarithm((x) => ln(x) / Math.LN2),
  log10: logarithm(Math.log10),
  sin: real(Math.sin),
  cos: real(Math.cos),
  tan: real(Math.tan),
  cot: real((x) => 1 / Math.tan(x)),
  asin: real(Math.asin),
  acos: real(Math.acos),
  atan: arcTangent,
  atan2: arcTangent,
  degrees: real((x) => x * (180 / Math.PI), false),
  radians: real((x) => x * (Math.PI / 180), false),
};
