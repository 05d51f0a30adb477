/** How many digits of fractional seconds an operand brings to a temporal result. */
import { MAX_FRACTION } from '../../values/temporal.js';
import { parseDateTime, parseTime } from '../../values/temporal-parse.js';
import { hasMembers, isString, scaleOf } from '../../values/type-facts.js';
import type { Binding } from '../definition.js';
import type { Expr } from '../expr.js';

/** Text that is not known until the statement runs may have all six. */
export function fractionOf(operand: Expr, binding: Binding): number {
  const { type } = operand;
  const value = type.kind === 'text' || type.kind === 'binary' ? binding.valueOf(operand) : undefined;
  const known = Buffer.isBuffer(value) ? value.toString('latin1') : value;
  if (typeof known === 'string') return (parseDateTime(known) ?? parseTime(known))?.fraction ?? MAX_FRACTION;
  return isString(type) && !hasMembers(type) ? MAX_FRACTION : Math.min(scaleOf(type), MAX_FRACTION);
}
