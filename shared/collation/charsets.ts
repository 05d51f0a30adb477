import { isAscii, isUtf8 } from 'node:buffer';
import { replaceCharacters } from './characters.js';

/** A set of characters and their bytes. Text is held as JavaScript strings, and takes these bytes only at the edges. */
export interface Charset {
  readonly name: string;
  readonly description: string;
  /** Of one character. */
  readonly maxBytes: number;
  readonly defaultCollation: string;
  readonly binaryCollation: string;
  /** A character outside the set becomes `?`. */
  encode(text: string): Buffer;
  /** Each byte that is not part of a character becomes `?`. */
  decode(bytes: Buffer): string;
  /** The length of `encode(text)`, for text within the set. */
  byteLength(text: string): number;
  /** How many leading bytes form whole characters. */
  validBytes(bytes: Buffer): number;
  /** The index of the first character outside the set, or -1. */
  firstUnholdable(text: string): number;
  /** Replaces each character outside the set by `?`. */
  restrict(text: string): string;
}

const QUESTION_MARK = 0x3f;
/** What bytes 0x80 to 0x9F mean in MariaDB's latin1, which is Windows-1252 with its five gaps left as controls. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const WINDOWS_1252_BYTES = new Map(
  [...WINDOWS_1252].map((each, index) => [each.charCodeAt(0), String.fromCharCode(0x80 + index)]),
);
const WINDOWS_1252_BYTE = /[\x80-\x9f]/;
const NOT_ISO_8859_1 = /[^\0-\x7f\xa0-\xff]/;

/** `outside` matches one character that the set lacks, and `holds` says the opposite of a code point. */
function repertoire(
  outside: RegExp,
  holds: (codePoint: number) => boolean,
): Pick<Charset, 'firstUnholdable' | 'restrict'> {
  const replacement = (codePoint: number) => (holds(codePoint) ? undefined : '?');
  return {
    firstUnholdable: (text) => text.search(outside),
    restrict: (text) => (outside.test(text) ? replaceCharacters(text, replacement) : text),
  };
}

function isIso88591(codePoint: number): boolean {
  return codePoint < 0x80 || (codePoint >= 0xa0 && codePoint <= 0xff);
}

/** The length of the well-formed UTF-8 character at `at`, or 0. */
function utf8LengthAt(bytes: Buffer, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  const length = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
  if (length === 0 || at + length > bytes.length) return 0;
  const second = bytes[at + 1]!;
  const isOverlong = (lead === 0xe0 && second < 0xa0) || (lead === 0xf0 && second < 0x90);
  const isNoCharacter = (lead === 0xed && second > 0x9f) || (lead === 0xf4 && second > 0x8f);
  if (isOverlong || isNoCharacter) return 0;
  for (let next = 1; next < length; next++) if ((bytes[at + next]! & 0xc0) !== 0x80) return 0;
  return length;
}

/** The decoding of UTF-8 whose characters take at most `maxBytes`. ASCII is the case of one byte. */
function utf8Decoding(maxBytes: number): Pick<Charset, 'decode' | 'validBytes'> {
  const isSurelyValid = maxBytes === 4 ? isUtf8 : isAscii;
  const endOfValid = (bytes: Buffer, start: number): number => {
    let at = start;
    while (at < bytes.length) {
      const length = utf8LengthAt(bytes, at);
      if (length === 0 || length > maxBytes) break;
      at += length;
    }
    return at;
  };
  return {
    validBytes: (bytes) => (isSurelyValid(bytes) ? bytes.length : endOfValid(bytes, 0)),
    decode(bytes) {
      if (isSurelyValid(bytes)) return bytes.toString();
      const mended = Buffer.from(bytes);
      for (let at = endOfValid(mended, 0); at < mended.length; at = endOfValid(mended, at)) mended[at] = QUESTION_MARK;
      return mended.toString();
    },
  };
}

export const utf8mb4: Charset = {
  name: 'utf8mb4',
  description: 'UTF-8 Unicode',
  maxBytes: 4,
  defaultCollation: 'utf8mb4_uca1400_ai_ci',
  binaryCollation: 'utf8mb4_bin',
  ...utf8Decoding(4),
  encode: (text) => Buffer.from(text),
  byteLength: (text) => Buffer.byteLength(text),
  firstUnholdable: () => -1,
  restrict: (text) => text,
};

export const utf8mb3: Charset = {
  ...utf8mb4,
  name: 'utf8mb3',
  maxBytes: 3,
  defaultCollation: 'utf8mb3_uca1400_ai_ci',
  binaryCollation: 'utf8mb3_bin',
  ...utf8Decoding(3),
  ...repertoire(/[\u{10000}-\u{10ffff}]/u, (codePoint) => codePoint <= 0xffff),
  encode: (text) => Buffer.from(utf8mb3.restrict(text)),
};

export const ascii: Charset = {
  name: 'ascii',
  description: 'US ASCII',
  maxBytes: 1,
  defaultCollation: 'ascii_general_ci',
  binaryCollation: 'ascii_bin',
  ...utf8Decoding(1),
  ...repertoire(/\P{ASCII}/u, (codePoint) => codePoint < 0x80),
  encode: (text) => Buffer.from(ascii.restrict(text), 'latin1'),
  byteLength: (text) => text.length,
};

export const latin1: Charset = {
  name: 'latin1',
  description: 'cp1252 West European',
  maxBytes: 1,
  defaultCollation: 'latin1_swedish_ci',
  binaryCollation: 'latin1_bin',
  ...repertoire(
    new RegExp(`[^\\p{ASCII}\xa0-\xff${WINDOWS_1252}]`, 'u'),
    (codePoint) => isIso88591(codePoint) || WINDOWS_1252_BYTES.has(codePoint),
  ),
  encode(text) {
    const toByte = (codePoint: number) =>
      isIso88591(codePoint) ? undefined : (WINDOWS_1252_BYTES.get(codePoint) ?? '?');
    return Buffer.from(NOT_ISO_8859_1.test(text) ? replaceCharacters(text, toByte) : text, 'latin1');
  },
  decode(bytes) {
    const text = bytes.toString('latin1');
    return WINDOWS_1252_BYTE.test(text)
      ? replaceCharacters(text, (byte) => (isIso88591(byte) ? undefined : WINDOWS_1252[byte - 0x80]))
      : text;
  },
  byteLength: (text) => text.length,
  validBytes: (bytes) => bytes.length,
};

/** Any bytes are valid. Where a client's "binary" bytes must serve as text, as in a name, they are read as UTF-8. */
export const binary: Charset = {
  ...utf8mb4,
  name: 'binary',
  description: 'Binary pseudo charset',
  maxBytes: 1,
  defaultCollation: 'binary',
  binaryCollation: 'binary',
  validBytes: (bytes) => bytes.length,
};
