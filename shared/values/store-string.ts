/** Assignment to text, binary, ENUM and VECTOR columns. */
import { takeChars, trimTrailingSpaces } from '../collation/characters.js';
import { type Charset, getCollation } from '../collation/index.js';
import { printable, printableBytes } from './format.js';
import { formatDouble, formatDoubleWithin, isBlank, MAX_FLOAT } from './numbers.js';
import {
  bytesReader,
  doubleReader,
  memberReader,
  packedReader,
  printsAsBytes,
  type Reader,
  textReader,
} from './reading.js';
import type { Assignment, StoreContext, StoreReport } from './store-report.js';
import {
  BYTES_PER_DIMENSION,
  collationOf,
  implicitDefault,
  isNumeric,
  isString,
  LOB_BYTES,
  typeName,
} from './type-facts.js';
import type { BinaryType, EnumType, SqlType, TextType, VectorType } from './types.js';

/** How many bytes are quoted from where a string goes wrong. */
const QUOTED_BYTES = 6;
const POSITION = /^\s*\+?\d+$/;
const MAX_POSITION_CHARS = 5;
const READABLE = /^[ -~]*$/;
const BRACKETED = /^ *\[.*\] *$/;

function capacityOf({ form, length }: TextType | BinaryType): number {
  return form === 'fixed' || form === 'varying' ? length : LOB_BYTES[form];
}

/** A double gives up digits to fit a column, where any other value would be cut short. */
function fittedTextReader(from: SqlType, width: number): Reader<string> {
  if (from.kind !== 'double' || from.fixed) return textReader(from);
  return (value) => formatDoubleWithin(value as number, width) ?? formatDouble(value as number);
}

function quoteFrom(bytes: Buffer): string {
  return printableBytes(bytes.subarray(0, QUOTED_BYTES)) + (bytes.length > QUOTED_BYTES ? '...' : '');
}

/** Cuts text to a column's size: CHAR and VARCHAR count characters, and TEXT bytes. */
function cutter(to: TextType, charset: Charset): (text: string) => string {
  const capacity = capacityOf(to);
  if (to.form === 'fixed' || to.form === 'varying') return (text) => takeChars(text, capacity);
  return (text) => {
    if (text.length * charset.maxBytes <= capacity || charset.byteLength(text) <= capacity) return text;
    const bytes = charset.encode(text).subarray(0, capacity);
    return charset.decode(bytes.subarray(0, charset.validBytes(bytes)));
  };
}

export function storeText(from: SqlType, to: TextType, report: StoreReport): Assignment {
  const { charset } = getCollation(to.collation);
  const cut = cutter(to, charset);
  const isFixed = to.form === 'fixed';
  const finish = (kept: string): string => (isFixed ? trimTrailingSpaces(kept) : kept);
  const checkCut = (text: string, kept: string, context: StoreContext): void => {
    if (kept.length === text.length) return;
    if (!isBlank(text.slice(kept.length))) report.tooLong(context);
    else if (!isFixed) report.note(context);
  };

  if (printsAsBytes(from)) {
    const readBytes = bytesReader(from);
    return (value, context) => {
      const bytes = readBytes(value);
      const text = charset.decode(bytes);
      const kept = cut(text);
      const valid = charset.validBytes(bytes);
      if (valid < bytes.length && valid < charset.byteLength(kept)) {
        report.incorrect(context, 'string', quoteFrom(bytes.subarray(valid)));
      } else {
        checkCut(text, kept, context);
      }
      return finish(kept);
    };
  }

  const read = fittedTextReader(from, capacityOf(to));
  const source = getCollation(collationOf(from) ?? to.collation).charset;
  return (value, context) => {
    const original = read(value);
    const wrongAt = source === charset ? -1 : charset.firstUnholdable(original);
    const text = wrongAt < 0 ? original : charset.restrict(original);
    const kept = cut(text);
    if (wrongAt >= 0 && wrongAt < kept.length) {
      report.incorrect(
        context,
        'string',
        quoteFrom(source.encode(takeChars(original.slice(wrongAt), QUOTED_BYTES + 1))),
      );
    } else {
      checkCut(text, kept, context);
    }
    return finish(kept);
  };
}

export function storeBinary(from: SqlType, to: BinaryType, report: StoreReport): Assignment {
  const capacity = capacityOf(to);
  const text = fittedTextReader(from, capacity);
  const read: Reader<Buffer> = from.kind === 'double' ? (value) => Buffer.from(text(value)) : packedReader(from);
  return (value, context) => {
    const bytes = read(value);
    if (bytes.length > capacity) {
      report.tooLong(context);
      return bytes.subarray(0, capacity);
    }
    // Given a length, `concat` pads with zeros.
    return to.form === 'fixed' && bytes.length < capacity ? Buffer.concat([bytes], capacity) : bytes;
  };
}

/** A number is a position. So is a string of digits that names no member. */
function positionReader(from: SqlType, to: EnumType): Reader<number> {
  if (isNumeric(from)) {
    const number = doubleReader(from);
    return (value) => Math.trunc(number(value));
  }
  const member = memberReader(from, to);
  const read = textReader(from);
  return (value) => {
    const position = member(value);
    if (position > 0) return position;
    const text = trimTrailingSpaces(read(value));
    return text.length <= MAX_POSITION_CHARS && POSITION.test(text) ? Number(text) : 0;
  };
}

export function storeEnum(from: SqlType, to: EnumType, report: StoreReport): Assignment {
  const read = positionReader(from, to);
  return (value, context) => {
    // The error member, once stored, may be copied.
    if (from.kind === 'enum' && value === 0) return 0;
    const position = read(value);
    if (position >= 1 && position <= to.members.length) return position;
    report.truncated(context);
    return 0;
  };
}

/** Whether the squared length of a packed vector is a finite float32, so that distances to it can be computed. */
export function hasFiniteLength(vector: Buffer): boolean {
  const view = new DataView(vector.buffer, vector.byteOffset, vector.length);
  let sum = 0;
  for (let at = 0, end = vector.length; at < end; at += BYTES_PER_DIMENSION) {
    const coordinate = view.getFloat32(at, true);
    sum += coordinate * coordinate;
  }
  return sum <= MAX_FLOAT;
}

/**
 * Some drivers send a vector's bytes in a plain string literal, so text is taken for its bytes. Readable text is not:
 * `'[10, 20, 30]'` has the length of three floats only by chance. But the bytes of a short vector in an old client's dump
 * may all be letters, so where the alternative is zeros and not an error, only text in brackets is turned away.
 */
export function storeVector(from: SqlType, to: VectorType, report: StoreReport): Assignment {
  const read = bytesReader(from);
  const byteLength = to.dimensions * BYTES_PER_DIMENSION;
  const isCastable = isString(from);
  return (value, context) => {
    const bytes = read(value);
    const isText = typeof value === 'string' && READABLE.test(value) && (context.strict || BRACKETED.test(value));
    const isPacked = isCastable && !isText;
    if (isPacked && bytes.length === byteLength && hasFiniteLength(bytes)) return bytes;
    if (!isCastable) report.cannotCast(context, typeName(from), typeName(to));
    report.wrongValue(context, 'vector', printable(value, from));
    return implicitDefault(to);
  };
}
