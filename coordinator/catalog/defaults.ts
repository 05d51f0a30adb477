import { type Expression, literal, parseExpression } from '../parser/index.js';
import type { ColumnDef } from './schema.js';

type Defaulted = Pick<ColumnDef, 'type' | 'defaultSql'>;

const parsed = new WeakMap<Defaulted, Expression>();

/**
 * The column's default, which is a literal if it is constant. Undefined means NULL for a column that allows it, and
 * no default for any other.
 */
export function defaultOf(column: Defaulted): Expression | undefined {
  if (column.defaultSql === undefined) return undefined;
  let value = parsed.get(column);
  if (!value) {
    value = parseExpression(column.defaultSql);
    if (value.kind === 'literal' && column.type.kind === 'timestamp') value = literal(column.type, value.value);
    parsed.set(column, value);
  }
  return value;
}

/** How DEFAULT and ON UPDATE spell the current time, with this many digits of fractional seconds. */
export function currentTimestampSql(fraction: number): string {
  return `current_timestamp(${fraction || ''})`;
}
