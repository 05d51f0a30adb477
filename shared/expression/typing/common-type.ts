/** The one type that holds any of several values, for the results of CASE, COALESCE and the like. */

import { MAX_FRACTION } from '../../values/temporal.js';
import {
  bitType,
  DOUBLE,
  decimalType,
  displayChars,
  FLOAT,
  integerType,
  isJson,
  isNumeric,
  isTemporal,
  sameType,
  scaleOf,
  temporalType,
  UUID,
  variantOf,
  YEAR,
} from '../../values/type-facts.js';
import type { IntegerType, SqlType, TemporalType } from '../../values/types.js';
import { COERCIBILITY } from '../build.js';
import type { BindSettings } from '../context.js';
import type { Expr } from '../expr.js';
import { BINARY, conform, maxBytesOf, resultDerivation, stringType } from './collation.js';
import { convert, fixedDouble, integerDigitsOf, isReal, isUnsigned, toNumber } from './conversion.js';
import { checkUuidMix } from './uuid.js';

export interface Unified {
  /** Each converted to `type`. */
  readonly args: readonly Expr[];
  readonly type: SqlType;
  readonly coercibility?: number;
}

/** Unlike `Math.max(...list)`, this takes a list of any length. */
export function largest<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((most, item) => Math.max(most, measure(item)), 0);
}

/** `operands` are all numeric. */
function commonNumber(operands: readonly Expr[]): SqlType {
  const types = operands.map((operand) => operand.type);
  const unsigned = types.every(isUnsigned);
  const scale = largest(types, scaleOf);
  if (types.some(isReal)) {
    const fitsFloat = types.every((type) => type.kind === 'float' || (type.kind === 'integer' && type.bytes < 4));
    const real = fitsFloat ? FLOAT : DOUBLE;
    if (types.some((type) => isReal(type) && !type.fixed)) return real;
    return {
      ...fixedDouble(scale, largest(types, (type) => displayChars(type) - scaleOf(type)) + scale),
      kind: real.kind,
    };
  }
  if (types.every((type) => type.kind === 'integer') && unsigned === types.some(isUnsigned)) {
    const bytes = largest(types, (type) => type.bytes) as IntegerType['bytes'];
    return integerType(bytes, unsigned, largest(types, displayChars));
  }
  return decimalType(largest(operands, integerDigitsOf) + scale, scale, unsigned);
}

export function commonTemporal(types: readonly TemporalType[]): TemporalType {
  const { kind } = types[0]!;
  const fraction = Math.min(MAX_FRACTION, largest(types, scaleOf));
  return temporalType(types.every((type) => type.kind === kind) ? kind : 'datetime', fraction);
}

export function unify(operands: readonly Expr[], operation: string, settings: BindSettings): Unified {
  const typed = operands.filter((operand) => operand.type.kind !== 'null');
  const types = typed.map((operand) => operand.type);
  const all = (type: SqlType): Unified => ({ args: operands.map((operand) => convert(operand, type)), type });
  const [first] = types;
  if (!first) {
    return { ...all({ kind: 'binary', form: 'fixed', length: 0 }), coercibility: COERCIBILITY.ignorable };
  }
  if (types.some((type) => type.kind === 'uuid')) {
    checkUuidMix(typed, operation);
    return all(UUID);
  }
  if (types.every((type) => variantOf(type) === 'year')) return all(YEAR);
  if (types.every((type) => variantOf(type) === 'bit')) return all(bitType(largest(types, displayChars)));
  if (types.every(isNumeric))
    return all(commonNumber(typed.map((operand) => (variantOf(operand.type) ? toNumber(operand) : operand))));
  if (types.every(isTemporal)) return all(commonTemporal(types));
  if (first.kind === 'vector' && types.every((type) => sameType(type, first))) return all(first);

  const winner = resultDerivation(operands, operation, settings);
  const type = stringType(winner.collation, largest(types, winner.collation === BINARY ? maxBytesOf : displayChars));
  return {
    args: operands.map((operand) => conform(operand, winner, operation, settings)),
    type: type.kind === 'text' && types.every(isJson) ? { ...type, json: true } : type,
    coercibility: winner.coercibility,
  };
}
