/** The packets of a result set's columns and rows, worked out once for each plan. */
import { formatter } from '../../shared/values/format.js';
import type { Integer } from '../../shared/values/numbers.js';
import { dateTimeParts, timeParts } from '../../shared/values/temporal.js';
import type { Row, SqlType, Value } from '../../shared/values/types.js';
import type { ResultColumn } from '../session/api.js';
import { columnDefinition, type ResultStyle, sentCollation } from './column-definition.js';
import type { PacketWriter } from './packet-writer.js';
import { Marker } from './protocol.js';

/** COM_QUERY answers with every value as text. Prepared statements send numbers and times in binary. */
export type RowForm = 'text' | 'binary';

/** Writes a row's payload. */
export type RowEncoder = (writer: PacketWriter, row: Row) => void;
type ValueEncoder = (writer: PacketWriter, value: NonNullable<Value>) => void;

/** A binary row starts with a zero byte, and then two unused bits before its map of NULLs. */
const FIRST_NULL_BIT = 10;

const formats = new WeakMap<readonly ResultColumn[], ResultFormat[]>();

export class ResultFormat {
  /** A payload per column. */
  readonly definitions: readonly Buffer[];
  private readonly encoders: Partial<Record<RowForm, RowEncoder>> = {};

  private constructor(
    private readonly columns: readonly ResultColumn[],
    private readonly style: ResultStyle,
  ) {
    this.definitions = columns.map((column) => columnDefinition(column, style));
  }

  /** Cached for as long as `columns` lives. */
  static of(columns: readonly ResultColumn[], style: ResultStyle): ResultFormat {
    const known = formats.get(columns) ?? [];
    for (const format of known) {
      const { collation, extendedMetadata } = format.style;
      if (collation === style.collation && extendedMetadata === style.extendedMetadata) return format;
    }
    const format = new ResultFormat(columns, style);
    formats.set(columns, [...known, format]);
    return format;
  }

  rowEncoder(form: RowForm): RowEncoder {
    this.encoders[form] ??=
      form === 'text'
        ? textRowEncoder(this.columns.map(({ type }) => textEncoder(type, this.style)))
        : binaryRowEncoder(this.columns.map(({ type }) => binaryEncoder(type, this.style)));
    return this.encoders[form];
  }

  hasSameDefinitions(other: ResultFormat): boolean {
    if (other === this) return true;
    return (
      other.definitions.length === this.definitions.length &&
      other.definitions.every((definition, index) => definition.equals(this.definitions[index]!))
    );
  }
}

function textRowEncoder(encoders: readonly ValueEncoder[]): RowEncoder {
  return (writer, row) => {
    for (let index = 0; index < encoders.length; index++) {
      const value = row[index] ?? null;
      if (value === null) writer.byte(Marker.null);
      else encoders[index]!(writer, value);
    }
  };
}

function binaryRowEncoder(encoders: readonly ValueEncoder[]): RowEncoder {
  const prefixBytes = Math.ceil((FIRST_NULL_BIT + encoders.length) / 8);
  return (writer, row) => {
    writer.zeros(prefixBytes);
    for (let index = 0; index < encoders.length; index++) {
      const value = row[index] ?? null;
      if (value === null) writer.setBit(FIRST_NULL_BIT + index);
      else encoders[index]!(writer, value);
    }
  };
}

function textEncoder(type: SqlType, style: ResultStyle): ValueEncoder {
  const format = formatter(type);
  const charset = sentCollation(type, style)?.charset;
  const transcoding = charset?.name === 'utf8mb4' ? undefined : charset;
  return (writer, value) => {
    const formatted = format(value);
    if (typeof formatted !== 'string') writer.sizedBytes(formatted);
    else if (transcoding) writer.sizedBytes(transcoding.encode(formatted));
    else writer.sizedText(formatted);
  };
}

function binaryEncoder(type: SqlType, style: ResultStyle): ValueEncoder {
  switch (type.kind) {
    case 'integer': {
      if (type.variant === 'bit') return textEncoder(type, style);
      if (type.bytes === 8) return (writer, value) => writer.integer64(value as Integer);
      const bytes = type.bytes === 3 ? 4 : type.bytes;
      if (type.unsigned) return (writer, value) => writer.unsigned(value as number, bytes);
      return (writer, value) => writer.signed(value as number, bytes);
    }
    case 'float':
      return (writer, value) => writer.float(value as number);
    case 'double':
      return (writer, value) => writer.double(value as number);
    case 'date':
    case 'datetime':
    case 'timestamp':
      return (writer, value) => writeDateTime(writer, value as string);
    case 'time':
      return (writer, value) => writeTime(writer, value as number);
    default:
      return textEncoder(type, style);
  }
}

/** A length, then the fields up to the last group that is not zero. */
function writeDateTime(writer: PacketWriter, value: string): void {
  const { year, month, day, hour, minute, second, microsecond } = dateTimeParts(value);
  const length = microsecond ? 11 : hour || minute || second ? 7 : year || month || day ? 4 : 0;
  writer.byte(length);
  if (length >= 4) writer.unsigned(year, 2).byte(month).byte(day);
  if (length >= 7) writer.byte(hour).byte(minute).byte(second);
  if (length === 11) writer.unsigned(microsecond, 4);
}

function writeTime(writer: PacketWriter, micros: number): void {
  const { negative, hour, minute, second, microsecond } = timeParts(micros);
  const length = microsecond ? 12 : micros ? 8 : 0;
  writer.byte(length);
  if (length === 0) return;
  writer.byte(negative ? 1 : 0).unsigned(Math.floor(hour / 24), 4);
  writer
    .byte(hour % 24)
    .byte(minute)
    .byte(second);
  if (length === 12) writer.unsigned(microsecond, 4);
}
