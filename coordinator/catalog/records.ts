/** How definitions are named and encoded in the meta group's records. Part of the disk format. */
import { DEFAULT_COLLATION } from '../../shared/collation/index.js';
import type { DatabaseDef, TableDef } from './schema.js';

export const DATABASE_PREFIX = 'database/';
const TABLE_PREFIX = 'table/';
/** Then the identity of the coordinator whose session has the table, a slash, and a number. */
export const TEMPORARY_PREFIX = 'temporary/';

/** A new cluster has no records, and this database. Dropping it leaves a record that says so. */
export const INITIAL_DATABASE: DatabaseDef = { name: 'test', collation: DEFAULT_COLLATION };
const DROPPED = Buffer.from('null');

export interface QualifiedName {
  readonly database: string;
  readonly name: string;
}

export function sameTable(a: QualifiedName, b: QualifiedName): boolean {
  return a.name === b.name && a.database === b.database;
}

export function databaseRecordName(name: string): string {
  return DATABASE_PREFIX + name;
}

/** The separator is a character that no name can hold. */
export function tableRecordName({ database, name }: QualifiedName): string {
  return `${TABLE_PREFIX}${database}\0${name}`;
}

export function isTableRecordName(name: string): boolean {
  return name.startsWith(TABLE_PREFIX);
}

/** Null means that the record is to be deleted. */
export function encodeDatabase(name: string, database: DatabaseDef | undefined): Buffer | null {
  if (database) return Buffer.from(JSON.stringify(database));
  return name === INITIAL_DATABASE.name ? DROPPED : null;
}

export function decodeDatabase(name: string, record: Buffer | undefined): DatabaseDef | undefined {
  if (!record) return name === INITIAL_DATABASE.name ? INITIAL_DATABASE : undefined;
  return record.equals(DROPPED) ? undefined : JSON.parse(record.toString());
}

export function encodeTable(table: TableDef): Buffer {
  return Buffer.from(JSON.stringify(table));
}

const decodedTables = new WeakMap<Buffer, TableDef>();

/** The same buffer gives the same object, so whatever is cached by a definition outlives changes to other tables. */
export function decodeTable(record: Buffer): TableDef {
  let table = decodedTables.get(record);
  if (!table) {
    table = JSON.parse(record.toString()) as TableDef;
    decodedTables.set(record, table);
  }
  return table;
}
