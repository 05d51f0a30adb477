/** Which tables a statement uses, as table locks see it. */
import { type Catalog, findTrigger, isInformationSchema, type QualifiedName, qualify } from '../catalog/index.js';
import type { DdlStatement, TableName } from '../parser/index.js';
import type { TableUse } from './peers/table-locks.js';

/** Every name that the change takes, gives up or redefines. */
export function usesOfDefinition({ action }: DdlStatement, current: string | undefined, catalog: Catalog): TableUse[] {
  const changed = (tables: readonly TableName[]) =>
    tables
      .map((table) => ({ ...qualify(table, current), writes: true }))
      .filter(({ database }) => !isInformationSchema(database));
  if (action.kind === 'dropDatabase') return [{ database: action.name, name: '', writes: true }];
  if (action.kind === 'renameTables') return changed(action.renames.map(({ from }) => from));
  if (action.kind === 'dropViews') return changed(action.views);
  if (action.kind === 'dropTrigger') {
    const found = findTrigger(catalog, qualify(action.trigger, current));
    return changed(found ? [{ database: found.table.database, name: found.table.name }] : []);
  }
  if ('tables' in action) return changed(action.tables);
  return 'table' in action ? changed([action.table]) : [];
}

/** The tables that foreign keys may change along with this one. */
export function usesOfCascades(table: QualifiedName, catalog: Catalog): TableUse[] {
  const reached = new Set<QualifiedName>([table]);
  for (const parent of reached) {
    for (const child of catalog.referrers(parent)) {
      const actions = child.foreignKeys!.flatMap(({ onDelete, onUpdate }) => [onDelete, onUpdate]);
      if (actions.includes('CASCADE') || actions.includes('SET NULL')) reached.add(child);
    }
  }
  return [...reached].slice(1).map(({ database, name }) => ({ database, name, writes: true, isCascade: true }));
}
