/** How much an ALTER TABLE has to do, and whether ALGORITHM and LOCK allow it. */
import { errors } from '../../shared/errors/index.js';
import { sameType } from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import { checksOf, secondaryIndexes, type TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { Alteration } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import type { RowWork } from './backfill.js';
import { columnsOverStoredRows, keepsValues } from './conversion.js';
import { columnsNamedIn, renameIn, renamingBetween } from './stored-sql.js';

export interface Method extends RowWork {
  /** Every row is written anew, and the rest of the work is part of that. */
  readonly copies: boolean;
  readonly checksParents: boolean;
  /** MariaDB would copy the table, and so report its rows as affected. */
  readonly countsRows: boolean;
}

export function methodOf(before: TableDef, after: TableDef, addsKeys: boolean, context: StatementContext): Method {
  const isNewColumn = (id: number) => layoutOf(before).positionOf(id) < 0;
  const indexes = secondaryIndexes(after).filter(
    (index) => !secondaryIndexes(before).some(({ space }) => space === index.space),
  );
  const graphs = (table: TableDef) => table.vectorIndexes.map(({ id }) => id);
  const rename = renamingBetween(before.columns, after.columns);
  const known = new Set(checksOf(before).map(({ sql }) => renameIn(sql, rename)));
  const checks = context.settings.checkConstraints ? checksOf(after).filter(({ sql }) => !known.has(sql)) : [];
  const readsOldColumn = ({ sql }: { sql: string }) =>
    columnsNamedIn(sql).some((name) => !isNewColumn(after.columns[layoutOf(after).findColumn(name)]!.id));
  const checksAll = checks.some(readsOldColumn);
  const checksParents = addsKeys && context.settings.foreignKeyChecks;
  const losesKey = layoutOf(before).hiddenKey < 0 && layoutOf(after).hiddenKey >= 0;
  return {
    copies: after.id !== before.id,
    indexes: indexes.map(({ space }) => space),
    vectors: layoutOf(after)
      .looseVectors.map(({ index }) => index.id)
      .filter((id) => !graphs(before).includes(id)),
    checks: checksAll ? 'every row' : checks.length > 0 ? 'first row' : 'none',
    checksParents,
    countsRows:
      checksAll ||
      checksParents ||
      losesKey ||
      graphs(before).join() !== graphs(after).join() ||
      changesStoredForm(before, after, context),
  };
}

/** InnoDB stores a column in a form that depends on its type, and stores no VIRTUAL one. */
function changesStoredForm(before: TableDef, after: TableDef, context: StatementContext): boolean {
  const columns = after.columns.map((column) => {
    const former = before.columns[layoutOf(before).positionOf(column.id)];
    if (column.hidden || column.generated?.stored === false)
      return { ...column, generated: undefined, hidden: undefined };
    return former ? { ...column, nullable: true } : { ...column, autoIncrement: undefined };
  });
  const changesType = after.columns.some(({ id, type }) => {
    const former = before.columns[layoutOf(before).positionOf(id)];
    return former && !keepsForm(former.type, type);
  });
  return changesType || !columnsOverStoredRows(before, { ...after, columns, vectorIndexes: [] }, context);
}

function keepsForm(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'integer' && to.kind === 'integer') return from.bytes === to.bytes && from.unsigned === to.unsigned;
  if ('form' in from && 'form' in to && from.kind === to.kind) {
    return from.form === to.form && keepsValues(from, to) && (from.form !== 'fixed' || from.length === to.length);
  }
  return 'members' in from ? keepsValues(from, to) : sameType(from, to);
}

/** Refuses a statement that asks for less than its method takes. */
export function checkRequestedMethod(alterations: readonly Alteration[], method: Method): void {
  const { algorithm = 'DEFAULT' } = alterations.findLast((each) => each.kind === 'algorithm') ?? {};
  const { lock = 'DEFAULT' } = alterations.findLast((each) => each.kind === 'lock') ?? {};
  const blocking = blockingWork(method);
  if (lock === 'NONE' && blocking) throw errors.methodNotSupported('LOCK=NONE', blocking, 'LOCK=SHARED');
  if (algorithm === 'DEFAULT' || algorithm === 'COPY') return;
  const refusal = (reason: string, least: string) =>
    errors.methodNotSupported(`ALGORITHM=${algorithm}`, reason, `ALGORITHM=${least}`);
  if (method.copies && method.countsRows) throw refusal('Cannot change column type', 'COPY');
  if (method.copies && algorithm !== 'INPLACE') throw refusal(blocking!, 'INPLACE');
  if (algorithm === 'INSTANT' && (blocking || method.indexes.length > 0))
    throw refusal(blocking ?? 'ADD INDEX', 'NOCOPY');
}

/** The work, if there is any, that keeps writers out for as long as it takes to read the table. */
function blockingWork({ copies, vectors, checks, checksParents }: Method): string | undefined {
  if (copies) return 'The table must be rebuilt';
  if (checksParents) return 'Adding foreign keys needs foreign_key_checks=OFF';
  return checks === 'every row' || vectors.length > 0 ? 'Every row must be checked' : undefined;
}
