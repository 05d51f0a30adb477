/** The clauses of ALTER TABLE that change columns. */
import { errors } from '../../shared/errors/index.js';
import type { ColumnDef } from '../catalog/index.js';
import type { Alteration, ColumnPosition } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { defaultSql } from './column-defaults.js';
import { buildColumn, withTimestampDefault } from './columns.js';
import { checkColumnName, sameName } from './names.js';
import { columnsNamedIn, renameIn, renameInColumn, renamingBetween } from './stored-sql.js';
import type { TableDraft } from './table-draft.js';

/**
 * DROP, CHANGE and RENAME go by the names that the columns had before the statement, so two can swap names. AFTER and
 * ALTER COLUMN go by the new ones.
 */
export function alterColumns(alterations: readonly Alteration[], draft: TableDraft, context: StatementContext): void {
  for (const alteration of alterations) {
    if (alteration.kind === 'drop' && alteration.part === 'COLUMN') dropColumn(alteration.name, draft);
  }
  const targets = renameColumns(alterations, draft);
  for (const alteration of alterations) {
    if (alteration.kind === 'add') {
      for (const declared of alteration.columns) {
        const definition = withTimestampDefault(declared, draft.columns, context);
        place(
          buildColumn(definition, draft.nextColumnId++, draft.header.collation, context),
          alteration.position,
          draft,
        );
      }
    } else if (alteration.kind === 'changeColumn') {
      const id = targets.get(alteration) ?? columnNamed(alteration.name, draft).id;
      changeColumn(draft.columns.find((column) => column.id === id)!, alteration, draft, context);
    }
  }
  for (const alteration of alterations) {
    if (alteration.kind !== 'setDefault') continue;
    const column = columnNamed(alteration.name, draft);
    if (column.generated) throw errors.generatedChange();
    place(
      { ...column, defaultSql: alteration.value && defaultSql(alteration.value, column, context) },
      undefined,
      draft,
    );
  }
  if (draft.columns.length === 0) throw errors.noColumnsLeft();
}

function columnNamed(name: string, draft: TableDraft): ColumnDef {
  const column = draft.findColumn(name);
  if (!column) throw errors.unknownColumn(name, draft.header.name);
  return column;
}

/** A CHECK on nothing else goes with it. */
function dropColumn(name: string, draft: TableDraft): void {
  const column = draft.findColumn(name);
  if (!column) throw errors.nothingToDrop('COLUMN', name);
  draft.columns = draft.columns.filter((other) => other !== column);
  draft.checks = draft.checks.filter(({ sql }) => {
    const names = columnsNamedIn(sql);
    return names.length === 0 || !names.every((each) => sameName(each, name));
  });
}

/** Gives every column its new name, in expressions too. Returns the id of the column that each clause is about. */
function renameColumns(alterations: readonly Alteration[], draft: TableDraft): Map<Alteration, number> {
  const targets = new Map<Alteration, number>();
  const names = new Map<number, string>();
  for (const alteration of alterations) {
    if (alteration.kind !== 'changeColumn' && alteration.kind !== 'renameColumn') continue;
    // MODIFY may be about a column that this statement adds.
    if (alteration.kind === 'changeColumn' && !draft.findColumn(alteration.name)) continue;
    const { id } = columnNamed(alteration.name, draft);
    if (names.has(id)) throw errors.unknownColumn(alteration.name, draft.header.name);
    const name = alteration.kind === 'renameColumn' ? alteration.to : alteration.column.name;
    checkColumnName(name);
    names.set(id, name);
    targets.set(alteration, id);
  }
  const renamed = draft.columns.map((column) => ({ ...column, name: names.get(column.id) ?? column.name }));
  const rename = renamingBetween(draft.columns, renamed);
  draft.columns = renamed.map((column) => renameInColumn(column, rename));
  draft.checks = draft.checks.map((check) => ({ ...check, sql: renameIn(check.sql, rename) }));
  return targets;
}

function changeColumn(
  former: ColumnDef,
  { column, position }: Extract<Alteration, { kind: 'changeColumn' }>,
  draft: TableDraft,
  context: StatementContext,
): void {
  const earlier = draft.columns.slice(0, draft.columns.indexOf(former));
  const definition = withTimestampDefault(column, earlier, context);
  const changed = buildColumn(definition, former.id, draft.header.collation, context);
  if ((former.generated?.stored === false) !== (changed.generated?.stored === false)) throw errors.generatedChange();
  place({ ...changed, absent: former.absent }, position, draft);
}

/** Without a position, a column stays where it is, or else goes last. */
function place(column: ColumnDef, position: ColumnPosition | undefined, draft: TableDraft): void {
  let at = draft.columns.findIndex(({ id }) => id === column.id);
  draft.columns = draft.columns.filter(({ id }) => id !== column.id);
  if (position) at = position.after === undefined ? 0 : draft.columns.indexOf(columnNamed(position.after, draft)) + 1;
  draft.columns = draft.columns.toSpliced(at < 0 ? draft.columns.length : at, 0, column);
}
