/** Numbers to and from text, digit for digit as MariaDB has them. */
import { Decimal } from './decimal.js';

/** A `number` if it is a safe integer, else a `bigint`. */
export type Integer = number | bigint;

export const MAX_FLOAT = 3.4028234663852886e38;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
/** Between 10^-15 and 10^15, floating-point numbers are printed without an exponent. */
const PLAIN_DIGITS = 15;
const FLOAT_DIGITS = 6;
const DOUBLE_DIGITS = 17;
/** Enough to spell out any double that lies exactly halfway between two roundings that we print. */
const EXACT_DIGITS = 100;

export function normalizeInteger(value: bigint): Integer {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

/** `value` must be whole and finite. */
export function integerOfDouble(value: number): Integer {
  // Adding zero turns -0 into 0.
  return Number.isSafeInteger(value) ? value + 0 : BigInt(value);
}

export function clamp<Numeric extends Integer>(value: Numeric, min: Numeric, max: Numeric): Numeric {
  return value < min ? min : value > max ? max : value;
}

/** C's `rint`: how doubles become integers. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** ROUND or TRUNCATE of a double, to `digits` after the point, which may be negative. */
export function roundDouble(value: number, digits: number, truncate = false): number {
  const toWhole = truncate ? Math.trunc : roundHalfEven;
  const unit = Number(`1e${Math.min(Math.abs(digits), 999)}`);
  if (digits < 0) return Number.isFinite(unit) ? toWhole(value / unit) * unit : 0;
  return Number.isFinite(value * unit) ? toWhole(value * unit) / unit : value;
}

/** The shortest text that reads back as `value`. */
export function formatDouble(value: number): string {
  const size = Math.abs(value);
  if ((size >= 1e-6 && size < 1e15) || size === 0) return String(value);
  return layOut(value.toExponential());
}

/** A FLOAT shows six significant digits. */
export function formatFloat(value: number): string {
  return formatDouble(roundSignificant(value, FLOAT_DIGITS));
}

/** Exactly `scale` digits after the point. Those that the double does not determine are zeros. */
export function formatFixed(value: number, scale: number): string {
  const shortest = Decimal.fromDouble(value);
  if (shortest.scale <= scale) return shortest.round(scale).toString();
  const digits = shortest.abs().unscaled.toString().length - (shortest.scale - scale);
  const rounded = digits > 0 ? roundSignificant(value, digits) : Number(value.toFixed(scale));
  const isHalfOfLastPlace = scale === 0 && Math.abs(value) === 0.5;
  return Decimal.fromDouble(isHalfOfLastPlace ? 0 : rounded)
    .round(scale)
    .toString();
}

/** Rounds the exact binary value to so many decimal digits, with ties to even where JavaScript's go up. */
function roundSignificant(value: number, digits: number): number {
  const longer = value.toExponential(digits);
  const last = longer.indexOf('e') - 1;
  const mayTie = longer[last] === '5' && /[02468]\.?$/.test(longer.slice(0, last));
  if (mayTie && /^50*e/.test(value.toExponential(EXACT_DIGITS).slice(last))) {
    return Number(longer.slice(0, last) + longer.slice(last + 1));
  }
  return Number(value.toExponential(digits - 1));
}

/** From JavaScript's `-1.25e+20` to MariaDB's `-1.25e20`, or to plain digits where it prefers those. */
function layOut(exponential: string): string {
  const [mantissa = '', power] = exponential.split('e');
  const exponent = Number(power);
  const fractionDigits = Math.max(0, mantissa.replace('-', '').length - 2);
  const isPlain = exponent >= -PLAIN_DIGITS && (exponent < PLAIN_DIGITS || fractionDigits > exponent);
  return isPlain ? Decimal.parse(exponential).toString() : `${mantissa}e${exponent}`;
}

/** The most precise text of `value` in `width` characters, or undefined if it would have just one digit left. */
export function formatDoubleWithin(value: number, width: number): string | undefined {
  const shortest = formatDouble(value);
  if (shortest.length <= width) return shortest;
  const wholeDigits = Decimal.fromDouble(value).integerDigits;
  for (let digits = Math.min(width, DOUBLE_DIGITS); digits > 0; digits--) {
    const rounded = roundSignificant(value, digits);
    if (!Number.isFinite(rounded)) continue;
    const plain = Decimal.fromDouble(rounded).toString();
    if (plain.length <= width && digits >= wholeDigits) return plain;
    const exponential = rounded.toExponential().replace('+', '');
    if (exponential.length <= width) return digits > 1 || rounded === value ? exponential : undefined;
  }
  return wholeDigits === 0 && width > 0 ? '0' : undefined;
}

export interface ScannedNumber {
  /** The numeral that the text starts with, fit for `Number` and `Decimal.parse`. Empty if there is none. */
  readonly digits: string;
  /** What follows it. */
  readonly rest: 'none' | 'spaces' | 'garbage';
}

const LEADING_NUMBER = /^[ \t-\r]*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)?/;
const LEADING_INTEGER = /^[ \t-\r]*([-+]?\d+)?/;
const NOT_SPACE = /[^ \t-\r]/;

/** Whether it is empty or all white space, as C counts that. */
export function isBlank(text: string): boolean {
  return !NOT_SPACE.test(text);
}

function scan(text: string, pattern: RegExp): ScannedNumber {
  const [taken, digits = ''] = pattern.exec(text)!;
  if (taken.length === text.length) return { digits, rest: 'none' };
  return { digits, rest: isBlank(text.slice(taken.length)) ? 'spaces' : 'garbage' };
}

/** Finds the number at the start of `text`: `' 1.5e3 kg'` has `1.5e3`. */
export function scanNumber(text: string): ScannedNumber {
  return scan(text, LEADING_NUMBER);
}

/** As `scanNumber`, but a fraction or an exponent is garbage. */
export function scanInteger(text: string): ScannedNumber {
  return scan(text, LEADING_INTEGER);
}
