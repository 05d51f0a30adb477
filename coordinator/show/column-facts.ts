import { getCollation } from '../../shared/collation/index.js';
import { formatter } from '../../shared/values/format.js';
import { fromUtc } from '../../shared/values/time-zone.js';
import {
  collationOf,
  displayChars,
  hasMembers,
  isString,
  isTemporal,
  typeName,
  typeToSql,
} from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import type { Authority } from '../accounts/index.js';
import { type ColumnDef, currentTimestampSql, defaultOf, type TableDef } from '../catalog/index.js';
import { type ColumnKeys, layoutOf } from '../catalog/layout.js';
import { quoteString } from '../parser/index.js';
import type { VirtualTable } from '../planner/index.js';
import { COUNT, type Field, field, LONG_TEXT, NAME, optionalField, relabelled, text } from './report.js';

export interface ColumnItem {
  readonly table: TableDef | VirtualTable;
  readonly column: Omit<ColumnDef, 'id'>;
  readonly position: number;
  readonly keys: ColumnKeys | undefined;
  /** The zone in which a TIMESTAMP's default is shown. */
  readonly timeZone: string;
  /** What the viewer may do with it. */
  readonly privileges: string;
}

const COLUMN_PRIVILEGES = new Set(['SELECT', 'INSERT', 'UPDATE', 'REFERENCES']);
const INTEGER_DIGITS = { 1: 3, 2: 5, 3: 7, 4: 10, 8: 19 };
const FLOATING_DIGITS = { float: 12, double: 22 };

export function columnItems(table: TableDef | VirtualTable, timeZone: string, viewer: Authority): ColumnItem[] {
  const held = viewer.onTable(table).filter((privilege) => COLUMN_PRIVILEGES.has(privilege));
  const privileges = held.join().toLowerCase();
  if ('kind' in table)
    return table.columns.map((column, position) => ({
      table,
      column,
      position,
      keys: undefined,
      timeZone,
      privileges,
    }));
  const layout = layoutOf(table);
  return layout.visibleColumns.map((column, position) => ({
    table,
    column,
    position,
    keys: layout.columnKeys(position),
    timeZone,
    privileges,
  }));
}

/** The default as SQL, if the column has one. */
export function shownDefault(column: ColumnItem['column'], timeZone: string): string | undefined {
  const value = defaultOf(column);
  if (!value) return column.nullable ? 'NULL' : undefined;
  if (value.kind !== 'literal' || value.type.kind !== 'timestamp') return column.defaultSql;
  return quoteString(String(formatter(value.type)(fromUtc(String(value.value), timeZone))));
}

/** SHOW COLUMNS gives a constant without its quotes, except for TEXT and BLOB, and gives NULL as NULL. */
function bareDefault({ column, timeZone }: ColumnItem): string | undefined {
  const value = defaultOf(column);
  if (!value) return undefined;
  const { type } = column;
  const sql = shownDefault(column, timeZone);
  const isLob = 'form' in type && type.form !== 'fixed' && type.form !== 'varying';
  if (value.kind !== 'literal' || typeof value.value !== 'string' || isLob) return sql;
  return type.kind === 'timestamp' ? sql?.slice(1, -1) : value.value;
}

export function onUpdateSql({ updatesToNow, type }: ColumnItem['column']): string | undefined {
  return updatesToNow && isTemporal(type) ? currentTimestampSql(type.fraction) : undefined;
}

function extra({ column }: ColumnItem): string {
  return [howFilled(column), column.invisible && 'INVISIBLE'].filter(Boolean).join(', ');
}

function howFilled(column: ColumnItem['column']): string {
  if (column.generated) return `${column.generated.stored ? 'STORED' : 'VIRTUAL'} GENERATED`;
  const onUpdate = onUpdateSql(column);
  if (onUpdate) return `on update ${onUpdate}`;
  return column.autoIncrement ? 'auto_increment' : '';
}

function keyRole({ keys }: ColumnItem): string {
  if (keys?.primaryKey) return 'PRI';
  if (keys?.uniqueKey) return 'UNI';
  return keys?.multipleKey ? 'MUL' : '';
}

function maxChars(type: SqlType): number | undefined {
  return isString(type) ? displayChars(type) : undefined;
}

function maxBytes(type: SqlType): number | undefined {
  const chars = maxChars(type);
  const countsCharacters =
    hasMembers(type) || (type.kind === 'text' && (type.form === 'fixed' || type.form === 'varying'));
  return chars !== undefined && countsCharacters ? chars * getCollation(type.collation).charset.maxBytes : chars;
}

function digits(type: SqlType): { precision?: number; scale?: number } {
  switch (type.kind) {
    case 'integer':
      if (type.variant === 'year') return {};
      if (type.variant === 'bit') return { precision: type.width };
      return { precision: INTEGER_DIGITS[type.bytes] + (type.bytes === 8 && type.unsigned ? 1 : 0), scale: 0 };
    case 'decimal':
      return type;
    case 'float':
    case 'double':
      return type.fixed ?? { precision: FLOATING_DIGITS[type.kind] };
    default:
      return {};
  }
}

function charsetOf(type: SqlType): string | undefined {
  const collation = collationOf(type);
  return collation && getCollation(collation).charset.name;
}

export const COLUMN_FIELDS: readonly Field<ColumnItem>[] = [
  field('TABLE_CATALOG', text(512), () => 'def'),
  field('TABLE_SCHEMA', NAME, ({ table }) => table.database),
  field('TABLE_NAME', NAME, ({ table }) => table.name),
  field('COLUMN_NAME', NAME, ({ column }) => column.name),
  field('ORDINAL_POSITION', COUNT, ({ position }) => position + 1),
  optionalField('COLUMN_DEFAULT', LONG_TEXT, ({ column, timeZone }) => shownDefault(column, timeZone)),
  field('IS_NULLABLE', text(3), ({ column }) => (column.nullable ? 'YES' : 'NO')),
  field('DATA_TYPE', NAME, ({ column }) => typeName(column.type)),
  optionalField('CHARACTER_MAXIMUM_LENGTH', COUNT, ({ column }) => maxChars(column.type)),
  optionalField('CHARACTER_OCTET_LENGTH', COUNT, ({ column }) => maxBytes(column.type)),
  optionalField('NUMERIC_PRECISION', COUNT, ({ column }) => digits(column.type).precision),
  optionalField('NUMERIC_SCALE', COUNT, ({ column }) => digits(column.type).scale),
  optionalField('DATETIME_PRECISION', COUNT, ({ column: { type } }) =>
    isTemporal(type) && type.kind !== 'date' ? type.fraction : null,
  ),
  optionalField('CHARACTER_SET_NAME', text(32), ({ column }) => charsetOf(column.type)),
  optionalField('COLLATION_NAME', NAME, ({ column }) => collationOf(column.type)),
  field('COLUMN_TYPE', LONG_TEXT, ({ column }) => typeToSql(column.type)),
  field('COLUMN_KEY', text(3), keyRole),
  field('EXTRA', text(80), extra),
  field('PRIVILEGES', text(80), ({ privileges }) => privileges),
  field('COLUMN_COMMENT', text(1024), ({ column }) => column.comment ?? ''),
  field('IS_GENERATED', text(6), ({ column }) => (column.generated ? 'ALWAYS' : 'NEVER')),
  optionalField('GENERATION_EXPRESSION', LONG_TEXT, ({ column }) => column.generated?.sql),
  field('IS_SYSTEM_TIME_PERIOD_START', text(3), () => 'NO'),
  field('IS_SYSTEM_TIME_PERIOD_END', text(3), () => 'NO'),
];

export function showColumnFields(full: boolean): Field<ColumnItem>[] {
  return [
    ...relabelled(COLUMN_FIELDS, { Field: 'COLUMN_NAME', Type: 'COLUMN_TYPE' }),
    ...(full ? relabelled(COLUMN_FIELDS, { Collation: 'COLLATION_NAME' }) : []),
    ...relabelled(COLUMN_FIELDS, { Null: 'IS_NULLABLE', Key: 'COLUMN_KEY' }),
    optionalField('Default', LONG_TEXT, bareDefault),
    ...relabelled(COLUMN_FIELDS, { Extra: 'EXTRA' }),
    ...(full ? relabelled(COLUMN_FIELDS, { Privileges: 'PRIVILEGES', Comment: 'COLUMN_COMMENT' }) : []),
  ];
}
