/** Functions that spell bytes and numbers in another way, and digests. */

import { createHash } from 'node:crypto';
import { replaceCharacters } from '../../collation/characters.js';
import { getCollation } from '../../collation/index.js';
import { errors } from '../../errors/index.js';
import { Decimal, MAX_SCALE } from '../../values/decimal.js';
import { clamp, formatFixed, type Integer, roundDouble } from '../../values/numbers.js';
import {
  binaryOfLength,
  collationOf,
  INT_UNSIGNED,
  isNumeric,
  scaleOf,
  variantOf,
  withoutDecimals,
} from '../../values/type-facts.js';
import { constant } from '../build.js';
import { type Family, type FunctionDefinition, shorthand } from '../definition.js';
import { arg, many, optional, orNull, type Parameter, type TypingSite } from '../parameters.js';
import { literalCount, scalar, stringOf, wholeStringOf } from '../scalar.js';
import { BINARY, maxBytesOf, toPackedBytes } from '../typing/collation.js';
import { integerDigitsOf, integerOfWidth, isReal, toNumber } from '../typing/conversion.js';
import { BITS, bits, unsignedBits } from './bits.js';
import { packetLimit, sizeGuard } from './results.js';

const BASE64_LINE_CHARS = 76;
const MAX_WORD = 2n ** 64n - 1n;
const MAX_SIGNED_WORD = 2n ** 63n - 1n;

/** A number stands for its 64 bits, and anything else for its bytes. */
const bitsOrBytes: Parameter<Integer | Buffer> = {
  accept: (operand, site) => (isNumeric(operand.type) ? bits.accept(operand, site) : toPackedBytes(operand)),
};

const hex = scalar({
  takes: [bitsOrBytes],
  returns: wholeStringOf(({ args: [operand] }) => (isNumeric(operand!.type) ? 16 : 2 * maxBytesOf(operand!.type))),
  option: packetLimit,
  prepare(call) {
    const guard = sizeGuard(call);
    return (context, value) => {
      if (!Buffer.isBuffer(value)) return unsignedBits(value).toString(16).toUpperCase();
      return guard.allows(2 * value.length, context) ? value.toString('hex').toUpperCase() : null;
    };
  },
});

function base64Length(bytes: number): number {
  const chars = 4 * Math.ceil(bytes / 3);
  return chars + Math.max(0, Math.ceil(chars / BASE64_LINE_CHARS) - 1);
}

const toBase64 = scalar({
  takes: [arg.bytes],
  returns: stringOf(({ args }) => base64Length(maxBytesOf(args[0]!.type))),
  option: packetLimit,
  prepare(call) {
    const guard = sizeGuard(call);
    const fullLine = new RegExp(`.{${BASE64_LINE_CHARS}}(?=.)`, 'g');
    return (context, bytes) =>
      guard.allows(base64Length(bytes.length), context) ? bytes.toString('base64').replace(fullLine, '$&\n') : null;
  },
});

const fromBase64 = scalar({
  takes: [arg.characters],
  returns: ({ args }) => binaryOfLength(3 * Math.ceil(maxBytesOf(args[0]!.type) / 4)),
  prepare: () => (context, written) => {
    const text = replaceCharacters(written, (codePoint) =>
      codePoint === 0x20 || (codePoint >= 0x09 && codePoint <= 0x0d) ? '' : undefined,
    );
    const valid = /^[A-Za-z0-9+/]*={0,2}/.exec(text)![0].length;
    if (valid === text.length && valid % 4 === 0) return Buffer.from(text, 'base64');
    context.warn(errors.badBase64(valid));
    return null;
  },
});

/** Reads as many digits as there are, stopping at the largest word. A negative base means that numbers are signed. */
function convertBase(text: string, from: number, to: number): string | null {
  const isBase = (base: number) => Math.abs(base) >= 2 && Math.abs(base) <= 36;
  if (text === '' || !isBase(from) || !isBase(to)) return null;
  const [, sign, digits] = /^[ \t-\r]*([-+]?)0*([0-9a-z]{0,65})/i.exec(text)!;
  let size = 0n;
  for (const character of digits!) {
    const digit = Number.parseInt(character, Math.abs(from));
    if (Number.isNaN(digit)) break;
    size = size * BigInt(Math.abs(from)) + BigInt(digit);
  }
  const signed = sign === '-' ? -size : size;
  const word = from < 0 ? clamp(signed, -MAX_SIGNED_WORD - 1n, MAX_SIGNED_WORD) : size > MAX_WORD ? MAX_WORD : signed;
  return (to < 0 ? BigInt.asIntN(64, word) : BigInt.asUintN(64, word)).toString(Math.abs(to)).toUpperCase();
}

const digitsOfNumber: Parameter<string> = {
  ...arg.characters,
  accept: (operand, site) => {
    const { type } = operand;
    const isBits = variantOf(type) === 'bit' || (type.kind === 'binary' && type.hexNumber);
    return arg.characters.accept(isBits ? toNumber(operand) : operand, site);
  },
};

function inBase(base: number): FunctionDefinition {
  const bases = [10, base].map((each) => constant(each, integerOfWidth(2)));
  return shorthand([1, 1], ({ args, binding }) => binding.call('conv', [...args, ...bases]));
}

/** The bytes of a 32-bit code, without leading zeros. */
function codeBytes(code: Integer): Buffer {
  const digits = BigInt.asUintN(32, BigInt(code)).toString(16);
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex');
}

const anyNumber: Parameter<Integer | Decimal> = { accept: toNumber };

/** The marks between thousands and before decimals. */
const NUMBER_MARKS = new Map<string, readonly [string, string]>([
  ['en_us', [',', '.']],
  ['en_gb', [',', '.']],
  ['de_de', ['.', ',']],
  ['es_es', ['.', ',']],
  ['fr_fr', ['', ',']],
  ['ja_jp', [',', '.']],
  ['zh_cn', [',', '.']],
]);

const MAX_DOUBLE_DIGITS = 309;

/** A sign, the digits with their marks, and one more if rounding may carry. */
function formattedLength(site: TypingSite): number {
  const number = toNumber(site.args[0]!);
  const asked = literalCount(site, 1);
  const scale = clamp(asked ?? MAX_SCALE, 0, MAX_SCALE);
  const carry = (asked ?? 0) < scaleOf(number.type) ? 1 : 0;
  const whole = (isReal(number.type) ? MAX_DOUBLE_DIGITS : integerDigitsOf(number)) + carry;
  return '-'.length + whole + Math.floor(whole / 3) + (scale > 0 ? '.'.length + scale : 0);
}

const format = scalar({
  takes: [anyNumber, arg.count, optional(arg.characters)],
  returns: stringOf(formattedLength),
  prepare(call) {
    const isDouble = isReal(call.args[0]!.type);
    return (_context, value, digits, locale = 'en_US') => {
      const marks = NUMBER_MARKS.get(locale.toLowerCase());
      if (!marks) throw errors.notSupported(`locale ${locale.slice(0, 64)}`);
      const scale = clamp(digits, 0, MAX_SCALE);
      const text = isDouble
        ? formatFixed(roundDouble(value as number, scale), scale)
        : (value instanceof Decimal ? value : Decimal.fromInteger(value)).round(scale).toString();
      const [whole, fraction] = text.split('.');
      return whole!.replace(/\B(?=(\d{3})+$)/g, marks[0]) + (fraction ? marks[1] + fraction : '');
    };
  },
});

function digest(algorithm: string, hexChars: number): FunctionDefinition {
  return scalar({
    takes: [arg.bytes],
    returns: stringOf(hexChars),
    run: (bytes) => createHash(algorithm).update(bytes).digest('hex'),
  });
}

const SHA2_BITS = new Set([224, 256, 384, 512]);

const sha2 = scalar({
  takes: [arg.bytes, arg.count],
  returns: stringOf((site) => clamp((literalCount(site, 1) ?? 512) || 256, 0, 512) >> 2),
  prepare: () => (context, bytes, requested) => {
    const size = requested || 256;
    if (SHA2_BITS.has(size)) return createHash(`sha${size}`).update(bytes).digest('hex');
    context.warn(errors.wrongNativeArguments('sha2'));
    return null;
  },
});

/** `polynomial` is in reflected form. With two arguments, the first is a checksum to carry on from. */
function checksum(polynomial: number): FunctionDefinition {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? polynomial : 0);
    return crc;
  });
  const continued = scalar({
    takes: [arg.integer, arg.bytes],
    returns: INT_UNSIGNED,
    run(previous, bytes) {
      let crc = ~Number(BigInt.asIntN(32, BigInt(previous)));
      for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]!) & 0xff]!;
      return ~crc >>> 0;
    },
  });
  const start = constant(0, INT_UNSIGNED);
  return {
    ...continued,
    arity: [1, 2],
    bind: (site) => continued.bind(site.args.length === 1 ? { ...site, args: [start, ...site.args] } : site),
  };
}

/** A short address such as `127.1` has zeros before its last part. */
function parseAddress(text: string): number | null {
  if (!/^\d*(\.\d*){0,3}$/.test(text) || !/\d$/.test(text)) return null;
  const parts = text.split('.').map(Number);
  if (parts.some((part) => part > 255)) return null;
  return parts.reduce(
    (address, part, position) => address + part * 256 ** (position === parts.length - 1 ? 0 : 3 - position),
    0,
  );
}

export const encodingFunctions: Family = {
  hex,
  unhex: scalar({
    takes: [arg.characters],
    returns: ({ args }) => withoutDecimals(binaryOfLength(Math.ceil(maxBytesOf(args[0]!.type) / 2))),
    run: (text) => (/[^0-9a-f]/i.test(text) ? null : Buffer.from(text.length % 2 === 0 ? text : `0${text}`, 'hex')),
  }),
  to_base64: toBase64,
  from_base64: fromBase64,
  conv: scalar({ takes: [digitsOfNumber, arg.count, arg.count], returns: stringOf(65), run: convertBase }),
  bin: inBase(2),
  oct: inBase(8),
  char: scalar({
    takes: [many(orNull(arg.integer))],
    returns: ({ args }) => binaryOfLength(4 * args.length),
    run: (codes) => Buffer.concat(codes.filter((code) => code !== null).map(codeBytes)),
  }),
  chr: scalar({
    takes: [arg.integer],
    returns: stringOf(1),
    prepare(call) {
      const { charset } = getCollation(collationOf(call.type) ?? BINARY);
      return (_context, code) => {
        const bytes = codeBytes(code);
        if (charset.name === BINARY) return bytes;
        return charset.validBytes(bytes) === bytes.length ? charset.decode(bytes) : null;
      };
    },
  }),
  format,
  md5: digest('md5', 32),
  sha1: digest('sha1', 40),
  sha: digest('sha1', 40),
  sha2,
  crc32: checksum(0xedb88320),
  crc32c: checksum(0x82f63b78),
  inet_aton: scalar({ takes: [arg.characters], returns: BITS, nullable: true, run: parseAddress }),
  inet_ntoa: scalar({
    takes: [arg.count],
    returns: wholeStringOf(31),
    run: (address) =>
      address < 0 || address >= 2 ** 32 ? null : [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join('.'),
  }),
};
