/** Which tables a statement uses, as table locks see it. */
import { isInformationSchema, qualify } from '../catalog/index.js';
import type { DdlStatement, TableName } from '../parser/index.js';
import type { TableUse } from './peers/table-locks.js';

/** Every name that the change takes, gives up or redefines. */
export function usesOfDefinition({ action }: DdlStatement, current: string | undefined): TableUse[] {
  const changed = (tables: readonly TableName[]) =>
    tables
      .map((table) => ({ ...qualify(table, current), writes: true }))
      .filter(({ database }) => !isInformationSchema(database));
  if (action.kind === 'dropDatabase') return [{ database: action.name, name: '', writes: true }];
  if (action.kind === 'renameTables') return changed(action.renames.map(({ from }) => from));
  if ('tables' in action) return changed(action.tables);
  return 'table' in action ? changed([action.table]) : [];
}
