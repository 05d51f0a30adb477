/** PAD_CHAR_TO_FULL_LENGTH in `sql_mode`. A CHAR is always stored without its trailing spaces, and padded when named. */
import { getCollation } from '../../collation/index.js';
import { call, isCall } from '../build.js';
import type { BindSettings } from '../context.js';
import type { Expr } from '../expr.js';

/** What a statement sees of a column. */
export function paddedIfAsked(column: Expr, { sqlMode }: BindSettings): Expr {
  const { type, coercibility } = column;
  if (column.kind !== 'column' || type.kind !== 'text' || type.form !== 'fixed') return column;
  return sqlMode.has('PAD_CHAR_TO_FULL_LENGTH') ? call('padded', [column], type, { coercibility }) : column;
}

export function withoutPadding(expr: Expr): Expr {
  return isCall(expr, 'padded') ? expr.args[0]! : expr;
}

/** Leaves the column bare, for an index to find, if a comparison under `collation` could not tell the difference. */
export function withoutIdlePadding(operand: Expr, collation: string): Expr {
  return getCollation(collation).padSpace ? withoutPadding(operand) : operand;
}
