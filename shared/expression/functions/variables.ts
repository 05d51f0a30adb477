/** Reading and assigning variables. The `option` of each call is the variable's name. */
import { converter } from '../../values/convert.js';
import { MAX_PRECISION } from '../../values/decimal.js';
import { BIGINT, BIGINT_UNSIGNED, DOUBLE, decimalType, LONGBLOB, lobText, sameType } from '../../values/type-facts.js';
import type { SqlType } from '../../values/types.js';
import { COERCIBILITY, call } from '../build.js';
import type { BindSettings, VariableScope } from '../context.js';
import { type Implementation, sessionOf } from '../definition.js';
import type { Expr } from '../expr.js';
import { BINARY, derivationOf } from '../typing/collation.js';
import { convert, isReal } from '../typing/conversion.js';

/** A user variable keeps a number or a string, in the widest type of its kind. */
function storedType(value: Expr, settings: BindSettings): SqlType {
  const { type } = value;
  if (type.kind === 'integer') return type.unsigned ? BIGINT_UNSIGNED : BIGINT;
  if (type.kind === 'decimal') return decimalType(MAX_PRECISION, type.scale);
  if (isReal(type)) return DOUBLE;
  const { collation } = derivationOf(value, settings);
  return collation === BINARY ? LONGBLOB : lobText('long', collation);
}

/** What `SET @name = value` stores. */
export function forUserVariable(value: Expr, settings: BindSettings): Expr {
  return convert(value, storedType(value, settings));
}

/** `type` is undefined if it was never set. It is `changing` if the same statement may assign it. */
export function readUserVariable(name: string, type: SqlType | undefined, changing: boolean): Expr {
  const trait = changing ? 'volatile' : 'session';
  return call('@', [], type ?? LONGBLOB, { nullable: true, coercibility: COERCIBILITY.uservar, option: name, trait });
}

export function assignUserVariable(name: string, value: Expr, settings: BindSettings): Expr {
  const stored = forUserVariable(value, settings);
  return call(':=', [stored], stored.type, { coercibility: COERCIBILITY.uservar, option: name, trait: 'volatile' });
}

export function readSystemVariable(name: string, scope: VariableScope, type: SqlType): Expr {
  const option = scope ? `${scope}.${name}` : name;
  return call('@@', [], type, { nullable: true, coercibility: COERCIBILITY.sysconst, option, trait: 'session' });
}

export const variableAccess: Readonly<Record<string, Implementation>> = {
  '@':
    ({ option, type }) =>
    (_row, context) => {
      const stored = sessionOf(context).userVariable(option as string);
      if (!stored) return null;
      return sameType(stored.type, type) ? stored.value : converter(stored.type, type)(stored.value, context);
    },
  ':=':
    ({ option, type }, [operand]) =>
    (row, context) => {
      const value = operand!(row, context);
      sessionOf(context).setUserVariable(option as string, { type, value });
      return value;
    },
  '@@': ({ option }) => {
    const [, scope, name] = /^(?:(global|session)\.)?(.*)$/s.exec(option as string)!;
    return (_row, context) => sessionOf(context).systemVariable(name!, scope as VariableScope);
  },
};
