/** Decodes the values that a client binds to a prepared statement. */
import { type Charset, getCharset, getCollation } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { daysInMonth } from '../../shared/values/calendar.js';
import { Decimal, MAX_PRECISION, MAX_SCALE } from '../../shared/values/decimal.js';
import { MAX_TIME, makeDate, makeDateTime, makeTime } from '../../shared/values/temporal.js';
import {
  DATE,
  DOUBLE,
  decimalType,
  FLOAT,
  integerType,
  lobBinary,
  lobText,
  NULL_TYPE,
  temporalType,
  varbinary,
  varchar,
} from '../../shared/values/type-facts.js';
import type { IntegerType, SqlType, TypedValue } from '../../shared/values/types.js';
import type { SessionStatus } from '../session/api.js';
import { PacketReader } from './packet-reader.js';
import { FieldType } from './protocol.js';

export const NULL_PARAMETER: TypedValue = { type: NULL_TYPE, value: null };

/** Reads one value that is not NULL. */
export type ParameterDecoder = (reader: PacketReader, strings: StringParameters) => TypedValue;

const UNSIGNED_FLAG = 0x80;
const MAX_DECIMAL_CHARS = 100;
const PLAIN_DECIMAL = /^-?\d+(\.\d+)?$/;

const DATETIME = temporalType('datetime');
const PRECISE_DATETIME = temporalType('datetime', 6);
const TIME = temporalType('time');
const PRECISE_TIME = temporalType('time', 6);

/** Strings get one of a few shared types, whatever their exact length, so that one plan serves every execution. */
class SizeClasses {
  private readonly types: readonly (SqlType & { readonly length: number })[];

  constructor(collation?: string) {
    this.types = collation
      ? [varchar(255, collation), varchar(16_383, collation), lobText('medium', collation), lobText('long', collation)]
      : [varbinary(255), varbinary(65_532), lobBinary('medium'), lobBinary('long')];
  }

  typeFor(bytes: number): SqlType {
    for (const type of this.types) if (bytes <= type.length) return type;
    return this.types.at(-1)!;
  }
}

const BINARY_TYPES = new SizeClasses();

function binaryParameter(bytes: Buffer): TypedValue {
  return { type: BINARY_TYPES.typeFor(bytes.length), value: bytes };
}

/** Makes text parameters for one pair of client character set and connection collation. */
export class StringParameters {
  private static readonly known = new Map<string, StringParameters>();
  private readonly types: SizeClasses;

  private constructor(
    private readonly client: Charset,
    private readonly connection: Charset,
    collation: string,
  ) {
    this.types = new SizeClasses(collation);
  }

  static of({ clientCharset, connectionCollation }: SessionStatus): StringParameters {
    const key = `${clientCharset} ${connectionCollation}`;
    let strings = StringParameters.known.get(key);
    if (!strings) {
      const { charset } = getCollation(connectionCollation);
      strings = new StringParameters(getCharset(clientCharset), charset, connectionCollation);
      StringParameters.known.set(key, strings);
    }
    return strings;
  }

  /** Some drivers call every byte array a string. What is not valid text stays bytes, so that nothing is lost. */
  fromBytes(bytes: Buffer): TypedValue {
    const { client, connection } = this;
    const isText =
      client.name !== 'binary' && connection.name !== 'binary' && client.validBytes(bytes) === bytes.length;
    if (!isText) return binaryParameter(bytes);
    const text = client.decode(bytes);
    return { type: this.types.typeFor(bytes.length), value: client === connection ? text : connection.restrict(text) };
  }

  /** For a value that its own type cannot hold: as text, it gets the usual error or warning where it is used. */
  fromMalformed(text: string): TypedValue {
    return this.fromBytes(Buffer.from(text));
  }
}

function integerDecoder(bytes: IntegerType['bytes'], unsigned: boolean): ParameterDecoder {
  const type = integerType(bytes, unsigned);
  if (bytes === 8) return (reader) => ({ type, value: reader.integer64(unsigned) });
  return (reader) => ({ type, value: unsigned ? reader.unsigned(bytes) : reader.signed(bytes) });
}

function finite(type: SqlType, value: number): TypedValue {
  if (!Number.isFinite(value)) throw errors.wrongValue(type.kind, String(value));
  return { type, value };
}

const decodeDecimal: ParameterDecoder = (reader, strings) => {
  const bytes = reader.sizedBytes();
  const text = bytes.length <= MAX_DECIMAL_CHARS ? bytes.toString('latin1') : '';
  const value = PLAIN_DECIMAL.test(text) ? Decimal.parse(text) : undefined;
  if (!value || value.precision > MAX_PRECISION || value.scale > MAX_SCALE) return strings.fromBytes(bytes);
  return { type: decimalType(Math.max(value.precision, value.scale + 1), value.scale), value };
};

/** Dates and times leave out trailing fields that are zero. */
function optional(fields: PacketReader, bytes: number): number {
  return fields.atEnd ? 0 : fields.unsigned(bytes);
}

function readClock(fields: PacketReader) {
  const hour = optional(fields, 1);
  const minute = optional(fields, 1);
  const second = optional(fields, 1);
  const microsecond = optional(fields, 4);
  return { hour, minute, second, microsecond };
}

function dateDecoder(withTime: boolean): ParameterDecoder {
  return (reader, strings) => {
    const fields = new PacketReader(reader.sizedBytes());
    const year = optional(fields, 2);
    const month = optional(fields, 1);
    const day = optional(fields, 1);
    const { hour, minute, second, microsecond } = readClock(fields);
    const isDate = year <= 9999 && month <= 12 && day <= (month === 0 ? 31 : daysInMonth(year, month));
    const isClock = hour < 24 && minute < 60 && second < 60;
    if (!isDate || !isClock) return strings.fromMalformed(`${year}-${month}-${day} ${hour}:${minute}:${second}`);
    if (microsecond >= 1e6) throw errors.malformedPacket();

    const parts = { year, month, day, hour, minute, second, microsecond };
    if (!withTime) return { type: DATE, value: makeDate(parts) };
    return { type: microsecond ? PRECISE_DATETIME : DATETIME, value: makeDateTime(parts) };
  };
}

const decodeTime: ParameterDecoder = (reader, strings) => {
  const fields = new PacketReader(reader.sizedBytes());
  const negative = optional(fields, 1) !== 0;
  const days = optional(fields, 4);
  const clock = readClock(fields);
  const { minute, second, microsecond } = clock;
  const hour = days * 24 + clock.hour;
  if (microsecond >= 1e6) throw errors.malformedPacket();
  const value = makeTime({ negative, hour, minute, second, microsecond });
  if (minute > 59 || second > 59 || Math.abs(value) > MAX_TIME) {
    return strings.fromMalformed(`${negative ? '-' : ''}${hour}:${minute}:${second}`);
  }
  return { type: microsecond ? PRECISE_TIME : TIME, value };
};

const decodeText: ParameterDecoder = (reader, strings) => strings.fromBytes(reader.sizedBytes());
const decodeBinary: ParameterDecoder = (reader) => binaryParameter(reader.sizedBytes());

function integerDecoders(unsigned: boolean): [number, ParameterDecoder][] {
  return [
    [FieldType.tiny, integerDecoder(1, unsigned)],
    [FieldType.short, integerDecoder(2, unsigned)],
    [FieldType.year, integerDecoder(2, unsigned)],
    [FieldType.int24, integerDecoder(4, unsigned)],
    [FieldType.long, integerDecoder(4, unsigned)],
    [FieldType.longLong, integerDecoder(8, unsigned)],
  ];
}

const UNSIGNED_DECODERS = new Map(integerDecoders(true));
const DECODERS = new Map<number, ParameterDecoder>([
  ...integerDecoders(false),
  [FieldType.null, () => NULL_PARAMETER],
  [FieldType.float, (reader) => finite(FLOAT, reader.float())],
  [FieldType.double, (reader) => finite(DOUBLE, reader.double())],
  [FieldType.decimal, decodeDecimal],
  [FieldType.newDecimal, decodeDecimal],
  [FieldType.date, dateDecoder(false)],
  [FieldType.datetime, dateDecoder(true)],
  [FieldType.timestamp, dateDecoder(true)],
  [FieldType.time, decodeTime],
  [FieldType.varchar, decodeText],
  [FieldType.varString, decodeText],
  [FieldType.string, decodeText],
  [FieldType.enum, decodeText],
  [FieldType.set, decodeText],
  [FieldType.json, decodeText],
  [FieldType.bit, decodeBinary],
  [FieldType.tinyBlob, decodeBinary],
  [FieldType.blob, decodeBinary],
  [FieldType.mediumBlob, decodeBinary],
  [FieldType.longBlob, decodeBinary],
  [FieldType.geometry, decodeBinary],
]);

/** Reads a type and its flags for each parameter. */
export function readParameterTypes(reader: PacketReader, count: number): ParameterDecoder[] {
  const decoders: ParameterDecoder[] = [];
  while (decoders.length < count) {
    const type = reader.byte();
    const unsigned = reader.byte() & UNSIGNED_FLAG;
    const decoder = (unsigned ? UNSIGNED_DECODERS.get(type) : undefined) ?? DECODERS.get(type);
    if (!decoder) throw errors.malformedPacket();
    decoders.push(decoder);
  }
  return decoders;
}

/** A value that came ahead in COM_STMT_SEND_LONG_DATA. */
export function longDataParameter(bytes: Buffer, decoder: ParameterDecoder, strings: StringParameters): TypedValue {
  return decoder === decodeBinary ? binaryParameter(bytes) : strings.fromBytes(bytes);
}
