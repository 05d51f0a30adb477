/**
 * Exponentials, logarithms and powers that are right to the last digit. The engine's own are off by one there about a
 * tenth of the time, which a client sees, because doubles are printed in full. These work on pairs of doubles, which
 * hold about 106 bits, and round once at the end.
 */

/** The number `high + low`, where `high` is the double nearest to it. */
type Pair = readonly [high: number, low: number];

const ONE: Pair = [1, 0];
const LN_2: Pair = [Math.LN2, 2.3190468138462996e-17];

const SPLITTER = 2 ** 27 + 1;
/** The argument of the series is halved this many times, so that few terms are needed. */
const HALVINGS = 6;
const SERIES_TERMS = 10;
const MAX_SQUARED_EXPONENT = 1024;

/** Beyond this range the low half of a pair underflows, or splitting the high half overflows. */
function isModerate(value: number): boolean {
  return value > 1e-270 && value < 1e270;
}

function normalize(high: number, low: number): Pair {
  const sum = high + low;
  return [sum, low - (sum - high)];
}

function add(a: Pair, b: Pair): Pair {
  const sum = a[0] + b[0];
  const fromB = sum - a[0];
  return normalize(sum, a[0] - (sum - fromB) + (b[0] - fromB) + a[1] + b[1]);
}

function upperHalf(value: number): number {
  const scaled = SPLITTER * value;
  return scaled - (scaled - value);
}

/** Dekker's product: halves of 26 bits multiply exactly. */
function multiply(a: Pair, b: Pair): Pair {
  const product = a[0] * b[0];
  const aUpper = upperHalf(a[0]);
  const bUpper = upperHalf(b[0]);
  const aLower = a[0] - aUpper;
  const bLower = b[0] - bUpper;
  const error = aUpper * bUpper - product + aUpper * bLower + aLower * bUpper + aLower * bLower;
  return normalize(product, error + (a[0] * b[1] + a[1] * b[0]));
}

/** 1/1, 1/2, 1/3 and so on. */
const RECIPROCALS = Array.from({ length: SERIES_TERMS }, (_, position): Pair => {
  const divisor = position + 1;
  const [product, error] = multiply([1 / divisor, 0], [divisor, 0]);
  return [1 / divisor, (1 - product - error) / divisor];
});

function expOfPair(x: Pair): Pair {
  const twos = Math.round(x[0] / Math.LN2);
  const reduced = multiply(add(x, multiply(LN_2, [-twos, 0])), [2 ** -HALVINGS, 0]);
  let series = ONE;
  for (let term = SERIES_TERMS - 1; term >= 0; term--) {
    series = add(ONE, multiply(series, multiply(reduced, RECIPROCALS[term]!)));
  }
  for (let halving = 0; halving < HALVINGS; halving++) series = multiply(series, series);
  return [series[0] * 2 ** twos, series[1] * 2 ** twos];
}

/** One step of Newton's method from the engine's answer. */
function lnAsPair(x: number): Pair {
  const guess = Math.log(x);
  return add([guess, 0], add(multiply([x, 0], expOfPair([-guess, 0])), [-1, 0]));
}

export function ln(x: number): number {
  // Very near to 1, the step would be mostly its own rounding error.
  return isModerate(x) && Math.abs(x - 1) > 1e-6 ? lnAsPair(x)[0] : Math.log(x);
}

export function exp(x: number): number {
  const rough = Math.exp(x);
  return isModerate(rough) ? expOfPair([x, 0])[0] : rough;
}

function wholePower(base: number, exponent: number): number {
  let result = ONE;
  let square: Pair = [base, 0];
  for (let rest = exponent; rest > 0; rest >>= 1) {
    if (rest & 1) result = multiply(result, square);
    if (rest > 1) square = multiply(square, square);
  }
  return result[0];
}

export function pow(base: number, exponent: number): number {
  const rough = base ** exponent;
  const size = Math.abs(base);
  if (size === 1 || !isModerate(size) || !isModerate(Math.abs(rough))) return rough;
  if (Number.isInteger(exponent) && exponent >= 0 && exponent <= MAX_SQUARED_EXPONENT)
    return wholePower(base, exponent);
  return Math.sign(rough) * expOfPair(multiply(lnAsPair(size), [exponent, 0]))[0];
}
