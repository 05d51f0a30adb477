/** SFORMAT, whose fields are written as in Python: `{}`, `{1}`, `{:>8.2f}`. */
import { charCount, takeChars } from '../../collation/characters.js';
import { errors, SqlError } from '../../errors/index.js';
import { limits } from '../../limits.js';
import { TextBuilder } from '../../runtime/text-builder.js';
import type { Integer } from '../../values/numbers.js';
import { isNumeric, LOB_BYTES } from '../../values/type-facts.js';
import type { Family } from '../definition.js';
import { arg, many, optional, type Parameter } from '../parameters.js';
import { scalar, stringOf } from '../scalar.js';
import { toDouble, toNumber } from '../typing/conversion.js';
import { packetLimit, sizeGuard } from './results.js';

/** An integer is a bigint here, and any other number a double. */
type Operand = string | bigint | number;

const FIELD = /\{\{|\}\}|\{(\d*)(?::([^{}]*))?\}|[{}]/g;
const SPECIFIER = /^(?:(.)?([<>^]))?([-+ ])?(#)?(0)?(\d{0,8})(?:\.(\d{1,2}))?([a-z]?)$/isu;
const RADIXES = new Map(Object.entries({ '': 10, d: 10, b: 2, o: 8, x: 16 }));
const PREFIXES = new Map(Object.entries({ b: '0b', o: '0', x: '0x' }));
const DEFAULT_PRECISION = 6;
const SHORTEST_DIGITS = 16;

const badSpecifier = () => errors.sformatError('invalid format specifier');

/** With at least two digits in the exponent. */
function scientific(value: number, decimals?: number): string {
  return value.toExponential(decimals).replace(/e([-+])(\d)$/, 'e$10$2');
}

/** With an exponent only if it is very small, or has more whole digits than `digits`. */
function general(value: number, digits?: number): string {
  const rounded = digits === undefined ? value : Number(value.toPrecision(Math.max(1, digits)));
  return rounded !== 0 && (rounded < 1e-4 || rounded >= 10 ** (digits ?? SHORTEST_DIGITS))
    ? scientific(rounded)
    : String(rounded);
}

function digitsOf(size: bigint | number, style: string, precision: number | undefined): string {
  if (typeof size === 'bigint') {
    if (!RADIXES.has(style) || precision !== undefined) throw badSpecifier();
    return size.toString(RADIXES.get(style));
  }
  if (style === '') return general(size, precision);
  const digits = precision ?? DEFAULT_PRECISION;
  if (style === 'f') return size < 1e21 ? size.toFixed(digits) : BigInt(size) + (0).toFixed(digits).slice(1);
  if (style !== 'e' && style !== 'g') throw badSpecifier();
  return (style === 'e' ? scientific : general)(size, digits);
}

function aligned(text: string, width: number, fill: string, side: string): string {
  const spare = Math.max(0, width - charCount(text));
  const before = side === '>' ? spare : side === '^' ? spare >> 1 : 0;
  return fill.repeat(before) + text + fill.repeat(spare - before);
}

function formatField(value: Operand, specifier: string): string {
  const found = SPECIFIER.exec(specifier);
  if (!found) throw badSpecifier();
  const [, fill = ' ', side, plus, alternate, zeros, width, decimals, letter = ''] = found;
  const precision = decimals === undefined ? undefined : Number(decimals);
  if (typeof value === 'string') {
    if (plus || alternate || zeros || (letter !== '' && letter !== 's')) throw badSpecifier();
    return aligned(precision === undefined ? value : takeChars(value, precision), Number(width), fill, side ?? '<');
  }
  const style = letter.toLowerCase();
  const prefix = (value < 0 ? '-' : plus && plus !== '-' ? plus : '') + ((alternate && PREFIXES.get(style)) ?? '');
  const digits = digitsOf(value < 0 ? -value : value, style, precision);
  const text = prefix + (zeros && !side ? digits.padStart(Number(width) - prefix.length, '0') : digits);
  return aligned(style === letter ? text : text.toUpperCase(), Number(width), fill, side ?? '>');
}

/** Stops soon after `maxChars`. */
function format(pattern: string, values: readonly Operand[], maxChars: number): string {
  const text = new TextBuilder();
  let copied = 0;
  let next = 0;
  for (const { 0: written, 1: position, 2: specifier = '', index } of pattern.matchAll(FIELD)) {
    if (written.length === 1) throw errors.sformatError('invalid format string');
    const value = position === undefined ? written[0] : values[position === '' ? next++ : Number(position)];
    if (value === undefined) throw errors.sformatError('argument not found');
    text.add(pattern.slice(copied, index) + formatField(value, specifier));
    copied = index + written.length;
    if (text.length > maxChars) break;
  }
  return text + pattern.slice(copied);
}

const operand: Parameter<Operand> = {
  ...arg.string,
  accept: (value, site) =>
    isNumeric(value.type)
      ? (value.type.kind === 'integer' ? toNumber : toDouble)(value)
      : arg.string.accept(value, site),
  read: (type) =>
    type.kind === 'integer'
      ? (value) => BigInt(value as Integer)
      : isNumeric(type)
        ? undefined
        : arg.string.read!(type),
};

export const sformatFunctions: Family = {
  sformat: scalar({
    takes: [arg.string, optional(many(operand))],
    returns: stringOf(LOB_BYTES.medium + 1),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, pattern, values) => {
        if (pattern.length > limits.dateFormatChars) throw errors.expressionTooLarge('a format is too long');
        try {
          const text = format(pattern, values ?? [], call.option as number);
          return guard.allows(guard.bytes(text), context) ? text : null;
        } catch (error) {
          if (!(error instanceof SqlError)) throw error;
          context.warn(error);
          return null;
        }
      };
    },
  }),
};
