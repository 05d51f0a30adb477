import { errors, type SqlError } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { type DatabaseDef, isSystemDatabase, type QualifiedName, qualify, type TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import {
  databaseRecordName,
  decodeDatabase,
  decodeTable,
  encodeDatabase,
  encodeTable,
  isTableRecordName,
  tableRecordName,
} from '../catalog/records.js';
import { decodeRoutine, type RoutineDef, type RoutineKey, routineRecordName } from '../catalog/routines.js';
import { decodeView, type ViewDef, viewRecordName } from '../catalog/views.js';
import type { TableName } from '../parser/index.js';
import type { Completion } from '../session/api.js';
import type { StatementContext } from '../session/context.js';
import type { Transaction } from '../transaction/api.js';
import { BuildUnderWay } from './abandoned-builds.js';
import { checkDatabaseName, checkTableName } from './names.js';
import { discardedState, Spaces, tableState } from './spaces.js';
import type { TableDraft } from './table-draft.js';

export interface Outcome extends Partial<Completion> {
  /** The statement has only begun: see `IndexBuild`. */
  readonly startedBuild?: true;
  /** An error to report after the rest of the statement has committed. */
  readonly failure?: SqlError;
}

/** The outcome of a statement whose IF EXISTS or IF NOT EXISTS has turned this error into a note. */
export function noted(condition: SqlError, context: StatementContext): Outcome {
  context.warn(condition, 'Note');
  return {};
}

/** Checks that a statement may change this database, or something in it. */
export function writableDatabase(name: string, { login }: StatementContext): string {
  checkDatabaseName(name);
  if (isSystemDatabase(name)) throw errors.databaseAccessDenied(login.user, login.host, name);
  return name;
}

export function writableTable(table: TableName, context: StatementContext): QualifiedName {
  const name = qualify(table, context.database);
  writableDatabase(name.database, context);
  checkTableName(name.name);
  return name;
}

/**
 * One attempt at a statement. It decides on records that it has locked, never on the cached catalog, and sees its own
 * changes. Databases are locked before tables, and tables' records before their rows.
 */
export class SchemaChange {
  /** The records that are locked, as they will be after the commit. */
  private readonly records = new Map<string, Buffer | undefined>();
  private readonly changed = new Set<string>();
  private readonly stopped = new Set<number>();

  constructor(
    readonly context: StatementContext,
    readonly transaction: Transaction,
    /** The table whose indexes this statement has built. */
    private readonly built: TableDef | undefined,
  ) {}

  /** The statement is about temporary tables, which nobody else can see or refer to. */
  get isTemporary(): boolean {
    return this.context.options.recordNames !== undefined;
  }

  /** Whoever gives a table a name holds its database, which therefore cannot be dropped meanwhile. */
  async lockDatabases(names: readonly string[]): Promise<void> {
    await this.lock(names.map(databaseRecordName));
  }

  /** Returns whether any was not locked already. */
  async lockTables(names: readonly QualifiedName[]): Promise<boolean> {
    const known = this.records.size;
    await this.lock([...names.map(tableRecordName), ...names.map(viewRecordName)]);
    for (const name of names) {
      const table = this.findTable(name);
      if (table?.unfinished && table.id !== this.built?.id) throw new BuildUnderWay(table);
    }
    return this.records.size > known;
  }

  /** Their database must be locked first. */
  lockRoutines(keys: readonly RoutineKey[]): Promise<void> {
    return this.lock(keys.map(routineRecordName));
  }

  private async lock(recordNames: readonly string[]): Promise<void> {
    const wanted = [...new Set(recordNames)].filter((name) => !this.records.has(name)).sort();
    if (wanted.length === 0) return;
    const values = await this.transaction.lockCatalog(wanted);
    for (const [i, name] of wanted.entries()) this.records.set(name, values[i]);
  }

  /** This and the other lookups are for names that have been locked. */
  findDatabase(name: string): DatabaseDef | undefined {
    return decodeDatabase(name, this.records.get(databaseRecordName(name)));
  }

  database(name: string): DatabaseDef {
    const database = this.findDatabase(name);
    if (!database) throw errors.unknownDatabase(name);
    return database;
  }

  findTable(name: QualifiedName): TableDef | undefined {
    const record = this.records.get(tableRecordName(name));
    return record && decodeTable(record);
  }

  table(name: QualifiedName): TableDef {
    const table = this.findTable(name);
    if (table) return table;
    throw this.findView(name)
      ? errors.wrongObjectType(name.database, name.name, 'BASE TABLE')
      : errors.noSuchTable(name.database, name.name);
  }

  findView(name: QualifiedName): ViewDef | undefined {
    const record = this.records.get(viewRecordName(name));
    return record && decodeView(record);
  }

  putView(name: QualifiedName, view: ViewDef | undefined): void {
    const record = view && Buffer.from(JSON.stringify(view));
    if (record && record.length > limits.tableDefinitionBytes) throw errors.definitionTooLarge(name.name);
    this.put(viewRecordName(name), record);
  }

  findRoutine(key: RoutineKey): RoutineDef | undefined {
    const record = this.records.get(routineRecordName(key));
    return record && decodeRoutine(record);
  }

  putRoutine(key: RoutineKey, routine: RoutineDef | undefined): void {
    const record = routine && Buffer.from(JSON.stringify(routine));
    if (record && record.length > limits.tableDefinitionBytes) throw errors.routineTooLong(key.name);
    this.put(routineRecordName(key), record);
  }

  lockedTables(): TableDef[] {
    return [...this.records].flatMap(([name, record]) =>
      record && isTableRecordName(name) ? decodeTable(record) : [],
    );
  }

  putDatabase(name: string, database: DatabaseDef | undefined): void {
    this.put(databaseRecordName(name), encodeDatabase(name, database) ?? undefined);
  }

  putTable(name: QualifiedName, table: TableDef | undefined): void {
    if (table && this.findView(name)) throw errors.tableExists(name.name);
    const record = table && encodeTable(table);
    if (record && record.length > limits.tableDefinitionBytes) throw errors.definitionTooLarge(name.name);
    this.put(tableRecordName(name), record);
  }

  private put(recordName: string, value: Buffer | undefined): void {
    this.records.set(recordName, value);
    this.changed.add(recordName);
  }

  async place(draft: TableDraft, previous?: TableDef): Promise<TableDef> {
    return draft.place(await Spaces.reserve(this.transaction, draft.spacesNeeded), previous);
  }

  /** Waits for the transactions that are writing to the table, and keeps new ones out. */
  async stopWriters(table: TableDef): Promise<void> {
    if (this.stopped.has(table.id)) return;
    await this.transaction.lockTable(layoutOf(table).ref);
    this.stopped.add(table.id);
  }

  /**
   * Tells the partitions of a table's new version, after `stopWriters`. From the commit on they refuse plans made for
   * another, and older snapshots of whatever it adds to `previous`.
   */
  async announce(table: TableDef, previous?: TableDef): Promise<void> {
    await this.transaction.writeTableState(table.id, tableState(table, previous));
  }

  /** Gives up the table's rows and indexes, and frees its name. */
  async discard(table: TableDef): Promise<void> {
    await this.stopWriters(table);
    await this.transaction.writeTableState(table.id, discardedState(table));
    this.putTable(table, undefined);
  }

  async writeRecords(): Promise<void> {
    const records = [...this.changed].map((name) => ({ name, value: this.records.get(name) ?? null }));
    if (records.length > 0) await this.transaction.writeCatalog(records);
  }
}
