import { defineError } from './sql-error.js';

export const generalErrors = {
  internal: defineError(1815, 'HY000', (detail: string) => `Internal error: ${detail}`),
  notSupported: defineError(1235, '42000', (what: string) => `This version of Rookery doesn't yet support '${what}'`),
  interrupted: defineError(1317, '70100', () => 'Query execution was interrupted'),
  noSuchTable: defineError(1146, '42S02', (db: string, table: string) => `Table '${db}.${table}' doesn't exist`),
  unknownDatabase: defineError(1049, '42000', (db: string) => `Unknown database '${db}'`),
  noDatabaseSelected: defineError(1046, '3D000', () => 'No database selected'),
  unknownColumn: defineError(1054, '42S22', (name: string, place: string) => `Unknown column '${name}' in '${place}'`),
  duplicateEntry: defineError(
    1062,
    '23000',
    (entry: string, key: string) => `Duplicate entry '${entry}' for key '${key}'`,
  ),
};
