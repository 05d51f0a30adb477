/**
 * SQL types and their values. Types are plain JSON data, resolved when a statement is bound; a value
 * carries no tag, and means something only beside its type.
 *
 * | Type              | Value                                                                      |
 * |-------------------|----------------------------------------------------------------------------|
 * | integer           | `number` if it is a safe integer, else `bigint`: never both for one value  |
 * | decimal           | `Decimal`                                                                  |
 * | float, double     | finite `number`                                                            |
 * | text              | `string`                                                                   |
 * | binary, vector    | `Buffer`, never changed once it is a value                                 |
 * | enum              | `number`: the 1-based position of the member, or 0 for the error member    |
 * | set               | as an integer, with a bit for each member: the lowest for the first        |
 * | uuid              | `string` of 36 characters, in lower case                                   |
 * | date              | `string` `YYYY-MM-DD`, so `<` orders it                                    |
 * | datetime          | `string` `YYYY-MM-DD hh:mm:ss.ffffff`, always six digits, so `<` orders it |
 * | timestamp         | as datetime, in UTC                                                        |
 * | time              | `number` of microseconds, signed                                           |
 */
import type { Decimal } from './decimal.js';

export type Value = null | number | bigint | string | Buffer | Decimal;
export type Row = Value[];

export interface IntegerType {
  readonly kind: 'integer';
  readonly bytes: 1 | 2 | 3 | 4 | 8;
  readonly unsigned: boolean;
  /** Display width in characters, as in `INT(11)`. For a BIT, the number of bits. */
  readonly width: number;
  /** These are unsigned integers that look different: BIT as bytes, and YEAR and ZEROFILL padded with zeros. */
  readonly variant?: 'bit' | 'year' | 'zerofill';
  /** The result of a test, which JSON writes as `true` or `false`. */
  readonly truth?: true;
}

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
  readonly unsigned: boolean;
}

export interface FloatType {
  readonly kind: 'float' | 'double';
  readonly unsigned: boolean;
  /** Display width in characters, where it is not the usual one. */
  readonly width?: number;
  /** Set for `DOUBLE(M,D)`, and for results that print a fixed number of decimals, such as `ROUND(x, 2)`. */
  readonly fixed?: { readonly precision: number; readonly scale: number };
}

/** CHAR or BINARY; VARCHAR or VARBINARY; and the four sizes of TEXT or BLOB. */
export type StringForm = 'fixed' | 'varying' | 'tiny' | 'regular' | 'medium' | 'long';

interface StringType {
  /** Clients are told that a computed string has 0 decimals, and not the usual "any number". */
  readonly withoutDecimals?: true;
  /** Clients are told that it is a plain TEXT or BLOB, whatever its form. */
  readonly announcedAsBlob?: true;
}

export interface TextType extends StringType {
  readonly kind: 'text';
  readonly form: StringForm;
  /** The most characters. */
  readonly length: number;
  /** A collation's full name, which implies the character set. */
  readonly collation: string;
  /** Clients are told that it is JSON, and JSON functions embed it without quotes. */
  readonly json?: true;
}

export interface BinaryType extends StringType {
  readonly kind: 'binary';
  readonly form: StringForm;
  /** The most bytes. */
  readonly length: number;
  /** A literal such as `0x41`, which is a number where a number is wanted. */
  readonly hexNumber?: true;
}

export interface EnumType {
  readonly kind: 'enum';
  readonly members: readonly string[];
  readonly collation: string;
}

export interface SetType {
  readonly kind: 'set';
  readonly members: readonly string[];
  readonly collation: string;
}

export interface UuidType {
  readonly kind: 'uuid';
}

export interface TemporalType {
  readonly kind: 'date' | 'time' | 'datetime' | 'timestamp';
  /** Digits of fractional seconds, 0 to 6. */
  readonly fraction: number;
  /** Its text has a fraction only if that is not zero. Only a computed value can have such a type. */
  readonly dropsZeroFraction?: true;
}

/** Packed little-endian float32 values. */
export interface VectorType {
  readonly kind: 'vector';
  readonly dimensions: number;
}

/** The type of a bare NULL. */
export interface NullType {
  readonly kind: 'null';
}

export type SqlType =
  | IntegerType
  | DecimalType
  | FloatType
  | TextType
  | BinaryType
  | EnumType
  | SetType
  | UuidType
  | TemporalType
  | VectorType
  | NullType;

/** A value with its type: a literal, a parameter or a variable. */
export interface TypedValue {
  readonly type: SqlType;
  readonly value: Value;
}
