/** Turns a declared type into a `SqlType`, and checks its numbers. */
import { charCount, trimTrailingSpaces } from '../../shared/collation/characters.js';
import { getCollation } from '../../shared/collation/index.js';
import { type Diagnostics, errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { unreachable } from '../../shared/runtime/assert.js';
import { MAX_PRECISION, MAX_SCALE } from '../../shared/values/decimal.js';
import {
  bitType,
  decimalType,
  integerType,
  LOB_BYTES,
  type LobForm,
  lobBinary,
  lobText,
  temporalType,
  UUID,
  vectorType,
  YEAR,
} from '../../shared/values/type-facts.js';
import type { SqlType, StringForm } from '../../shared/values/types.js';
import type { ColumnDef } from '../catalog/index.js';
import type { ColumnDefinition } from '../parser/index.js';
import { resolveCollation } from './collations.js';

const MAX_DISPLAY_WIDTH = 255;
const MAX_FLOAT_SCALE = 30;
const FLOAT_BITS = 24;
const DOUBLE_BITS = 53;
const DEFAULT_PRECISION = 10;
const MAX_FRACTION = 6;
const MAX_FIXED_CHARS = 255;
const MAX_VARYING_BYTES = 65_532;
const MAX_BITS = 64;
const MAX_MEMBERS = 65_535;
const MAX_MEMBER_CHARS = 255;

interface TypeContext extends Diagnostics {
  readonly settings: { readonly strict: boolean };
}

interface Digits {
  readonly precision: number | undefined;
  readonly scale: number | undefined;
  readonly unsigned: boolean;
}

export function columnType(column: ColumnDefinition, tableCollation: string, context: TypeContext): SqlType {
  const { name, type } = column;
  const collation = resolveCollation(column, type.kind === 'binary' ? 'binary' : tableCollation);
  switch (type.kind) {
    case 'integer':
      if ((type.width ?? 0) > MAX_DISPLAY_WIDTH) throw errors.widthOutOfRange(name, MAX_DISPLAY_WIDTH);
      return {
        ...integerType(type.bytes, type.unsigned, type.width || undefined),
        ...(type.zerofill && { variant: 'zerofill' }),
      };
    case 'bit':
      if ((type.width ?? 0) > MAX_BITS) throw errors.widthOutOfRange(name, MAX_BITS);
      return bitType(type.width || 1);
    case 'year':
      return year(type.width, context);
    case 'uuid':
      return UUID;
    case 'decimal':
      return decimal(name, type);
    case 'float':
    case 'double':
      return floating(name, type.kind, type);
    case 'text':
    case 'binary':
      if (type.json) return { ...lobText('long', collation), json: true };
      return string(name, type.form, type.length, collation, context);
    case 'enum':
    case 'set':
      return listed(name, type.kind, type.members, collation, context);
    case 'date':
    case 'time':
    case 'datetime':
    case 'timestamp':
      if (type.fraction > MAX_FRACTION) throw errors.precisionTooBig(name, MAX_FRACTION);
      return temporalType(type.kind, type.fraction);
    case 'vector':
      if (type.dimensions === 0) throw errors.wrongColumnSpecifier(name);
      if (type.dimensions > limits.vectorDimensions) throw errors.columnTooLong(name, limits.vectorDimensions);
      return vectorType(type.dimensions);
    default:
      return unreachable(type);
  }
}

function year(width: number | undefined, context: TypeContext): SqlType {
  if (width === 2) throw errors.notSupported('YEAR(2)');
  if (width !== undefined && width !== YEAR.width) context.warn(errors.deprecated(`YEAR(${width})`, 'YEAR(4)'));
  return YEAR;
}

/** For CONVERT TO CHARACTER SET. A TEXT grows if it must, so as to hold as many characters as before. */
export function convertedType({ name, type }: ColumnDef, collation: string, context: TypeContext): SqlType {
  if ('members' in type) return listed(name, type.kind, type.members, collation, context);
  if (type.kind !== 'text') return type;
  const isLob = type.form !== 'fixed' && type.form !== 'varying';
  const chars = isLob ? Math.floor(type.length / getCollation(type.collation).charset.maxBytes) : type.length;
  const converted = string(name, type.form, chars, collation, context);
  if (converted.kind !== 'text') return converted;
  return isLob && converted.length < type.length ? { ...type, collation } : { ...type, ...converted };
}

function decimal(name: string, { precision = 0, scale = 0, unsigned }: Digits): SqlType {
  if (scale > MAX_SCALE) throw errors.scaleTooBig(name, MAX_SCALE);
  if (precision > MAX_PRECISION) throw errors.precisionTooBig(name, MAX_PRECISION);
  if (scale > precision) throw errors.scaleAbovePrecision(name);
  return decimalType(precision || DEFAULT_PRECISION, scale, unsigned);
}

/** A precision without a scale counts bits, and only chooses between FLOAT and DOUBLE. */
function floating(name: string, kind: 'float' | 'double', { precision, scale, unsigned }: Digits): SqlType {
  if (precision === undefined || (precision === 0 && scale === 0)) return { kind, unsigned };
  if (scale === undefined) {
    if (precision > DOUBLE_BITS) throw errors.wrongColumnSpecifier(name);
    return { kind: precision > FLOAT_BITS ? 'double' : 'float', unsigned };
  }
  if (scale > MAX_FLOAT_SCALE) throw errors.scaleTooBig(name, MAX_FLOAT_SCALE);
  if (precision > MAX_DISPLAY_WIDTH) throw errors.widthOutOfRange(name, MAX_DISPLAY_WIDTH);
  if (scale > precision) throw errors.scaleAbovePrecision(name);
  return { kind, unsigned, fixed: { precision, scale } };
}

function string(
  name: string,
  form: StringForm,
  declared: number | undefined,
  collation: string,
  context: TypeContext,
): SqlType {
  const { maxBytes } = getCollation(collation).charset;
  const lob = (size: LobForm) => (collation === 'binary' ? lobBinary(size) : lobText(size, collation));
  if (form !== 'fixed' && form !== 'varying') {
    if (!declared) return lob(form);
    if (declared > LOB_BYTES.long) throw errors.widthOutOfRange(name, LOB_BYTES.long);
    return lob(smallestLob(declared * maxBytes));
  }
  const length = declared ?? 1;
  const most = form === 'fixed' ? MAX_FIXED_CHARS : Math.floor(MAX_VARYING_BYTES / maxBytes);
  if (length <= most)
    return collation === 'binary' ? { kind: 'binary', form, length } : { kind: 'text', form, length, collation };
  if (form === 'fixed' || context.settings.strict) throw errors.columnTooLong(name, most);
  const [from, to] = collation === 'binary' ? ['VARBINARY', 'BLOB'] : ['VARCHAR', 'TEXT'];
  context.warn(errors.columnConverted(name, from, to), 'Note');
  return lob(smallestLob(length * maxBytes));
}

function smallestLob(bytes: number): LobForm {
  return (['tiny', 'regular', 'medium'] as const).find((form) => bytes <= LOB_BYTES[form]) ?? 'long';
}

function listed(
  name: string,
  kind: 'enum' | 'set',
  declared: readonly string[],
  collationName: string,
  context: TypeContext,
): SqlType {
  if (collationName === 'binary') throw errors.notSupported(`${kind.toUpperCase()} with CHARACTER SET binary`);
  if (kind === 'set') checkSetMembers(name, declared);
  if (declared.length > MAX_MEMBERS) throw errors.definitionTooLarge(name);
  if (declared.some((member) => charCount(member) > MAX_MEMBER_CHARS))
    throw errors.columnTooLong(name, MAX_MEMBER_CHARS);
  const collation = getCollation(collationName);
  const members = declared.map((member) => collation.charset.restrict(trimTrailingSpaces(member)));
  const seen = new Map<string, string>();
  for (const member of members) {
    const key = collation.sortKey(member);
    const earlier = seen.get(key);
    if (earlier === undefined) seen.set(key, member);
    else if (context.settings.strict) throw errors.duplicateMember(name, earlier, kind.toUpperCase());
    else context.warn(errors.duplicateMember(name, earlier, kind.toUpperCase()), 'Note');
  }
  return { kind, members, collation: collationName };
}

function checkSetMembers(name: string, members: readonly string[]): void {
  if (members.length > MAX_BITS) throw errors.tooManySetMembers(name);
  const illegal = members.find((member) => member.includes(','));
  if (illegal !== undefined) throw errors.illegalSetMember(illegal);
}
