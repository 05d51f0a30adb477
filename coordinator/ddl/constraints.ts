/** Adds keys and constraints to a definition, and checks the whole of it. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { checksOf, type ForeignKeyDef } from '../catalog/index.js';
import { byName } from '../catalog/relations.js';
import type { CheckDefinition, ForeignKeyDefinition, TableElements } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { checkColumns } from './columns.js';
import { findKeyColumn } from './key-parts.js';
import { checkIndexName, sameName } from './names.js';
import {
  checkRowExpressions,
  columnsNamedIn,
  GENERATED_CLAUSE,
  renameIn,
  renameInColumn,
  renamingBetween,
  rowExpressionSql,
} from './stored-sql.js';
import type { TableDraft } from './table-draft.js';

/** The last step in drafting a table, when its columns are settled. */
export function addConstraints(
  { indexes, foreignKeys, checks }: Omit<TableElements, 'columns'>,
  draft: TableDraft,
  context: StatementContext,
): void {
  if (
    draft.checks.length + checks.length + draft.foreignKeys.length + foreignKeys.length >
    limits.constraintsPerTable
  ) {
    throw errors.definitionTooLarge(draft.header.name);
  }
  draft.addIndexes(indexes, context);
  for (const key of foreignKeys) addForeignKey(key, draft);
  addChecks(checks, draft);

  const spell = renamingBetween(draft.columns, draft.columns);
  draft.columns = draft.columns.map((column) => renameInColumn(column, spell));
  draft.checks = draft.checks.map((check) => ({ ...check, sql: renameIn(check.sql, spell) }));
  checkColumns(draft.columns, context);
  checkRowExpressions(draft.columns, draft.checks, context);
  for (const key of draft.foreignKeys) checkActions(key, draft);
}

/** What the names of a table's foreign keys start with, unless they are given. */
export function generatedKeyPrefix(table: string): string {
  return `${table}_ibfk_`;
}

function addForeignKey(definition: ForeignKeyDefinition, draft: TableDraft): void {
  const { columns, parentColumns, onDelete, onUpdate } = definition;
  const { header, foreignKeys } = draft;
  if (columns.length !== parentColumns.length) throw errors.foreignKeyLengthsDiffer(definition.name);
  const prefix = generatedKeyPrefix(header.name);
  const numbers = foreignKeys.map(({ name }) => (name.startsWith(prefix) && Number(name.slice(prefix.length))) || 0);
  const name = definition.name ?? prefix + (Math.max(0, ...numbers) + 1);
  checkIndexName(name);
  if (foreignKeys.some((other) => sameName(other.name, name))) {
    throw errors.foreignKeyNameTaken(header.database, header.name);
  }
  const key = {
    name,
    columns: columns.map((column) => findKeyColumn(draft.columns, column).id),
    parent: { database: definition.parent.database ?? header.database, name: definition.parent.name },
    parentColumns,
    onDelete,
    onUpdate,
  };
  draft.foreignKeys = [...foreignKeys, key].sort(byName);
}

function addChecks(definitions: readonly CheckDefinition[], draft: TableDraft): void {
  const taken = new Set([...draft.checks, ...definitions].map(({ name }) => name?.toLowerCase()));
  let number = 1;
  for (const { name: given, condition } of definitions) {
    while (given === undefined && taken.has(`constraint_${number}`)) number++;
    const name = given ?? `CONSTRAINT_${number++}`;
    checkIndexName(name);
    if (draft.checks.some((other) => sameName(other.name, name))) throw errors.duplicateCheckName(name);
    draft.checks = [...draft.checks, { name, sql: rowExpressionSql(condition, 'CHECK', name) }];
  }
}

/** A cascade tests no CHECK, so none may read a column that one can change. Nor may a STORED column, in MariaDB. */
function checkActions({ columns, onDelete, onUpdate }: ForeignKeyDef, draft: TableDraft): void {
  const onUpdateChanges = onUpdate === 'CASCADE' || onUpdate === 'SET NULL';
  if (!onUpdateChanges && onDelete !== 'SET NULL') return;
  const readers = [
    ...draft.columns.flatMap(({ name, generated }) =>
      generated?.stored ? { name, sql: generated.sql, clause: GENERATED_CLAUSE } : [],
    ),
    ...checksOf(draft).map((check) => ({ ...check, clause: 'CHECK' })),
  ];
  for (const column of draft.columns.filter(({ id }) => columns.includes(id))) {
    if (column.generated)
      throw errors.actionOnGenerated(onUpdateChanges ? `ON UPDATE ${onUpdate}` : 'ON DELETE SET NULL');
    const reader = readers.find(({ sql }) => columnsNamedIn(sql).includes(column.name));
    if (reader) throw errors.notAllowedInClause(column.name, reader.clause, reader.name);
  }
}
