/** A UUID mixes with strings. It is not a number or a date. */
import { errors } from '../../errors/index.js';
import { isNumeric, isTemporal, typeName } from '../../values/type-facts.js';
import type { SqlType } from '../../values/types.js';
import type { Expr } from '../expr.js';

/** These ask only whether it is nil. */
const TESTS = new Set(['if', 'case', 'is_true', 'is_false']);
const ARITHMETIC = new Set(['+', '-', '*', '/', '%']);

function isUuid({ type }: Expr): boolean {
  return type.kind === 'uuid';
}

function isQuantity(type: SqlType): boolean {
  return isNumeric(type) || isTemporal(type);
}

/** For operands that are compared with a UUID, or share a result with one. */
export function checkUuidMix(operands: readonly Expr[], operation: string): void {
  const pair = [operands.findIndex(isUuid), operands.findIndex(({ type }) => isQuantity(type))];
  if (pair.includes(-1)) return;
  const [first, second] = pair.sort((a, b) => a - b).map((position) => typeName(operands[position]!.type));
  throw errors.illegalArgumentTypes(first!, second!, operation);
}

function isMadeQuantity(arg: Expr): boolean {
  if (arg.kind !== 'call') return false;
  if (arg.name === 'bits_of') return isMadeQuantity(arg.args[0]!);
  return arg.name === 'convert' && isQuantity(arg.type) && isUuid(arg.args[0]!);
}

/** Refuses a call that has made a number or a date of a UUID. */
export function checkUuidUse(operation: string, written: readonly Expr[], converted: readonly Expr[]): void {
  if (!written.some(isUuid) || TESTS.has(operation)) return;
  if (!converted.some(isMadeQuantity)) return;
  if (ARITHMETIC.has(operation)) checkUuidMix(written, operation);
  throw errors.illegalArgumentType('uuid', operation);
}
