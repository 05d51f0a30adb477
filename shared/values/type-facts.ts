/** Making types, and what follows from one: its range, its name, and its size as clients are told it. */

import { charCount } from '../collation/characters.js';
import { type Charset, DEFAULT_COLLATION, getCollation } from '../collation/index.js';
import { Decimal, MAX_PRECISION, MAX_SCALE } from './decimal.js';
import { type Integer, MAX_FLOAT, normalizeInteger } from './numbers.js';
import { ZERO_DATE, ZERO_DATETIME } from './temporal.js';
import type {
  BinaryType,
  DecimalType,
  EnumType,
  FloatType,
  IntegerType,
  NullType,
  SetType,
  SqlType,
  TemporalType,
  TextType,
  UuidType,
  Value,
  VectorType,
} from './types.js';
import { NIL_UUID, UUID_CHARS } from './uuid.js';

export type LobForm = keyof typeof LOB_BYTES;
export interface IntegerRange {
  readonly min: Integer;
  readonly max: Integer;
}

/** The scale of a number that prints as many decimals as it needs. */
export const NOT_FIXED_SCALE = 39;
/** What each size of TEXT and BLOB holds. */
export const LOB_BYTES = { tiny: 0xff, regular: 0xffff, medium: 0xffffff, long: 0xffffffff } as const;
export const BYTES_PER_DIMENSION = 4;

/** `NOT_FIXED_SCALE` as a column definition carries it. */
const NOT_FIXED_DECIMALS = 31;
const MAX_VARYING_BYTES = 65_532;
const LOB_PREFIXES = { tiny: 'tiny', regular: '', medium: 'medium', long: 'long' } as const;
const INTEGERS = {
  1: { name: 'tinyint', signedWidth: 4, unsignedWidth: 3 },
  2: { name: 'smallint', signedWidth: 6, unsignedWidth: 5 },
  3: { name: 'mediumint', signedWidth: 9, unsignedWidth: 8 },
  4: { name: 'int', signedWidth: 11, unsignedWidth: 10 },
  8: { name: 'bigint', signedWidth: 20, unsignedWidth: 20 },
} as const;
/** Without fractional seconds: the length of the text, and of the number. */
const TEMPORAL_CHARS = { date: 10, time: 10, datetime: 19, timestamp: 19 } as const;
const TEMPORAL_DIGITS = { date: 8, time: 7, datetime: 14, timestamp: 14 } as const;
const FLOATING_CHARS = { float: 12, double: 22 } as const;
const MEMBER_ESCAPES: Readonly<Record<string, string>> = {
  "'": "''",
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\0': '\\0',
};

export function integerType(bytes: IntegerType['bytes'], unsigned = false, width?: number): IntegerType {
  const { signedWidth, unsignedWidth } = INTEGERS[bytes];
  return { kind: 'integer', bytes, unsigned, width: width ?? (unsigned ? unsignedWidth : signedWidth) };
}

/** Precision and scale are cut down to the largest that there are. */
export function decimalType(precision: number, scale: number, unsigned = false): DecimalType {
  const keptScale = Math.min(scale, MAX_SCALE);
  const keptPrecision = Math.min(Math.max(precision, keptScale, 1), MAX_PRECISION);
  return { kind: 'decimal', precision: keptPrecision, scale: keptScale, unsigned };
}

export function bitType(bits: number): IntegerType {
  return { ...integerType(8, true, bits), variant: 'bit' };
}

export function temporalType(kind: TemporalType['kind'], fraction = 0): TemporalType {
  return { kind, fraction: kind === 'date' ? 0 : fraction };
}

export function vectorType(dimensions: number): VectorType {
  return { kind: 'vector', dimensions };
}

export function varchar(length: number, collation = DEFAULT_COLLATION): TextType {
  return { kind: 'text', form: 'varying', length, collation };
}

export function varbinary(length: number): BinaryType {
  return { kind: 'binary', form: 'varying', length };
}

export function lobText(form: LobForm, collation = DEFAULT_COLLATION): TextType {
  return { kind: 'text', form, length: LOB_BYTES[form], collation };
}

export function lobBinary(form: LobForm): BinaryType {
  return { kind: 'binary', form, length: LOB_BYTES[form] };
}

function resultForm(bytes: number): 'varying' | LobForm {
  if (bytes <= MAX_VARYING_BYTES) return 'varying';
  return bytes <= LOB_BYTES.regular ? 'regular' : bytes <= LOB_BYTES.medium ? 'medium' : 'long';
}

/** The type of a computed string of up to `length` characters: VARCHAR, or a TEXT once that is too small. */
export function textOfLength(length: number, collation = DEFAULT_COLLATION): TextType {
  const form = resultForm(length * getCollation(collation).charset.maxBytes);
  return { kind: 'text', form, length: Math.min(length, LOB_BYTES.long), collation };
}

export function binaryOfLength(length: number): BinaryType {
  return { kind: 'binary', form: resultForm(length), length: Math.min(length, LOB_BYTES.long) };
}

export const NULL_TYPE: NullType = { kind: 'null' };
/** The type of a comparison. */
export const BOOLEAN: IntegerType = { ...integerType(4, false, 1), truth: true };
export const TINYINT = integerType(1);
export const INT = integerType(4);
export const INT_UNSIGNED = integerType(4, true);
export const BIGINT = integerType(8);
export const BIGINT_UNSIGNED = integerType(8, true);
export const FLOAT: FloatType = { kind: 'float', unsigned: false };
export const DOUBLE: FloatType = { kind: 'double', unsigned: false };
/** The result of arithmetic, which clients are told is a character wider than a column. */
export const COMPUTED_DOUBLE: FloatType = { ...DOUBLE, width: 23 };
export const DATE = temporalType('date');
export const YEAR: IntegerType = { ...integerType(2, true, 4), variant: 'year' };
export const UUID: UuidType = { kind: 'uuid' };
export const LONGTEXT = lobText('long');
export const LONGBLOB = lobBinary('long');

export function isNumeric(type: SqlType): type is IntegerType | DecimalType | FloatType {
  return type.kind === 'integer' || type.kind === 'decimal' || type.kind === 'float' || type.kind === 'double';
}

export function isTemporal(type: SqlType): type is TemporalType {
  return type.kind === 'date' || type.kind === 'time' || type.kind === 'datetime' || type.kind === 'timestamp';
}

export function isString(type: SqlType): type is TextType | BinaryType | EnumType | SetType | VectorType {
  return type.kind === 'text' || type.kind === 'binary' || type.kind === 'vector' || hasMembers(type);
}

export function hasMembers(type: SqlType): type is EnumType | SetType {
  return type.kind === 'enum' || type.kind === 'set';
}

export function variantOf(type: SqlType): IntegerType['variant'] {
  return type.kind === 'integer' ? type.variant : undefined;
}

export function isJson(type: SqlType): boolean {
  return type.kind === 'text' && type.json === true;
}

export function withoutDecimals<Type extends TextType | BinaryType>(type: Type): Type {
  return { ...type, withoutDecimals: true };
}

export function withoutJson(type: SqlType): SqlType {
  return type.kind === 'text' && type.json ? { ...type, json: undefined } : type;
}

export function collationOf(type: SqlType): string | undefined {
  return type.kind === 'text' || hasMembers(type) ? type.collation : undefined;
}

/** As `collationOf`, but a UUID too reaches a client as text. */
export function sentCollationOf(type: SqlType): string | undefined {
  return type.kind === 'uuid' ? 'latin1_swedish_ci' : collationOf(type);
}

export function sameType(a: SqlType, b: SqlType): boolean {
  if (a === b) return true;
  if (a.kind === 'text' && b.kind === 'text' && (a.length !== b.length || a.json !== b.json)) return false;
  if (a.kind === 'binary' && b.kind === 'binary' && (a.length !== b.length || a.hexNumber !== b.hexNumber))
    return false;
  return a.kind === b.kind && collationOf(a) === collationOf(b) && typeToSql(a) === typeToSql(b);
}

export function integerRange({ bytes, unsigned, variant, width }: IntegerType): IntegerRange {
  const count = 1n << BigInt(variant === 'bit' ? width : bytes * 8);
  const min = unsigned ? 0n : -count / 2n;
  return { min: normalizeInteger(min), max: normalizeInteger(min + count - 1n) };
}

export function largestFloating({ kind, fixed }: FloatType): number {
  const largest = kind === 'float' ? MAX_FLOAT : Number.MAX_VALUE;
  if (!fixed) return largest;
  return Math.min(largest, Number(`1e${fixed.precision - fixed.scale}`) - Number(`1e-${fixed.scale}`));
}

/** As `DATA_TYPE` in information_schema: `int`, `varchar`, `mediumblob`. */
export function typeName(type: SqlType): string {
  if (type.kind === 'integer')
    return type.variant === 'bit' || type.variant === 'year' ? type.variant : INTEGERS[type.bytes].name;
  if (type.kind !== 'text' && type.kind !== 'binary') return type.kind;
  const isText = type.kind === 'text';
  if (type.form === 'fixed') return isText ? 'char' : 'binary';
  if (type.form === 'varying') return isText ? 'varchar' : 'varbinary';
  return LOB_PREFIXES[type.form] + (isText ? 'text' : 'blob');
}

function typeArguments(type: SqlType): readonly (number | string)[] {
  switch (type.kind) {
    case 'integer':
      return [type.width];
    case 'decimal':
      return [type.precision, type.scale];
    case 'float':
    case 'double':
      return type.fixed ? [type.fixed.precision, type.fixed.scale] : [];
    case 'text':
    case 'binary':
      return type.form === 'fixed' || type.form === 'varying' ? [type.length] : [];
    case 'enum':
    case 'set':
      return type.members.map((member) => `'${member.replace(/['\\\n\r\0]/g, (found) => MEMBER_ESCAPES[found]!)}'`);
    case 'vector':
      return [type.dimensions];
    case 'uuid':
    case 'null':
      return [];
    default:
      return type.fraction > 0 ? [type.fraction] : [];
  }
}

/** As SHOW CREATE TABLE prints it, without the character set. */
export function typeToSql(type: SqlType): string {
  if (type.kind === 'null') return 'binary(0)';
  const list = typeArguments(type).join(',');
  const sized = typeName(type) + (list === '' ? '' : `(${list})`);
  const variant = variantOf(type);
  if (variant) return variant === 'zerofill' ? `${sized} unsigned zerofill` : sized;
  return isNumeric(type) && type.unsigned ? `${sized} unsigned` : sized;
}

/** The width of its text, in characters, or in bytes if it is binary. */
export function displayChars(type: SqlType): number {
  switch (type.kind) {
    case 'integer':
      return type.width;
    case 'decimal':
      return type.precision + (type.scale > 0 ? 1 : 0) + (type.unsigned ? 0 : 1);
    case 'float':
    case 'double':
      return type.fixed?.precision ?? type.width ?? FLOATING_CHARS[type.kind];
    case 'text':
    case 'binary':
      return type.length;
    case 'enum':
      return type.members.reduce((longest, member) => Math.max(longest, charCount(member)), 0);
    case 'set':
      return charCount(type.members.join(','));
    case 'uuid':
      return UUID_CHARS;
    case 'vector':
      return type.dimensions * BYTES_PER_DIMENSION;
    case 'null':
      return 0;
    default:
      return TEMPORAL_CHARS[type.kind] + (type.fraction > 0 ? type.fraction + 1 : 0);
  }
}

/** The length in a column definition, in bytes. Text is sent in `resultsCharset`, or else in its own. */
export function displayLength(type: SqlType, resultsCharset?: Charset): number {
  const collation = sentCollationOf(type);
  if (collation === undefined) return displayChars(type);
  const sentIn = resultsCharset && resultsCharset.name !== 'binary' ? resultsCharset : getCollation(collation).charset;
  return Math.min(displayChars(type) * sentIn.maxBytes, LOB_BYTES.long);
}

/** The decimals in a column definition. */
export function displayDecimals(type: SqlType): number {
  if (isString(type)) return 0;
  if (isTemporal(type) && type.dropsZeroFraction) return NOT_FIXED_SCALE;
  const scale = scaleOf(type);
  return scale === NOT_FIXED_SCALE ? NOT_FIXED_DECIMALS : scale;
}

/** Digits after the point when it is used as a number. */
export function scaleOf(type: SqlType): number {
  switch (type.kind) {
    case 'integer':
    case 'enum':
    case 'set':
    case 'uuid':
    case 'null':
      return 0;
    case 'decimal':
      return type.scale;
    case 'float':
    case 'double':
      return type.fixed?.scale ?? NOT_FIXED_SCALE;
    case 'binary':
      return type.hexNumber ? 0 : NOT_FIXED_SCALE;
    case 'text':
    case 'vector':
      return NOT_FIXED_SCALE;
    default:
      return type.fraction;
  }
}

/** Digits in all when it is used as a DECIMAL. */
export function precisionOf(type: SqlType): number {
  if (type.kind === 'decimal') return type.precision;
  if (variantOf(type) === 'year') return YEAR.width;
  if (type.kind === 'integer') return String(integerRange(type).max).length;
  if (isTemporal(type)) return TEMPORAL_DIGITS[type.kind] + type.fraction;
  return Math.min(displayChars(type), MAX_PRECISION);
}

/** What a NOT NULL column takes when it must have a value and was given none. */
export function implicitDefault(type: SqlType): Value {
  switch (type.kind) {
    case 'integer':
    case 'float':
    case 'double':
    case 'time':
    case 'set':
      return 0;
    case 'uuid':
      return NIL_UUID;
    case 'decimal':
      return new Decimal(0n, type.scale);
    case 'text':
      return '';
    case 'binary':
      return Buffer.alloc(type.form === 'fixed' ? type.length : 0);
    case 'vector':
      return Buffer.alloc(displayChars(type));
    case 'enum':
      return 1;
    case 'date':
      return ZERO_DATE;
    case 'datetime':
    case 'timestamp':
      return ZERO_DATETIME;
    case 'null':
      return null;
  }
}
