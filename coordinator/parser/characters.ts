/** Classes of bytes, and the decoding of quoted, hexadecimal and binary digits. */

const code = (character: string) => character.charCodeAt(0);

export const Byte = {
  newline: code('\n'),
  space: code(' '),
  bang: code('!'),
  doubleQuote: code('"'),
  hash: code('#'),
  dollar: code('$'),
  percent: code('%'),
  quote: code("'"),
  star: code('*'),
  plus: code('+'),
  minus: code('-'),
  dot: code('.'),
  slash: code('/'),
  zero: code('0'),
  one: code('1'),
  semicolon: code(';'),
  question: code('?'),
  at: code('@'),
  upperM: code('M'),
  upperN: code('N'),
  backslash: code('\\'),
  underscore: code('_'),
  backtick: code('`'),
  b: code('b'),
  e: code('e'),
  n: code('n'),
  x: code('x'),
} as const;

/** Or-ing a letter with this gives its lower case. */
export const LOWER_CASE = 0x20;

/** A table with 1 for each byte of the class. Reading past the end of the input gives a byte of no class. */
export type ByteClass = Uint8Array;

function byteClass(pattern: RegExp): ByteClass {
  return Uint8Array.from({ length: 257 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

export const END_OF_INPUT = 256;
export const SPACE = byteClass(/[ \t\n\v\f\r]/);
export const DIGIT = byteClass(/[0-9]/);
export const HEX_DIGIT = byteClass(/[0-9a-f]/i);
export const BIT = byteClass(/[01]/);
export const ASCII_NAME = byteClass(/[\w$]/);
export const NAME = byteClass(/[\w$\x80-\xff]/);
export const VARIABLE_NAME = byteClass(/[\w$.\x80-\xff]/);
/** Printable ASCII, less the quotes and the backslash. */
export const PLAIN_TEXT = byteClass(/[ !#-&(-[\]-~]/);
/** After one of these, no further string or comment can continue the string before. */
export const ENDS_VALUE = byteClass(/[\w,);\u0100]/);
export const SYMBOL = byteClass(/[-+*/%^&|~!=<>(),.:?{}]/);
/** Symbols that may start a longer one. */
export const SYMBOL_PREFIX = byteClass(/[<>!:|&]/);

const UNESCAPED = Uint8Array.from({ length: 256 }, (_, byte) => byte);
for (const [letter, byte] of Object.entries({ 0: 0, b: 8, t: 9, n: 10, r: 13, Z: 26 })) UNESCAPED[code(letter)] = byte;

/** The position of the quote that closes the one at `open`, or -1. */
export function closingQuote(sql: Buffer, open: number, backslashEscapes: boolean): number {
  const quote = sql[open]!;
  for (let at = sql.indexOf(quote, open + 1); at >= 0; at = sql.indexOf(quote, at + 1)) {
    let backslashes = 0;
    while (backslashEscapes && sql[at - 1 - backslashes] === Byte.backslash) backslashes++;
    if (backslashes % 2 === 1) continue;
    if (sql[at + 1] !== quote) return at;
    at++;
  }
  return -1;
}

/** The contents of the quotes that span `start` to `end`. `\%` and `\_` keep their backslash, for LIKE. */
export function unquote(sql: Buffer, start: number, end: number, backslashEscapes: boolean): Buffer {
  const quote = sql[start]!;
  const bytes = Buffer.allocUnsafe(end - start - 2);
  let length = 0;
  for (let at = start + 1; at < end - 1; at++) {
    let byte = sql[at]!;
    if (byte === quote) {
      at++;
    } else if (byte === Byte.backslash && backslashEscapes) {
      byte = sql[++at]!;
      if (byte === Byte.percent || byte === Byte.underscore) bytes[length++] = Byte.backslash;
      byte = UNESCAPED[byte]!;
    }
    bytes[length++] = byte;
  }
  return bytes.subarray(0, length);
}

export function decodeHex(sql: Buffer, start: number, end: number): Buffer {
  const digits = sql.toString('latin1', start, end);
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex');
}

export function decodeBits(sql: Buffer, start: number, end: number): Buffer {
  const bytes = Buffer.alloc(Math.ceil((end - start) / 8));
  for (let bit = 0; bit < end - start; bit++) {
    if (sql[end - 1 - bit] === Byte.one) bytes[bytes.length - 1 - (bit >> 3)]! |= 1 << (bit & 7);
  }
  return bytes;
}
