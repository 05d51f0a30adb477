/**
 * Proves that an expression only rises, or only falls, as a distance grows.
 *
 * A plan serves every value of its parameters, and `(2 - d) / ?` falls or rises with the sign of one. So planning only
 * asks whether each function has a rule here, and every execution applies the rules, from the leaves up. A rule may ask
 * for the range of an operand. As that is monotonic already, its range is its value at the two ends of the metric's.
 *
 * A proof also shows that the value is NULL for no distance: `1 / d` has none, because an exact match would come last.
 * It does not show that the value is strictly monotonic. Rounding can give two distances one score.
 */
import { SqlError } from '../../../shared/errors/index.js';
import { type Call, compile, type EvalContext, type Expr, isRowIndependent } from '../../../shared/expression/index.js';
import { converter } from '../../../shared/values/convert.js';
import { DOUBLE, isNumeric } from '../../../shared/values/type-facts.js';

/** As the distance grows, the value never falls (1), never rises (-1), or is a constant (0). NaN if none of them is certain. */
export type Trend = number;

/** The distances that can occur, and the values of the parameters. */
export interface Domain {
  readonly nearest: number;
  readonly farthest: number;
  readonly context: EvalContext;
}

interface Operand {
  readonly trend: Trend;
  readonly low: number;
  readonly high: number;
}

type TrendRule = (...operands: Operand[]) => Trend;

/** A larger expression is not analysed. */
const MAX_CALLS = 64;

/** The trend of anything that rises with each of these. */
function together(...trends: Trend[]): Trend {
  if (trends.every((trend) => trend >= 0)) return Math.max(...trends);
  return trends.every((trend) => trend <= 0) ? Math.min(...trends) : NaN;
}

function signOf({ low, high }: Operand): number {
  return low >= 0 ? 1 : high <= 0 ? -1 : NaN;
}

/** What one factor adds to the trend of a product. */
function scaled(trend: Trend, factor: Operand): Trend {
  return trend === 0 ? 0 : trend * signOf(factor);
}

const rising: TrendRule = (x, ...settings) => (settings.every(({ trend }) => trend === 0) ? x.trend : NaN);
const risingInAll: TrendRule = (...operands) => together(...operands.map(({ trend }) => trend));
const difference: TrendRule = (a, b) => together(a.trend, -b.trend);
const lessThan: TrendRule = (a, b) => difference(b, a);
const logarithm: TrendRule = (x) => (x.low > 0 ? x.trend : NaN);
const arcSine: TrendRule = (x) => (x.low >= -1 && x.high <= 1 ? x.trend : NaN);

/** Whether powers of a constant base rise or fall. */
function growthOf({ trend, low: base }: Operand): number {
  return trend === 0 && base > 0 && base !== 1 ? Math.sign(base - 1) : NaN;
}

const power: TrendRule = (base, exponent) => {
  if (exponent.trend !== 0) return growthOf(base) * exponent.trend;
  const { low: degree } = exponent;
  if (degree < 0) return base.low > 0 ? -base.trend : NaN;
  if (degree % 2 === 1) return base.trend;
  return degree % 2 === 0 || base.low >= 0 ? scaled(base.trend, base) : NaN;
};

/** Each of these functions is NULL if an argument is. */
const RULES = new Map<string, TrendRule>([
  ...['convert', 'cast', 'round_to_type', 'round', 'truncate', 'floor', 'ceil', 'ceiling', 'sign'].map(ruled(rising)),
  ...['exp', 'degrees', 'radians'].map(ruled(rising)),
  ...['+', 'greatest', 'least'].map(ruled(risingInAll)),
  ...['-', '>', '>='].map(ruled(difference)),
  ...['<', '<='].map(ruled(lessThan)),
  ...['ln', 'log2', 'log10'].map(ruled(logarithm)),
  ...['pow', 'power'].map(ruled(power)),
  ['negate', (x) => -x.trend],
  ['not', (x) => -scaled(x.trend, x)],
  ['abs', (x) => scaled(x.trend, x)],
  ['*', (a, b) => together(scaled(a.trend, b), scaled(b.trend, a))],
  ['/', (a, b) => (b.low > 0 || b.high < 0 ? together(scaled(a.trend, b), scaled(-b.trend, a)) : NaN)],
  ['sqrt', (x) => (x.low >= 0 ? x.trend : NaN)],
  ['log', (first, x) => (x ? growthOf(first) * logarithm(x) : logarithm(first))],
  ['atan', (y, x) => (x ? NaN : y.trend)],
  ['asin', arcSine],
  ['acos', (x) => -arcSine(x)],
]);

function ruled(rule: TrendRule): (name: string) => [string, TrendRule] {
  return (name) => [name, rule];
}

/** A cast between a signed and an unsigned integer wraps around. */
function wraps({ name, type, args }: Call): boolean {
  return (name === 'cast' || name === 'convert') && type.kind === 'integer' && args[0]!.type.kind === 'integer';
}

/** Whether some values of its constants might make it monotonic in slot 0. If so, it is NULL when that slot is. */
export function mayBeMonotonic(body: Expr): boolean {
  let calls = 0;
  const isKnown = (expr: Expr): boolean => {
    if (!isNumeric(expr.type)) return false;
    if (expr.kind !== 'call' || isRowIndependent(expr)) return true;
    return ++calls <= MAX_CALLS && RULES.has(expr.name) && !wraps(expr) && expr.args.every(isKnown);
  };
  return isKnown(body);
}

/** The body must be portable, and pass `mayBeMonotonic`. */
export function compileTrend(body: Expr): (domain: Domain) => Trend {
  const analyse = compileOperand(body);
  return (domain) => analyse(domain).trend;
}

/** Gives the body's value at a distance, or NaN if it has none or overflows. */
export function compileValueAt(body: Expr): (distance: number, context: EvalContext) => number {
  const evaluate = compile(body);
  const toDouble = converter(body.type, DOUBLE);
  return (distance, context) => {
    try {
      return (toDouble(evaluate([distance], context), context) as number | null) ?? NaN;
    } catch (error) {
      if (error instanceof SqlError) return NaN;
      throw error;
    }
  };
}

function compileOperand(expr: Expr): (domain: Domain) => Operand {
  if (expr.kind === 'column') return ({ nearest, farthest }) => ({ trend: 1, low: nearest, high: farthest });
  const valueAt = compileValueAt(expr);
  if (expr.kind !== 'call' || isRowIndependent(expr)) {
    return ({ context }) => {
      const value = valueAt(0, context);
      return { trend: Number.isNaN(value) ? NaN : 0, low: value, high: value };
    };
  }
  const rule = RULES.get(expr.name)!;
  const args = expr.args.map(compileOperand);
  return (domain) => {
    const operands = args.map((argument) => argument(domain));
    const trend = operands.some((operand) => Number.isNaN(operand.trend)) ? NaN : rule(...operands);
    const end = (side: 1 | -1) => {
      const value = valueAt(trend === side ? domain.farthest : domain.nearest, domain.context);
      return Number.isNaN(value) ? side * Infinity : value;
    };
    return { trend, low: end(-1), high: end(1) };
  };
}
