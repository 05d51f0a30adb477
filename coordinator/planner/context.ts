import type { TableAccess } from '../accounts/index.js';
import type { TableDef, ViewDef } from '../catalog/index.js';
import type { TableName } from '../parser/index.js';
import type { BindContext } from './expression/index.js';
import type { VirtualTable } from './virtual-table.js';

export interface TableSizes {
  /** Roughly. Undefined if it is not known. */
  rowsOf(table: TableDef): number | undefined;
}

/** What planning asks of the session. */
export interface PlanContext extends BindContext {
  readonly sizes?: TableSizes;
  /** Whether a stored function that has been bound so far may use a table. */
  readonly callsUseTables?: boolean;
  /** Throws if there is no such table, no database to look in, or no privilege for `access`. */
  resolveTable(name: TableName, access?: TableAccess): TableDef | VirtualTable | ViewDef;
}
