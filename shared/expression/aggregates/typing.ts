/** The types of aggregates, and of what they read. */

import { constants } from 'node:buffer';
import { MAX_SCALE } from '../../values/decimal.js';
import { decimalType, hasMembers, integerType, scaleOf } from '../../values/type-facts.js';
import type { SqlType } from '../../values/types.js';
import type { BindSettings } from '../context.js';
import type { Expr } from '../expr.js';
import { doubleOfScale } from '../functions/arithmetic.js';
import { BITS, toBits } from '../functions/bits.js';
import { conform, resultDerivation, stringType, toOwnString } from '../typing/collation.js';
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
  const increment = settings.divPrecisionIncrement;
  switch (name) {
    case 'min':
    case 'max': {
      // Unlike ORDER BY, these compare the members of an ENUM or a SET as text.
      const value = hasMembers(operand.type) ? toOwnString(operand, settings) : operand;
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
      return { name, args: [toBits(operand)], distinct, type: BITS, nullable: false };
    case 'sum':
    case 'avg': {
      const value = toNumber(operand);
      checkUuidUse(`${name}(`, args, [value]);
      const type = name === 'sum' ? sumType(value) : meanType(value, increment);
      return { name, args: [value], distinct, type, nullable: true, option: increment };
    }
    default: {
      const type = doubleOfScale(scaleOf(toNumber(operand).type) + increment);
      return { name, args: [toDouble(operand)], distinct, type, nullable: true };
    }
  }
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
    type: stringType(winner.collation, maxBytes),
    nullable: true,
    coercibility: winner.coercibility,
    option: maxBytes,
    concatenation,
  };
}
