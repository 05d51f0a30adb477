/** How a result column is described to the client. Drivers choose a value's type in their language from this. */
import { type Collation, getCollation } from '../../shared/collation/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import {
  displayDecimals,
  displayLength,
  hasMembers,
  isJson,
  NOT_FIXED_SCALE,
  sentCollationOf,
  variantOf,
} from '../../shared/values/type-facts.js';
import type { SqlType, StringForm } from '../../shared/values/types.js';
import type { ResultColumn } from '../session/api.js';
import { PacketWriter } from './packet-writer.js';
import { BINARY_COLLATION_ID, ColumnFlag, FieldType } from './protocol.js';
import { announcedId, messageCharset } from './result-charset.js';

/** What the form of a result depends on, apart from its columns. */
export interface ResultStyle {
  readonly collation: Collation | undefined;
  readonly extendedMetadata: boolean;
}

const FIXED_FIELDS_BYTES = 12;
const MAX_LENGTH = 0xffff_ffff;

const INTEGER_TYPES = {
  1: FieldType.tiny,
  2: FieldType.short,
  3: FieldType.int24,
  4: FieldType.long,
  8: FieldType.longLong,
} as const;

const STRING_TYPES: Record<StringForm, number> = {
  fixed: FieldType.string,
  varying: FieldType.varString,
  tiny: FieldType.tinyBlob,
  regular: FieldType.blob,
  medium: FieldType.mediumBlob,
  long: FieldType.longBlob,
};

const scratch = new PacketWriter();

/** The payload of a column definition packet. */
export function columnDefinition(column: ResultColumn, style: ResultStyle): Buffer {
  const { type, origin } = column;
  const charset = messageCharset(style.collation);
  scratch.begin().sizedText('def');
  for (const name of [origin?.database, origin?.tableAlias, origin?.table, column.label, origin?.column]) {
    if (charset.name === 'utf8mb4') scratch.sizedText(name ?? '');
    else scratch.sizedBytes(charset.encode(name ?? ''));
  }
  if (style.extendedMetadata) scratch.sizedText(extendedMetadata(type));

  const collation = sentCollation(type, style);
  scratch.byte(FIXED_FIELDS_BYTES).unsigned(collation ? announcedId(collation) : BINARY_COLLATION_ID, 2);
  scratch.unsigned(Math.min(announcedLength(column, collation), MAX_LENGTH), 4);
  scratch.byte(fieldType(column)).unsigned(typeFlags(column) | keyFlags(column), 2);
  const definition = scratch.byte(decimals(column)).zeros(2).detach();
  scratch.clear(false);
  return definition;
}

/** Each entry is a byte that says what it gives, 0 for a type's name or 1 for a format, and then a sized string. */
function extendedMetadata(type: SqlType): string {
  if (type.kind === 'uuid') return '\x00\x04uuid';
  return isJson(type) ? '\x01\x04json' : '';
}

/** The collation in which a column's text is sent, or undefined if it is not text. */
export function sentCollation(type: SqlType, style: ResultStyle): Collation | undefined {
  const own = sentCollationOf(type);
  return own === undefined ? undefined : (style.collation ?? getCollation(own));
}

function isLargeObject(type: SqlType): boolean {
  return (type.kind === 'text' || type.kind === 'binary') && type.form !== 'fixed' && type.form !== 'varying';
}

/** Each byte of a TEXT may be a character. A computed one is sized in characters, so they are first turned into bytes. */
function announcedLength({ type, origin }: ResultColumn, sentIn: Collation | undefined): number {
  const isComputedText = !origin && type.kind === 'text' && (type.announcedAsBlob || isLargeObject(type));
  return displayLength(type, sentIn?.charset) * (isComputedText ? getCollation(type.collation).charset.maxBytes : 1);
}

function fieldType({ type, origin }: ResultColumn): number {
  switch (type.kind) {
    case 'integer':
      return type.variant === 'bit' || type.variant === 'year' ? FieldType[type.variant] : INTEGER_TYPES[type.bytes];
    case 'decimal':
      return FieldType.newDecimal;
    case 'text':
    case 'binary':
      return type.announcedAsBlob || (origin && isLargeObject(type)) ? FieldType.blob : STRING_TYPES[type.form];
    case 'uuid':
      return FieldType.string;
    case 'enum':
    case 'set':
      return origin ? FieldType.string : FieldType.varString;
    case 'vector':
      return FieldType.varString;
    case 'float':
    case 'double':
    case 'date':
    case 'time':
    case 'datetime':
    case 'timestamp':
    case 'null':
      return FieldType[type.kind];
    default:
      return unreachable(type);
  }
}

function typeFlags({ type, origin, nullable }: ResultColumn): number {
  let flags = nullable ? 0 : ColumnFlag.notNull;
  const isNumber = 'unsigned' in type;
  const isUnsigned = isNumber
    ? type.unsigned
    : type.kind === 'binary'
      ? type.hexNumber
      : type.kind === 'uuid' || (type.kind === 'timestamp' && origin);
  if (isUnsigned) flags |= ColumnFlag.unsigned;

  const isBinary = 'collation' in type ? getCollation(type.collation).isBinary : !(isNumber && origin);
  if (isBinary) flags |= ColumnFlag.binary;

  if (origin && isLargeObject(type)) flags |= ColumnFlag.blob;
  if (origin && hasMembers(type)) flags |= ColumnFlag[type.kind];
  if (origin && variantOf(type) && variantOf(type) !== 'bit') flags |= ColumnFlag.zerofill;
  return flags;
}

function keyFlags({ origin, nullable }: ResultColumn): number {
  if (!origin) return 0;
  return (
    (origin.primaryKey ? ColumnFlag.primaryKey : 0) |
    (origin.uniqueKey ? ColumnFlag.uniqueKey : 0) |
    (origin.multipleKey ? ColumnFlag.multipleKey : 0) |
    (origin.partOfKey ? ColumnFlag.partOfKey : 0) |
    (origin.autoIncrement ? ColumnFlag.autoIncrement : 0) |
    (origin.hasDefault || origin.autoIncrement || nullable ? 0 : ColumnFlag.noDefault)
  );
}

function decimals({ type, origin }: ResultColumn): number {
  const isComputedString = !origin && (type.kind === 'text' || (type.kind === 'binary' && !type.hexNumber));
  return isComputedString && !type.withoutDecimals ? NOT_FIXED_SCALE : displayDecimals(type);
}
