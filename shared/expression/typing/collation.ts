/** Which collation wins when strings meet, as in `name = 'x'` or `CONCAT(a, b)`. */

import { type Collation, getCollation } from '../../collation/index.js';
import { errors, type SqlError } from '../../errors/index.js';
import {
  binaryOfLength,
  collationOf,
  displayChars,
  hasMembers,
  isString,
  textOfLength,
  variantOf,
  withoutDecimals,
} from '../../values/type-facts.js';
import type { BinaryType, SqlType, TextType } from '../../values/types.js';
import { UUID_BYTES } from '../../values/uuid.js';
import { COERCIBILITY, call } from '../build.js';
import type { BindSettings } from '../context.js';
import type { Expr } from '../expr.js';
import { isRowIndependent } from '../traits.js';
import { convert } from './conversion.js';

export const BINARY = 'binary';
/** The collation of names that the server itself supplies. */
export const SYSTEM_COLLATION = 'utf8mb3_general_ci';

export interface Derivation {
  /** `binary` for bytes. */
  readonly collation: string;
  readonly coercibility: number;
}

export function derivationOf(expr: Expr, settings: BindSettings): Derivation {
  const { type } = expr;
  if (type.kind === 'null') return { collation: BINARY, coercibility: COERCIBILITY.ignorable };
  if (variantOf(type) === 'bit') return { collation: BINARY, coercibility: COERCIBILITY.implicit };
  if (!isString(type)) return { collation: settings.collation, coercibility: COERCIBILITY.numeric };
  return { collation: collationOf(type) ?? BINARY, coercibility: expr.coercibility ?? COERCIBILITY.implicit };
}

/** Whether every character of `narrow` has a place in `wide`. */
function covers(wide: Collation, narrow: Collation): boolean {
  const isUnicode = wide.charset.name.startsWith('utf8');
  return narrow.charset.name === 'ascii' || (isUnicode && wide.charset.maxBytes > narrow.charset.maxBytes);
}

/** Undefined if they do not mix. `firm` has the lower coercibility, or the same. */
function mergeOrdered(firm: Derivation, loose: Derivation): Derivation | undefined {
  if (firm.collation === loose.collation) return firm;
  const isTie = firm.coercibility === loose.coercibility;
  if (isTie && loose.collation === BINARY) return loose;
  if (firm.collation === BINARY || loose.collation === BINARY) return firm;

  const first = getCollation(firm.collation);
  const second = getCollation(loose.collation);
  if (first.charset !== second.charset) {
    if (covers(first, second)) return firm;
    if (isTie) return covers(second, first) ? loose : undefined;
    return first.charset.name.startsWith('utf8') || loose.coercibility >= COERCIBILITY.sysconst ? firm : undefined;
  }
  if (!isTie) return firm;
  if (firm.coercibility === COERCIBILITY.explicit || (first.isBinary && second.isBinary)) return undefined;
  if (first.isBinary || second.isBinary) return first.isBinary ? firm : loose;
  return { collation: first.charset.binaryCollation, coercibility: COERCIBILITY.none };
}

function describe({ collation, coercibility }: Derivation): string {
  return `(${collation},${Object.keys(COERCIBILITY)[coercibility]!.toUpperCase()})`;
}

export function illegalMix(operands: readonly Derivation[], operation: string): SqlError {
  if (operands.length > 3) return errors.illegalMixOfMany(operation);
  const described = operands.map(describe);
  if (operands.length === 3) return errors.illegalMixOfThree(described.join(', '), operation);
  return errors.illegalMixOfTwo(described[0]!, described.at(-1)!, operation);
}

/** The collation of a string made from `operands`. */
export function resultDerivation(operands: readonly Expr[], operation: string, settings: BindSettings): Derivation {
  const derivations = operands.map((operand) => derivationOf(operand, settings));
  const merged = derivations.reduce((a, b) => {
    const winner = a.coercibility <= b.coercibility ? mergeOrdered(a, b) : mergeOrdered(b, a);
    if (!winner) throw illegalMix(derivations, operation);
    return winner;
  });
  return merged.coercibility === COERCIBILITY.numeric ? { ...merged, coercibility: COERCIBILITY.coercible } : merged;
}

/** The collation under which `operands` are compared, which must not be a mere compromise. */
export function comparisonDerivation(operands: readonly Expr[], operation: string, settings: BindSettings): Derivation {
  const merged = resultDerivation(operands, operation, settings);
  if (merged.coercibility !== COERCIBILITY.none || operands.length === 1) return merged;
  throw illegalMix(
    operands.map((operand) => derivationOf(operand, settings)),
    operation,
  );
}

/** A result of up to `length` characters, or bytes if it is binary. */
export function stringType(collation: string, length: number): TextType | BinaryType {
  return collation === BINARY ? binaryOfLength(length) : textOfLength(length, collation);
}

/** The most bytes in the text of a value. */
export function maxBytesOf(type: SqlType): number {
  return displayChars(type) * getCollation(collationOf(type) ?? BINARY).charset.maxBytes;
}

/** Converts to text of a collation, or to bytes. Characters that do not fit become `?`. */
export function toCollation(expr: Expr, collation: string): Expr {
  const { type } = expr;
  if (collation !== BINARY) {
    return type.kind === 'text' && type.collation === collation
      ? expr
      : convert(expr, textOfLength(displayChars(type), collation));
  }
  return type.kind === 'binary' || type.kind === 'vector' ? expr : convert(expr, binaryOfLength(maxBytesOf(type)));
}

/** Converts to bytes. A UUID gives its 16, where `toCollation` gives those of its text. */
export function toPackedBytes(expr: Expr): Expr {
  if (expr.type.kind !== 'uuid') return toCollation(expr, BINARY);
  return call('uuid_bytes', [expr], { kind: 'binary', form: 'fixed', length: UUID_BYTES });
}

/** Converts to a string, in whatever collation comes with the value. */
export function toOwnString(expr: Expr, settings: BindSettings): Expr {
  return toCollation(expr, derivationOf(expr, settings).collation);
}

/** An ENUM or a SET that passes through a function comes out as its text, and no longer has a number. */
export function withoutMembers(expr: Expr): Expr {
  const { type } = expr;
  return hasMembers(type) ? convert(expr, withoutDecimals(textOfLength(displayChars(type), type.collation))) : expr;
}

/** Gives an operand the collation that won. Losing a character to it would change the answer, so that is an error. */
export function conform(expr: Expr, winner: Derivation, operation: string, settings: BindSettings): Expr {
  const own = derivationOf(expr, settings).collation;
  if (isString(expr.type) && winner.collation !== BINARY) {
    const target = getCollation(winner.collation);
    const source = getCollation(own);
    // Only bytes that the statement itself holds must be valid text. Those of a row are converted with a warning.
    if (own === BINARY ? isRowIndependent(expr) : target.charset !== source.charset && !covers(target, source)) {
      const type = textOfLength(displayChars(expr.type), winner.collation);
      return call('recode', [toOwnString(expr, settings)], type, {
        coercibility: winner.coercibility,
        option: operation,
      });
    }
  }
  return toCollation(expr, winner.collation);
}
