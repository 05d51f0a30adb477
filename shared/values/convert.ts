/**
 * Conversion within expressions, implicit or by CAST. It never fails: what cannot be converted gives a warning, and
 * the nearest value or NULL. So `'12 kg' + 1` is 13, and `CAST('2023-02-30' AS DATE)` is NULL.
 */
import { takeChars } from '../collation/characters.js';
import { getCollation } from '../collation/index.js';
import { type Diagnostics, errors } from '../errors/index.js';
import { toDecimal, toFloating, toInteger } from './convert-number.js';
import { printable, printableBytes } from './format.js';
import {
  bytesReader,
  dateTimeReader,
  memberReader,
  type Present,
  printsAsBytes,
  setReader,
  textReader,
  timeReader,
  uuidReader,
} from './reading.js';
import { roundDateTime, roundTime } from './round-temporal.js';
import { dateOf, truncateDateTime, truncateTime } from './temporal.js';
import type { Loss } from './temporal-parse.js';
import { collationOf } from './type-facts.js';
import type { BinaryType, SqlType, TemporalType, TextType, Value } from './types.js';

export type Converter = (value: Value, diagnostics: Diagnostics) => Value;
/** A converter of values other than NULL. */
export type Conversion<Result = Value> = (value: Present, diagnostics: Diagnostics) => Result;

export interface ConvertOptions {
  /**
   * A CAST, which also applies the target's length, precision and scale. Without it, a string or an exact number keeps
   * all that it has. Either way an integer has 64 bits.
   */
  readonly explicit?: boolean;
  /** The text of the CAST, for a warning that its result is out of range. */
  readonly label?: string;
  /** Every month has 31 days. */
  readonly anyDay?: boolean;
  /** Digits of a second that the target does not keep are rounded, not dropped. */
  readonly rounds?: boolean;
}

/** NULL stays NULL. Time zones play no part: a TIMESTAMP converts as a DATETIME does. */
export function converter(from: SqlType, to: SqlType, options: ConvertOptions = {}): Converter {
  const convert = conversion(from, to, options);
  return (value, diagnostics) => (value === null ? null : convert(value, diagnostics));
}

function conversion(from: SqlType, to: SqlType, options: ConvertOptions): Conversion {
  switch (to.kind) {
    case 'integer':
      return toInteger(from, to, options);
    case 'decimal':
      return toDecimal(from, to, options);
    case 'float':
    case 'double':
      return toFloating(from, to, options);
    case 'text':
      return options.explicit ? toTextOfLength(from, to) : toText(from, to);
    case 'binary':
      return options.explicit ? toBytesOfLength(from, to) : bytesReader(from);
    case 'vector':
      return bytesReader(from);
    case 'enum':
      return memberReader(from, to);
    case 'set': {
      const read = setReader(from, to);
      return (value) => read(value).mask;
    }
    case 'uuid':
      return toUuid(from);
    case 'time':
      return toTime(from, to, options);
    case 'date':
    case 'datetime':
    case 'timestamp':
      return toDateTime(from, to, options);
    case 'null':
      return () => null;
  }
}

function toText(from: SqlType, to: TextType): Conversion<string> {
  const { charset } = getCollation(to.collation);
  if (printsAsBytes(from)) {
    const readBytes = bytesReader(from);
    return (value, diagnostics) => {
      const bytes = readBytes(value);
      const valid = charset.validBytes(bytes);
      if (valid < bytes.length) {
        diagnostics.warn(errors.invalidCharacters(charset.name, printableBytes(bytes.subarray(valid))));
      }
      return charset.decode(bytes);
    };
  }
  const read = textReader(from);
  const source = getCollation(collationOf(from) ?? to.collation).charset;
  if (source === charset) return read;
  return (value, diagnostics) => {
    const text = read(value);
    const at = charset.firstUnholdable(text);
    if (at < 0) return text;
    const hex = source.encode(takeChars(text.slice(at), 1)).toString('hex');
    diagnostics.warn(errors.cannotConvertCharacter(source.name, hex.toUpperCase(), charset.name));
    return charset.restrict(text);
  };
}

function toTextOfLength(from: SqlType, to: TextType): Conversion<string> {
  const read = toText(from, to);
  return (value, diagnostics) => {
    const text = read(value, diagnostics);
    const kept = takeChars(text, to.length);
    if (kept.length < text.length) diagnostics.warn(errors.truncatedWrongValue(`CHAR(${to.length})`, text));
    return kept;
  };
}

function toBytesOfLength(from: SqlType, { form, length }: BinaryType): Conversion<Buffer> {
  const read = bytesReader(from);
  return (value, diagnostics) => {
    const bytes = read(value);
    if (bytes.length <= length)
      return form === 'fixed' ? Buffer.concat([bytes, Buffer.alloc(length - bytes.length)]) : bytes;
    diagnostics.warn(errors.truncatedWrongValue(`BINARY(${length})`, printable(value, from)));
    return bytes.subarray(0, length);
  };
}

function toUuid(from: SqlType): Conversion {
  const read = uuidReader(from);
  return (value, diagnostics) => {
    const uuid = read(value);
    if (uuid === undefined) diagnostics.warn(errors.wrongValue('uuid', printable(value, from)));
    return uuid ?? null;
  };
}

function reportLoss(diagnostics: Diagnostics, loss: Loss, typeName: string, quoted: string): void {
  diagnostics.warn(errors.truncatedWrongValue(typeName, quoted), loss === 'note' ? 'Note' : 'Warning');
}

function toDateTime(from: SqlType, { kind, fraction }: TemporalType, { anyDay, rounds }: ConvertOptions): Conversion {
  const read = dateTimeReader(from, anyDay);
  return (value, diagnostics) => {
    const parsed = read(value, 'UTC');
    if (!parsed) {
      diagnostics.warn(errors.wrongValue('datetime', printable(value, from)));
      return null;
    }
    const { loss, hasTime } = parsed;
    if (loss !== 'none') reportLoss(diagnostics, loss, hasTime ? 'datetime' : 'date', printable(value, from));
    if (kind === 'date') return dateOf(parsed.value);
    const rounded = rounds ? roundDateTime(parsed.value, fraction, printable(value, from)) : undefined;
    return rounded ?? truncateDateTime(parsed.value, fraction);
  };
}

function toTime(from: SqlType, { fraction }: TemporalType, { rounds }: ConvertOptions): Conversion {
  const read = timeReader(from);
  return (value, diagnostics) => {
    const parsed = read(value);
    if (!parsed) {
      diagnostics.warn(errors.wrongValue('time', printable(value, from)));
      return null;
    }
    if (parsed.loss !== 'none') reportLoss(diagnostics, parsed.loss, 'time', printable(value, from));
    const rounded = rounds ? roundTime(parsed.value, fraction, printable(value, from)) : undefined;
    return rounded ?? truncateTime(parsed.value, fraction);
  };
}
