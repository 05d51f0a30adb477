/** CAST, CONVERT and COLLATE: the conversions that a statement asks for by name. */

import { type Charset, findCharset, findCollation, getCollation } from '../../../shared/collation/index.js';
import { errors } from '../../../shared/errors/index.js';
import {
  BINARY,
  type BindSettings,
  COERCIBILITY,
  call,
  derivationOf,
  type Expr,
  fixedDouble,
  integerOfWidth,
  isUnsigned,
  maxBytesOf,
  prepareConversion,
  stringType,
  toCollation,
  toSql,
} from '../../../shared/expression/index.js';
import { toPackedBytes } from '../../../shared/expression/typing/collation.js';
import { underDateModes } from '../../../shared/expression/typing/conversion.js';
import { MAX_PRECISION, MAX_SCALE } from '../../../shared/values/decimal.js';
import { MAX_FRACTION } from '../../../shared/values/temporal.js';
import {
  BIGINT,
  DOUBLE,
  decimalType,
  displayChars,
  FLOAT,
  isString,
  temporalType,
  UUID,
  withoutDecimals,
} from '../../../shared/values/type-facts.js';
import type { SqlType } from '../../../shared/values/types.js';
import type { CastTarget } from '../../parser/ast.js';

const DEFAULT_PRECISION = 10;
const MAX_DOUBLE_PRECISION = 255;
const MAX_DOUBLE_SCALE = 30;

const MAX_BIGINT_WIDTH = 21;

function charsetNamed(name: string): Charset {
  const charset = findCharset(name);
  if (!charset) throw errors.unknownCharset(name);
  return charset;
}

function collationIn(charset: Charset, name: string): string {
  const collation = findCollation(name, charset.name);
  if (!collation) throw errors.unknownCollation(name);
  if (collation.charset !== charset) throw errors.collationCharsetMismatch(collation.name, charset.name);
  return collation.name;
}

function checkDigits(operand: Expr, precision: number, scale: number, maxPrecision: number, maxScale: number): void {
  if (precision < scale) throw errors.scaleAbovePrecision('');
  if (precision > maxPrecision) throw errors.precisionTooBig(toSql(operand), maxPrecision);
  if (scale > maxScale) throw errors.scaleTooBig(toSql(operand), maxScale);
}

function castIntegerType(operand: Expr, unsigned: boolean): SqlType {
  const { type } = operand;
  const mayBeNegative = operand.kind === 'constant' ? String(operand.value).includes('-') : !isUnsigned(type);
  const isShort = type.kind !== 'double' && type.kind !== 'float' && !(unsigned && mayBeNegative);
  return integerOfWidth(isShort ? Math.min(displayChars(type), MAX_BIGINT_WIDTH) : BIGINT.width, unsigned);
}

function nonStringType(operand: Expr, { name, length, scale = 0 }: CastTarget): SqlType | undefined {
  switch (name) {
    case 'signed':
    case 'unsigned':
      return castIntegerType(operand, name === 'unsigned');
    case 'decimal': {
      const precision = length || (scale === 0 ? DEFAULT_PRECISION : 0);
      checkDigits(operand, precision, scale, MAX_PRECISION, MAX_SCALE);
      return decimalType(precision, scale);
    }
    case 'double':
      if (length === undefined) return DOUBLE;
      checkDigits(operand, length, scale, MAX_DOUBLE_PRECISION, MAX_DOUBLE_SCALE);
      return fixedDouble(scale, length);
    case 'float':
      return FLOAT;
    case 'date':
    case 'time':
    case 'datetime':
      checkDigits(operand, length ?? 0, 0, MAX_FRACTION, 0);
      return temporalType(name, length);
    case 'uuid':
      return UUID;
    case 'char':
    case 'binary':
      return undefined;
  }
}

function targetCollation({ name, charset, collation }: CastTarget, settings: BindSettings): string {
  if (name === 'binary') return BINARY;
  const named = charset === undefined ? undefined : charsetNamed(charset);
  if (collation === undefined) return named?.defaultCollation ?? settings.collation;
  return collationIn(named ?? getCollation(settings.collation).charset, collation);
}

/** Always a call, so that the planner does not take the result for the bare column. */
function recast(operand: Expr, collation: string): Expr {
  const type = stringType(collation, collation === BINARY ? maxBytesOf(operand.type) : displayChars(operand.type));
  const coercibility = collation === BINARY ? COERCIBILITY.implicit : COERCIBILITY.cast;
  return call('retype', [toCollation(operand, collation)], type, { nullable: true, coercibility });
}

export function bindCast(operand: Expr, target: CastTarget, settings: BindSettings): Expr {
  const plain = nonStringType(operand, target);
  if (plain) {
    if (operand.type.kind === 'uuid' && plain.kind !== 'uuid')
      throw errors.illegalArgumentType('uuid', `cast_as_${target.name}`);
    const isExact = plain.kind === 'integer' || plain.kind === 'decimal';
    const nullable = operand.nullable || !isExact;
    return underDateModes(call('cast', [prepareConversion(operand, plain)], plain, { nullable }), settings);
  }
  const collation = targetCollation(target, settings);
  const whole = recast(collation === BINARY ? toPackedBytes(operand) : operand, collation);
  const { length } = target;
  const type = withoutDecimals(stringType(collation, length ?? displayChars(whole.type)));
  if (length === undefined) return { ...whole, type };
  const details = { coercibility: whole.coercibility };
  if (collation !== BINARY) return call('cast', [whole], type, details);
  return call('cast_to_bytes', [whole], type, { ...details, option: settings.maxPacketBytes });
}

export function bindConvertUsing(operand: Expr, charset: string): Expr {
  return recast(operand, charsetNamed(charset).defaultCollation);
}

export function bindCollate(operand: Expr, name: string, settings: BindSettings): Expr {
  const own = isString(operand.type) ? derivationOf(operand, settings).collation : settings.collation;
  const collation = collationIn(getCollation(own).charset, name);
  const converted = toCollation(operand, collation);
  return call('retype', [converted], converted.type, { nullable: true, coercibility: COERCIBILITY.explicit });
}
