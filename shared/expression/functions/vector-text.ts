/** Reads a vector from a JSON array of numbers. Clients send thousands of numbers for each row this way. */
import { errors, type SqlError } from '../../errors/index.js';
import { limits } from '../../limits.js';
import { MAX_FLOAT } from '../../values/numbers.js';
import { BYTES_PER_DIMENSION } from '../../values/type-facts.js';

const NAME = 'VEC_FromText';
const MAX_QUOTED_CHARS = 100;

const OPEN = 0x5b;
const CLOSE = 0x5d;
const COMMA = 0x2c;
const MINUS = 0x2d;
const PLUS = 0x2b;
const POINT = 0x2e;
const ZERO = 0x30;
const LETTER_E = 0x65;
const LOWER_CASE_BIT = 0x20;

/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

function skipSpaces(bytes: Buffer, from: number): number {
  let at = from;
  for (let code = bytes[at]; code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09; code = bytes[at]) at++;
  return at;
}

/** Explains what was found at `at`, where an array, a number or a separator should be. */
function malformed(text: string, at: number, wantsNumber: boolean): SqlError {
  const quoted = text.slice(0, MAX_QUOTED_CHARS);
  if (text.trim() === '') return errors.jsonEndsEarly(1, NAME);
  const found = text.slice(at, at + MAX_QUOTED_CHARS);
  const isArray = text.trimStart().startsWith('[');
  const isBadJson = isArray ? wantsNumber && /^[,\]]/.test(found) : !/^(?:[-\d"{]|true|false|null)/.test(found);
  if (isBadJson) return errors.jsonSyntax(1, NAME, at + 1);
  const token = /^(?:"[^"]*"|true|false|null|.)/s.exec(found)?.[0] ?? '';
  return errors.invalidVectorText(at + token.length, quoted);
}

/** Where components gather until their number is known. */
const scratch = new DataView(new ArrayBuffer(limits.vectorDimensions * BYTES_PER_DIMENSION));

/** Returns the packed float32 values, or the warning that says why there are none. */
export function parseVector(text: string): Buffer | SqlError {
  // The NUL at the end stops every loop below. Positions are those in `text` up to the first error.
  const bytes = Buffer.from(`${text}\0`);
  let at = skipSpaces(bytes, 0);
  if (bytes[at] !== OPEN) return malformed(text, at, false);
  at = skipSpaces(bytes, at + 1);
  let filled = 0;
  let squares = 0;

  for (let more = bytes[at] !== CLOSE; more; filled += BYTES_PER_DIMENSION) {
    if (filled === scratch.byteLength) return errors.truncatedWrongValue('vector', text);
    const start = at;
    const isNegative = bytes[at] === MINUS;
    let code = bytes[isNegative ? ++at : at]!;
    if (!isDigit(code)) return malformed(text, at, true);
    if (code === ZERO && isDigit(bytes[at + 1]!)) return malformed(text, at + 1, false);
    let digits = 0;
    let exponent = 0;
    for (; isDigit(code); code = bytes[++at]!) digits = digits * 10 + (code - ZERO);
    if (code === POINT) {
      const point = at;
      for (code = bytes[++at]!; isDigit(code); code = bytes[++at]!) digits = digits * 10 + (code - ZERO);
      exponent = point + 1 - at;
    }
    if ((code | LOWER_CASE_BIT) === LETTER_E) {
      const sign = bytes[++at] === MINUS ? -1 : 1;
      if (sign < 0 || bytes[at] === PLUS) at++;
      if (!isDigit(bytes[at]!)) return malformed(text, at, false);
      let power = 0;
      for (; isDigit(bytes[at]!); at++) power = power * 10 + (bytes[at]! - ZERO);
      exponent += sign * power;
    }
    const quick = nearestFloat(isNegative ? -digits : digits, exponent);
    const value = Number.isNaN(quick) ? Math.fround(Number(text.slice(start, at))) : quick;
    scratch.setFloat32(filled, value, true);
    squares += value * value;

    at = skipSpaces(bytes, at);
    more = bytes[at] === COMMA;
    if (more) at = skipSpaces(bytes, at + 1);
    else if (bytes[at] !== CLOSE) return malformed(text, at, false);
  }
  const end = skipSpaces(bytes, at + 1);
  if (end < text.length) return malformed(text, end, false);
  if (squares > MAX_FLOAT) return errors.truncatedWrongValue('vector', text);
  return Buffer.from(new Uint8Array(scratch.buffer, 0, filled));
}

/**
 * The float32 nearest to `digits` × 10^`exponent`, or NaN if this quick way cannot be sure of it. `digits` may be
 * off in its last places, which matters only when the number lies almost midway between two floats.
 */
function nearestFloat(digits: number, exponent: number): number {
  const size = Math.abs(exponent);
  if (size >= POWERS_OF_TEN.length) return Number.NaN;
  const value = exponent < 0 ? digits / POWERS_OF_TEN[size]! : digits * POWERS_OF_TEN[size]!;
  const nearest = Math.fround(value * (1 - 1e-13));
  return Number.isFinite(nearest) && nearest === Math.fround(value * (1 + 1e-13)) ? nearest : Number.NaN;
}
