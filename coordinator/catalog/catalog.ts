import { errors } from '../../shared/errors/index.js';
import type { TableName } from '../parser/ast.js';
import {
  DATABASE_PREFIX,
  databaseRecordName,
  decodeDatabase,
  decodeTable,
  INITIAL_DATABASE,
  isTableRecordName,
  type QualifiedName,
  tableRecordName,
} from './records.js';
import { decodeRoutine, type RoutineDef, type RoutineKey, routinePrefix, routineRecordName } from './routines.js';
import type { DatabaseDef, TableDef } from './schema.js';
import { decodeView, type ViewDef, viewRecordName } from './views.js';

type Records = ReadonlyMap<string, Buffer>;

export const INFORMATION_SCHEMA: DatabaseDef = { name: 'information_schema', collation: 'utf8mb3_general_ci' };

/** Shows the users and their privileges. It is left out of lists, or a dump of all databases would try to take it. */
export const ACCOUNTS_DATABASE: DatabaseDef = { name: 'mysql', collation: 'utf8mb3_bin' };

/** Its tables are made up when they are read, and nothing can be written to it. */
export function isSystemDatabase(database: string): boolean {
  return database === ACCOUNTS_DATABASE.name || isInformationSchema(database);
}

/** The one database whose name is matched in any case. */
export function isInformationSchema(database: string): boolean {
  return database.length === INFORMATION_SCHEMA.name.length && database.toLowerCase() === INFORMATION_SCHEMA.name;
}

export function qualify(table: TableName, currentDatabase: string | undefined): QualifiedName {
  const database = table.database ?? currentDatabase;
  if (database === undefined) throw errors.noDatabaseSelected();
  return { database, name: table.name };
}

/** The databases and tables at one moment. Names are case-sensitive. */
export class Catalog {
  private sortedNames: string[] | undefined;
  private readonly listedTables = new Map<string, readonly TableDef[]>();
  private byParent: Map<string, TableDef[]> | undefined;

  constructor(readonly records: Records) {}

  findDatabase(name: string): DatabaseDef | undefined {
    if (isInformationSchema(name)) return INFORMATION_SCHEMA;
    if (name === ACCOUNTS_DATABASE.name) return ACCOUNTS_DATABASE;
    return decodeDatabase(name, this.records.get(databaseRecordName(name)));
  }

  database(name: string): DatabaseDef {
    const database = this.findDatabase(name);
    if (!database) throw errors.unknownDatabase(name);
    return database;
  }

  /** In order of name. */
  databases(): DatabaseDef[] {
    const names = new Set([INFORMATION_SCHEMA.name, INITIAL_DATABASE.name, ...this.namesAfter(DATABASE_PREFIX)]);
    return [...names].sort().flatMap((name) => this.findDatabase(name) ?? []);
  }

  /** The tables of system databases are not stored, and so are not found here. */
  findTable(database: string, name: string): TableDef | undefined {
    const record = this.records.get(tableRecordName({ database, name }));
    return record && decodeTable(record);
  }

  /** Only a session's own view of the catalog has any. They hide other tables from its statements, and from nothing else. */
  findTemporary(_database: string, _name: string): TableDef | undefined {
    return undefined;
  }

  table(database: string, name: string): TableDef {
    const table = this.findTable(database, name);
    if (table) return table;
    throw this.findView(database, name)
      ? errors.wrongObjectType(database, name, 'BASE TABLE')
      : errors.noSuchTable(database, name);
  }

  /** In order of name. */
  tables(database: string): readonly TableDef[] {
    const listed = this.listedTables.get(database);
    if (listed) return listed;
    const prefix = tableRecordName({ database, name: '' });
    const tables = this.namesAfter(prefix).map((name) => decodeTable(this.records.get(prefix + name)!));
    if (tables.length > 0) this.listedTables.set(database, tables);
    return tables;
  }

  findView(database: string, name: string): ViewDef | undefined {
    const record = this.records.get(viewRecordName({ database, name }));
    return record && decodeView(record);
  }

  /** In order of name. */
  views(database: string): ViewDef[] {
    const names = this.namesAfter(viewRecordName({ database, name: '' }));
    return names.map((name) => this.findView(database, name)!);
  }

  findRoutine(key: RoutineKey): RoutineDef | undefined {
    const record = this.records.get(routineRecordName(key));
    return record && decodeRoutine(record);
  }

  /** Functions and then procedures, each in order of name. */
  routines(database: string): RoutineDef[] {
    const prefix = routinePrefix(database);
    return this.namesAfter(prefix).map((name) => decodeRoutine(this.records.get(prefix + name)!));
  }

  /** Those of every database, in no order. */
  allTables(): TableDef[] {
    return [...this.records].flatMap(([name, record]) => (isTableRecordName(name) ? decodeTable(record) : []));
  }

  /** The tables that have a foreign key to this name. */
  referrers(parent: QualifiedName): readonly TableDef[] {
    if (!this.byParent) {
      this.byParent = new Map();
      for (const child of this.allTables()) {
        for (const name of new Set(child.foreignKeys?.map((key) => tableRecordName(key.parent)))) {
          const children = this.byParent.get(name);
          if (children) children.push(child);
          else this.byParent.set(name, [child]);
        }
      }
    }
    return this.byParent.get(tableRecordName(parent)) ?? [];
  }

  /** In order. */
  private namesAfter(prefix: string): string[] {
    this.sortedNames ??= [...this.records.keys()].sort();
    const names = this.sortedNames;
    let start = 0;
    for (let end = names.length; start < end; ) {
      const middle = (start + end) >> 1;
      if (names[middle]! < prefix) start = middle + 1;
      else end = middle;
    }
    const found: string[] = [];
    for (let at = start; names[at]?.startsWith(prefix); at++) found.push(names[at]!.slice(prefix.length));
    return found;
  }
}

const catalogs = new WeakMap<Records, Catalog>();

/** The same records give the same object, whose identity therefore serves as the catalog's version. */
export function catalogOf(records: Records): Catalog {
  let catalog = catalogs.get(records);
  if (!catalog) {
    catalog = new Catalog(records);
    catalogs.set(records, catalog);
  }
  return catalog;
}
