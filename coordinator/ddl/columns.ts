/** Builds columns from their declarations. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { ZERO_DATETIME } from '../../shared/values/temporal.js';
import type { SqlType } from '../../shared/values/types.js';
import type { ColumnDef } from '../catalog/index.js';
import { type ColumnDefinition, type TableDefinition, textLiteral } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { checkDefaultExpressions, defaultSql } from './column-defaults.js';
import { columnType } from './column-types.js';
import { checkColumnName, checkedComment, sameName } from './names.js';
import { GENERATED_CLAUSE, rowExpressionSql } from './stored-sql.js';

export function buildColumns(table: TableDefinition, tableCollation: string, context: StatementContext): ColumnDef[] {
  if (table.columns.length > limits.columnsPerTable) throw errors.tooManyColumns();
  const primaryKey = table.indexes.find((index) => index.type === 'primary');
  const keyNames = new Set(primaryKey?.columns.map(({ name }) => name.toLowerCase()));
  const columns: ColumnDef[] = [];
  for (const declared of table.columns) {
    const definition = withTimestampDefault(declared, columns, context);
    const required = keyNames.has(definition.name.toLowerCase()) ? { ...definition, nullable: false } : definition;
    columns.push(buildColumn(required, columns.length, tableCollation, context));
  }
  return columns;
}

/** Checks what concerns a table's columns together. */
export function checkColumns(columns: readonly ColumnDef[], context: StatementContext): void {
  if (columns.every(({ invisible }) => invisible)) throw errors.tableWithoutColumns();
  if (columns.length > limits.columnsPerTable) throw errors.tooManyColumns();
  const names = new Set<string>();
  for (const { name, invisible, nullable, defaultSql, autoIncrement } of columns) {
    if (names.has(name.toLowerCase())) throw errors.duplicateColumn(name);
    names.add(name.toLowerCase());
    if (invisible && !nullable && !defaultSql && !autoIncrement) throw errors.invisibleNeedsDefault(name);
  }
  checkDefaultExpressions(columns, context);
}

export function buildColumn(
  definition: ColumnDefinition,
  id: number,
  tableCollation: string,
  context: StatementContext,
): ColumnDef {
  const { name, autoIncrement, onUpdate, defaultValue, generated, check } = definition;
  checkColumnName(name);
  const declared = columnType(definition, tableCollation, context);
  const type = declared.kind === 'text' && demandsJson(definition) ? { ...declared, json: true as const } : declared;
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
    generated: generated && {
      sql: rowExpressionSql(generated.expression, GENERATED_CLAUSE, name),
      stored: generated.stored,
    },
    checkSql: check && rowExpressionSql(check, 'CHECK', name),
    invisible: definition.invisible,
    comment: checkedComment(definition.comment, 'column', name, context),
  };
  return defaultValue ? { ...column, defaultSql: defaultSql(defaultValue, column, context) } : column;
}

/** A dump spells JSON as LONGTEXT with this CHECK. */
function demandsJson({ name, check }: ColumnDefinition): boolean {
  const [tested] = check?.kind === 'call' && check.name === 'json_valid' ? check.args : [];
  return tested?.kind === 'column' && sameName(tested.name, name);
}

function checkAutoIncrement(name: string, { kind }: SqlType): void {
  if (kind === 'float' || kind === 'double') throw errors.notSupported('AUTO_INCREMENT on a floating-point column');
  if (kind !== 'integer') throw errors.wrongColumnSpecifier(name);
}

/**
 * With `explicit_defaults_for_timestamp` off, a TIMESTAMP is NOT NULL unless it says otherwise. The first one then
 * follows the clock, and later ones start at zero.
 */
export function withTimestampDefault(
  column: ColumnDefinition,
  earlier: readonly ColumnDef[],
  { settings }: StatementContext,
): ColumnDefinition {
  if (settings.explicitTimestampDefaults || column.type.kind !== 'timestamp' || column.nullable || column.generated) {
    return column;
  }
  const required = { ...column, nullable: false };
  if (column.defaultValue) return required;
  if (column.onUpdate || earlier.some(({ type }) => type.kind === 'timestamp')) {
    return { ...required, defaultValue: textLiteral(ZERO_DATETIME, 'ascii_bin') };
  }
  return { ...required, defaultValue: { kind: 'call', name: 'now', args: [] }, onUpdate: { fraction: undefined } };
}
