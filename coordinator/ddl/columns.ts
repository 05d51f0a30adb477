/** Builds the columns of a new table. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { ZERO_DATETIME } from '../../shared/values/temporal.js';
import type { SqlType } from '../../shared/values/types.js';
import type { ColumnDef } from '../catalog/index.js';
import { type ColumnDefinition, type TableDefinition, textLiteral } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { checkDefaultExpressions, defaultSql } from './column-defaults.js';
import { columnType } from './column-types.js';
import { checkColumnName, checkedComment } from './names.js';

export function buildColumns(table: TableDefinition, tableCollation: string, context: StatementContext): ColumnDef[] {
  if (table.columns.length === 0) throw errors.tableWithoutColumns();
  if (table.columns.length > limits.columnsPerTable) throw errors.tooManyColumns();
  const primaryKey = table.indexes.find((index) => index.type === 'primary');
  const keyNames = new Set(primaryKey?.columns.map(({ name }) => name.toLowerCase()));
  const declared = context.settings.explicitTimestampDefaults ? table.columns : withTimestampDefaults(table.columns);

  const names = new Set<string>();
  const columns = declared.map((definition, id) => {
    checkColumnName(definition.name);
    const name = definition.name.toLowerCase();
    if (names.has(name)) throw errors.duplicateColumn(definition.name);
    names.add(name);
    return buildColumn(
      keyNames.has(name) ? { ...definition, nullable: false } : definition,
      id,
      tableCollation,
      context,
    );
  });
  checkDefaultExpressions(columns, context);
  return columns;
}

function buildColumn(
  definition: ColumnDefinition,
  id: number,
  tableCollation: string,
  context: StatementContext,
): ColumnDef {
  const { name, autoIncrement, onUpdate, defaultValue } = definition;
  const type = columnType(definition, tableCollation, context);
  if (autoIncrement) checkAutoIncrement(name, type);
  if (definition.autoUnique && (type.kind !== 'integer' || type.bytes < 8)) throw errors.wrongColumnSpecifier(name);
  if (onUpdate) {
    const isMoment = type.kind === 'datetime' || type.kind === 'timestamp';
    if (!isMoment || (onUpdate.fraction || type.fraction) < type.fraction) throw errors.invalidOnUpdate(name);
  }
  const column: ColumnDef = {
    id,
    name,
    type,
    nullable: !autoIncrement && (definition.nullable ?? true),
    updatesToNow: onUpdate && true,
    autoIncrement: autoIncrement || undefined,
    autoUnique: definition.autoUnique,
    comment: checkedComment(definition.comment, 'column', name, context),
  };
  return defaultValue ? { ...column, defaultSql: defaultSql(defaultValue, column, context) } : column;
}

function checkAutoIncrement(name: string, { kind }: SqlType): void {
  if (kind === 'float' || kind === 'double') throw errors.notSupported('AUTO_INCREMENT on a floating-point column');
  if (kind !== 'integer') throw errors.wrongColumnSpecifier(name);
}

/**
 * With `explicit_defaults_for_timestamp` off, a TIMESTAMP is NOT NULL unless it says otherwise. The first one then
 * follows the clock, and later ones start at zero.
 */
function withTimestampDefaults(columns: readonly ColumnDefinition[]): ColumnDefinition[] {
  const first = columns.find(({ type }) => type.kind === 'timestamp');
  return columns.map((column) => {
    if (column.type.kind !== 'timestamp' || column.nullable) return column;
    const required = { ...column, nullable: false };
    if (column.defaultValue) return required;
    if (column !== first || column.onUpdate)
      return { ...required, defaultValue: textLiteral(ZERO_DATETIME, 'ascii_bin') };
    return { ...required, defaultValue: { kind: 'call', name: 'now', args: [] }, onUpdate: { fraction: undefined } };
  });
}
