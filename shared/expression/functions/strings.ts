/** Functions that measure strings and cut them up. Positions count characters, from 1. */
import { charCount, replaceCharacters, takeChars } from '../../collation/characters.js';
import { type Charset, getCollation } from '../../collation/index.js';
import { collationOf, INT, integerType } from '../../values/type-facts.js';
import type { CallSite, Family, FunctionDefinition } from '../definition.js';
import type { Call } from '../expr.js';
import { arg, optional } from '../parameters.js';
import { lengthOf, literalCount, scalar, stringOf } from '../scalar.js';
import { BINARY, maxBytesOf } from '../typing/collation.js';
import { integerOfWidth } from '../typing/conversion.js';
import { occurrences, reversed } from './text-tools.js';

const LENGTH = integerType(4, false, 10);

const likeFirst = stringOf((site) => lengthOf(site, 0));

export function dropChars(text: string, count: number): string {
  return text.slice(takeChars(text, count).length);
}

/** The length of a piece of the first argument, which the second may bound. */
function pieceLength(site: CallSite): number {
  return Math.max(0, Math.min(lengthOf(site, 0), literalCount(site, 1) ?? Infinity));
}

function charsetOfOperand(call: Call) {
  return getCollation(collationOf(call.args[0]!.type) ?? BINARY).charset;
}

function byteLength(unitBits: 1 | 8): FunctionDefinition {
  return scalar({
    takes: [arg.characters],
    returns: unitBits === 1 ? integerOfWidth(INT.width) : LENGTH,
    prepare(call) {
      const charset = charsetOfOperand(call);
      return (_context, text) => (charset.maxBytes === 1 ? text.length : charset.byteLength(text)) * (8 / unitBits);
    },
  });
}

const charLength = scalar({ takes: [arg.characters], returns: LENGTH, run: charCount });

/** The bytes of the first character. */
function leadingCode(width: number, read: (bytes: Buffer) => number): FunctionDefinition {
  return scalar({
    takes: [arg.characters],
    returns: integerOfWidth(width),
    prepare(call) {
      const charset = charsetOfOperand(call);
      return (_context, text) => {
        if (text === '') return 0;
        return charset.name === BINARY ? text.charCodeAt(0) : read(charset.encode(takeChars(text, 1)));
      };
    },
  });
}

/** MariaDB counts this down from the operand's bytes, not its characters. */
function substringLength(site: CallSite): number {
  const whole = maxBytesOf(site.args[0]!.type);
  const start = literalCount(site, 1) ?? 1;
  const rest = start > 0 ? whole - start + 1 : -start > whole ? 0 : -start;
  return Math.max(0, Math.min(rest, literalCount(site, 2) ?? Infinity));
}

const substring = scalar({
  takes: [arg.string, arg.count, optional(arg.count)],
  returns: stringOf(substringLength),
  run(text, position, length = Infinity) {
    const skipped = position < 0 ? charCount(text) + position : position - 1;
    return skipped < 0 || length <= 0 ? '' : takeChars(dropChars(text, skipped), length);
  },
});

function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  if (count < 0) return reversed(substringIndex(reversed(text), reversed(delimiter), -count));
  const next = occurrences(text, delimiter);
  let end = 0;
  for (let seen = 0; seen < count && end >= 0; seen++) end = next();
  return end < 0 ? text : text.slice(0, end);
}

function trim(leading: boolean, trailing: boolean): FunctionDefinition {
  return scalar({
    takes: [arg.string, optional(arg.string)],
    returns: likeFirst,
    searches: true,
    run(text, unwanted = ' ') {
      const step = unwanted.length;
      let start = 0;
      let end = text.length;
      while (leading && step > 0 && text.startsWith(unwanted, start)) start += step;
      while (trailing && step > 0 && end - step >= start && text.endsWith(unwanted, end)) end -= step;
      return text.slice(start, end);
    },
  });
}

/** No script past this code point has letter case. */
const LAST_CASED = 0x1e943;

/** Maps each character to one character, so `ß` has no upper case. */
function caseChanges(change: (text: string) => string, charset: Charset): Map<number, string> {
  const changes = new Map<number, string>();
  for (let codePoint = 0; codePoint <= LAST_CASED; codePoint++) {
    const character = String.fromCodePoint(codePoint);
    const changed = change(character);
    const isOneForOne = changed !== character && changed.length === character.length;
    if (isOneForOne && charset.firstUnholdable(changed) < 0) changes.set(codePoint, changed);
  }
  return changes;
}

/** The collations for which MariaDB allows that a change of case doubles the length. */
const WIDENS_WITH_CASE = /uca1400|unicode_520/;

/** Bytes have no case. */
function changeCase(change: (text: string) => string): FunctionDefinition {
  const changesByCharset = new Map<Charset, Map<number, string>>();
  return scalar({
    takes: [arg.string],
    returns: stringOf((site) => lengthOf(site, 0) * (WIDENS_WITH_CASE.test(site.derivation.collation) ? 2 : 1)),
    prepare(call) {
      const charset = charsetOfOperand(call);
      if (charset.name === BINARY) return (_context, bytes) => bytes;
      return (_context, text) => {
        const changed = change(text);
        // The engine's answer stands unless it lengthened a character, or chose a form of sigma by its place.
        const isOneForOne = changed.length === text.length && !text.includes('Σ');
        if (isOneForOne && charset.firstUnholdable(changed) < 0) return changed;
        const changes = changesByCharset.get(charset) ?? caseChanges(change, charset);
        changesByCharset.set(charset, changes);
        return replaceCharacters(text, (codePoint) => changes.get(codePoint));
      };
    },
  });
}

const upper = changeCase((text) => text.toUpperCase());
const lower = changeCase((text) => (text === 'İ' ? 'i' : text.toLowerCase()));

const SOUNDEX_CODES = '01230120022455012623010202';
const SOUNDEX_CHARS = 4;

/** Every character from this one on counts as a letter, without a code. */
const FIRST_FOREIGN_LETTER = 0xc0;

function soundex(text: string): string {
  let latest: string | undefined;
  const result = replaceCharacters(text, (codePoint) => {
    const isForeign = codePoint >= FIRST_FOREIGN_LETTER;
    const capital = isForeign ? codePoint : codePoint & ~0x20;
    const code = isForeign ? '0' : SOUNDEX_CODES[capital - 0x41];
    const isFirst = latest === undefined;
    if (code === undefined || (!isFirst && (code === '0' || code === latest))) return '';
    latest = code;
    return isFirst ? String.fromCodePoint(capital) : code;
  });
  return result && result + '0'.repeat(Math.max(0, SOUNDEX_CHARS - charCount(result)));
}

export const stringFunctions: Family = {
  length: byteLength(8),
  lengthb: byteLength(8),
  octet_length: byteLength(8),
  bit_length: byteLength(1),
  char_length: charLength,
  character_length: charLength,
  ascii: leadingCode(3, (bytes) => bytes[0]!),
  ord: leadingCode(7, (bytes) => bytes.readUIntBE(0, bytes.length)),
  left: scalar({
    takes: [arg.string, arg.count],
    returns: stringOf(pieceLength),
    run: (text, count) => takeChars(text, Math.max(0, count)),
  }),
  right: scalar({
    takes: [arg.string, arg.count],
    returns: stringOf(pieceLength),
    run: (text, count) => dropChars(text, Math.max(0, charCount(text) - count)),
  }),
  substring,
  substr: substring,
  mid: substring,
  substring_index: scalar({
    takes: [arg.string, arg.string, arg.count],
    returns: likeFirst,
    searches: true,
    run: substringIndex,
  }),
  trim: trim(true, true),
  ltrim: trim(true, false),
  rtrim: trim(false, true),
  upper,
  ucase: upper,
  lower,
  lcase: lower,
  reverse: scalar({ takes: [arg.string], returns: likeFirst, run: reversed }),
  soundex: scalar({
    takes: [arg.string],
    returns: stringOf((site) => Math.max(SOUNDEX_CHARS, lengthOf(site, 0))),
    run: soundex,
  }),
};
