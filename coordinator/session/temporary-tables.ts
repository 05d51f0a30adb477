/**
 * Temporary tables. Each is an ordinary table whose catalog record has a name that only its session knows, so rows,
 * indexes, transactions and DDL need nothing of their own. A record whose session has gone is swept away.
 */

import { errors } from '../../shared/errors/index.js';
import { Catalog } from '../catalog/catalog.js';
import { catalogOf, qualify, type TableDef } from '../catalog/index.js';
import { decodeTable, isTableRecordName, tableRecordName } from '../catalog/records.js';
import type { DdlStatement, DropTables, TableName } from '../parser/index.js';
import type { Command } from './commands.js';
import type { TemporarySweeper } from './temporary-sweeper.js';

type Records = ReadonlyMap<string, Buffer>;
type Action = DdlStatement['action'];

/** The catalog as one session sees it. */
class ShadowedCatalog extends Catalog {
  constructor(
    records: Records,
    private readonly storedNames: ReadonlyMap<string, string>,
  ) {
    super(records);
  }

  override findTemporary(database: string, name: string): TableDef | undefined {
    const storedName = this.storedNames.get(tableRecordName({ database, name }));
    const record = storedName && this.records.get(storedName);
    return record ? decodeTable(record) : undefined;
  }
}

/** One session's. */
export class TemporaryTables {
  /** By the name that an ordinary table's record would have. The table exists if the catalog has that record. */
  private readonly storedNames = new Map<string, string>();
  private shadowed: Catalog | undefined;

  constructor(private readonly sweeper: TemporarySweeper) {}

  catalogOver(records: Records): Catalog {
    if (this.storedNames.size === 0) return catalogOf(records);
    if (this.shadowed?.records !== records) this.shadowed = new ShadowedCatalog(records, this.storedNames);
    return this.shadowed;
  }

  /** For a change to temporary tables: where to keep a record. */
  readonly storedName = (recordName: string): string => {
    if (!isTableRecordName(recordName)) return recordName;
    if (!this.storedNames.has(recordName)) this.storedNames.set(recordName, this.sweeper.reserveName());
    return this.storedNames.get(recordName)!;
  };

  /** Whether the change is to temporary tables. Throws if it is to both kinds. */
  concerns(action: Action, records: Records, current: string | undefined): boolean {
    if (action.kind === 'createTable') return action.temporary === true;
    const isTemporary = (table: TableName) => this.has(table, records, current);
    if (action.kind === 'alterTable' || action.kind === 'truncateTable') return isTemporary(action.table);
    if (action.kind !== 'renameTables' || !action.renames.some(({ from }) => isTemporary(from))) return false;
    const given = new Set<string>();
    for (const { from, to } of action.renames) {
      if (!isTemporary(from) && !given.has(tableRecordName(qualify(from, current)))) {
        throw errors.notSupported('RENAME of temporary and other tables at once');
      }
      given.add(tableRecordName(qualify(to, current)));
    }
    return true;
  }

  /** Whether the statement touches nothing but temporary tables that exist, which takes no privilege. */
  cover(command: Command, records: Records, current: string | undefined): boolean {
    if (command.kind === 'ddl' && command.action.kind === 'dropTables' && command.action.temporary) return true;
    if (this.storedNames.size === 0) return false;
    const isTemporary = (table: TableName) => this.has(table, records, current);
    if (command.kind === 'loadData') return isTemporary(command.table);
    if (command.kind === 'show') return 'table' in command && isTemporary(command.table);
    if (command.kind !== 'ddl' || command.action.kind === 'createTable') return false;
    const { action } = command;
    if (action.kind === 'dropTables') return !action.onlySequences && action.tables.every(isTemporary);
    return this.concerns(action, records, current);
  }

  /** Drops those of the tables that are temporary, and returns the others. */
  drop(tables: DropTables['tables'], records: Records, current: string | undefined): TableName[] {
    return tables.filter((table) => {
      if (!this.has(table, records, current)) return true;
      this.forget(tableRecordName(qualify(table, current)));
      return false;
    });
  }

  /** Keeps a new table out of sight while `work` fills it, as its query may read the one that it is to hide. */
  async filling<Result>(table: TableDef, work: () => Promise<Result>): Promise<Result> {
    const recordName = tableRecordName(table);
    const storedName = this.storedNames.get(recordName)!;
    this.storedNames.delete(recordName);
    try {
      const result = await work();
      this.storedNames.set(recordName, storedName);
      return result;
    } catch (error) {
      this.sweeper.release(storedName);
      throw error;
    } finally {
      this.shadowed = undefined;
    }
  }

  dropAll(): void {
    for (const recordName of [...this.storedNames.keys()]) this.forget(recordName);
  }

  private has(table: TableName, records: Records, current: string | undefined): boolean {
    if (this.storedNames.size === 0) return false;
    const { database, name } = qualify(table, current);
    return this.catalogOver(records).findTemporary(database, name) !== undefined;
  }

  private forget(recordName: string): void {
    this.sweeper.release(this.storedNames.get(recordName)!);
    this.storedNames.delete(recordName);
    this.shadowed = undefined;
  }
}
