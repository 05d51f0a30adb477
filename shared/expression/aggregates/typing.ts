/** The types of aggregates, and of what they read. */

import { constants } from 'node:buffer';
import { MAX_SCALE } from '../../values/decimal.js';
import { decimalType, integerType, scaleOf, varchar, withoutDecimals } from '../../values/type-facts.js';
import type { BinaryType, SqlType, TextType } from '../../values/types.js';
import { constant } from '../build.js';
import type { BindSettings } from '../context.js';
import type { Binding } from '../definition.js';
import type { Expr } from '../expr.js';
import { doubleOfScale } from '../functions/arithmetic.js';
import { BITS, toWord } from '../functions/bits.js';
import { JSON_COLLATION, toJsonText, toText } from '../functions/json/operands.js';
import { conform, resultDerivation, stringType, toCollation, withoutMembers } from '../typing/collation.js';
import {
  integerDigitsOf,
  integerOfWidth,
  isReal,
  isUnsigned,
  roundedToType,
  toDouble,
  toNumber,
} from '../typing/conversion.js';
import { checkUuidUse } from '../typing/uuid.js';
import type { AggregateCall, AggregateName, Concatenation } from './call.js';

/** The digits that a sum may gain. */
const SUM_DIGITS = 22;
const MAX_VARYING_CHARS = 512;
const COUNT = integerType(8, false, 21);

function sumType(operand: Expr): SqlType {
  const scale = scaleOf(operand.type);
  return isReal(operand.type)
    ? doubleOfScale(scale)
    : decimalType(integerDigitsOf(operand) + scale + SUM_DIGITS, scale);
}

function meanType(operand: Expr, increment: number): SqlType {
  const scale = scaleOf(operand.type) + increment;
  if (isReal(operand.type)) return doubleOfScale(scale);
  return decimalType(integerDigitsOf(operand) + Math.min(scale, MAX_SCALE), scale, isUnsigned(operand.type));
}

export function aggregateCall(
  name: Exclude<AggregateName, 'group_concat'>,
  written: readonly Expr[],
  distinct: boolean,
  settings: BindSettings,
): AggregateCall {
  const args = distinct ? written.map(roundedToType) : written;
  if (name === 'count') return { name, args, distinct, type: COUNT, nullable: false };
  const operand = args[0]!;
  if (name !== 'min' && name !== 'max') checkUuidUse(`${name}(`, args, [toNumber(operand)]);
  const increment = settings.divPrecisionIncrement;
  switch (name) {
    case 'min':
    case 'max': {
      // Unlike ORDER BY, these compare the members of an ENUM or a SET as text.
      const value = withoutMembers(operand);
      const { type: own, coercibility } = value;
      const type =
        own.kind === 'integer' && !own.variant && value.kind !== 'column'
          ? integerOfWidth(own.width, own.unsigned)
          : own;
      return { name, args: [value], distinct: false, type, nullable: true, coercibility };
    }
    case 'bit_and':
    case 'bit_or':
    case 'bit_xor':
      return { name, args: [toWord(operand)], distinct, type: BITS, nullable: false };
    case 'sum':
    case 'avg': {
      const value = toNumber(operand);
      const type = name === 'sum' ? sumType(value) : meanType(value, increment);
      return { name, args: [value], distinct, type, nullable: true, option: increment };
    }
    default: {
      const type = doubleOfScale(scaleOf(toNumber(operand).type) + increment);
      return { name, args: [toDouble(operand)], distinct, type, nullable: true };
    }
  }
}

function concatenatedType(collation: string, length: number): TextType | BinaryType {
  const type = withoutDecimals(stringType(collation, length));
  return length > MAX_VARYING_CHARS ? { ...type, announcedAsBlob: true } : type;
}

export function groupConcatCall(
  parts: readonly Expr[],
  sortKeys: readonly Expr[],
  distinct: boolean,
  concatenation: Concatenation,
  settings: BindSettings,
): AggregateCall {
  const name = 'group_concat';
  const winner = resultDerivation(parts, name, settings);
  const maxBytes = Math.min(settings.groupConcatMaxBytes, settings.maxPacketBytes, constants.MAX_STRING_LENGTH);
  return {
    name,
    args: [...parts.map((part) => conform(part, winner, name, settings)), ...sortKeys.map(roundedToType)],
    distinct,
    type: concatenatedType(winner.collation, maxBytes),
    nullable: true,
    coercibility: winner.coercibility,
    option: maxBytes,
    concatenation,
  };
}

/** JSON_ARRAYAGG of one value, or JSON_OBJECTAGG of a key and a value. A row whose key is NULL is left out. */
export function jsonAggregateCall(
  written: readonly Expr[],
  sortKeys: readonly Expr[],
  distinct: boolean,
  concatenation: Concatenation,
  binding: Binding,
): AggregateCall {
  const { settings } = binding;
  const isObject = written.length > 1;
  const key = isObject ? [binding.call('json_quote', [toText(written[0]!, settings)]), constant(':', varchar(1))] : [];
  const parts = [...key, toJsonText(written.at(-1)!, settings)].map((part) => toCollation(part, JSON_COLLATION));
  const punctuation = isObject ? ({ separator: ', ', brackets: '{}' } as const) : ({ brackets: '[]' } as const);
  const joined = groupConcatCall(parts, sortKeys, distinct, { ...concatenation, ...punctuation }, settings);
  const type = concatenatedType(JSON_COLLATION, joined.option! + (isObject ? 0 : '[]'.length)) as TextType;
  return { ...joined, type: { ...type, json: true } };
}
