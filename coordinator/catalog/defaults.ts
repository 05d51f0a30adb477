import { type Expression, literal, parseExpression } from '../parser/index.js';
import type { ColumnDef } from './schema.js';

const parsed = new WeakMap<ColumnDef, Expression>();

/**
 * The column's default, which is a literal if it is constant. Undefined means NULL for a column that allows it, and
 * no default for any other.
 */
export function defaultOf(column: ColumnDef): Expression | undefined {
  if (column.defaultSql === undefined) return undefined;
  let value = parsed.get(column);
  if (!value) {
    value = parseExpression(column.defaultSql);
    if (value.kind === 'literal' && column.type.kind === 'timestamp') value = literal(column.type, value.value);
    parsed.set(column, value);
  }
  return value;
}
