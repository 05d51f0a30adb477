/** Between SQL values and JSON text: the conversions that the binder adds around the operands of JSON functions. */
import { leafText, numeralOf } from '../../../json/document.js';
import { quote } from '../../../json/scanner.js';
import { collationOf, displayChars, isJson, isNumeric, textOfLength } from '../../../values/type-facts.js';
import { COERCIBILITY, call } from '../../build.js';
import type { BindSettings } from '../../context.js';
import { type Implementation, unary } from '../../definition.js';
import type { Expr } from '../../expr.js';
import { BINARY, type Derivation, derivationOf, resultDerivation, toCollation } from '../../typing/collation.js';
import { toNumber } from '../../typing/conversion.js';

export const JSON_COLLATION = 'utf8mb4_bin';

/** Bytes are read as UTF-8. */
export function toText(operand: Expr, settings: BindSettings): Expr {
  const { collation } = derivationOf(operand, settings);
  return toCollation(operand, collation === BINARY ? JSON_COLLATION : collation);
}

/** The collation of JSON that is made from `operands`. It is never binary. */
export function textCollation(operands: readonly Expr[], operation: string, settings: BindSettings): Derivation {
  const texts = operands.filter(({ type }) => collationOf(type) !== undefined);
  if (texts.length > 0) return resultDerivation(texts, operation, settings);
  const collation = settings.collation === BINARY ? JSON_COLLATION : settings.collation;
  return { collation, coercibility: COERCIBILITY.coercible };
}

/** Writes any value as JSON, and NULL as `null`. */
export function toJsonText(operand: Expr, settings: BindSettings): Expr {
  const { type } = operand;
  const isTruth = type.kind === 'integer' && type.truth && operand.kind !== 'column';
  const option = isTruth ? 'truth' : isNumeric(type) || isJson(type) ? 'verbatim' : 'string';
  const text = toText(isNumeric(type) ? toNumber(operand) : operand, settings);
  const chars = Math.max('false'.length, displayChars(type) * (option === 'string' ? 2 : 1) + '""'.length);
  return call('json_text', [text], textOfLength(chars, collationOf(text.type)), { nullable: false, option });
}

const WRITERS: Readonly<Record<string, (text: string) => string>> = {
  truth: (text) => String(text !== '0'),
  verbatim: (text) => text,
  string: quote,
};

export const jsonConversions: Readonly<Record<string, Implementation>> = {
  json_text({ option }, [operand]) {
    const write = WRITERS[option as string]!;
    return (row, context) => {
      const text = operand!(row, context);
      return text === null ? 'null' : write(text as string);
    };
  },
  json_numeral: (_call, args) => unary(args, numeralOf),
  json_unquoted: (_call, args) => unary(args, leafText),
};
