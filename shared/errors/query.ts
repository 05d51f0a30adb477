import { defineError } from './sql-error.js';

export const queryErrors = {
  ambiguousColumn: defineError(
    1052,
    '23000',
    (name: string, place: string) => `Column '${name}' in ${place} is ambiguous`,
  ),
  notInGroupBy: defineError(1055, '42000', (column: string) => `'${column}' isn't in GROUP BY`),
  cannotGroupOn: defineError(1056, '42000', (label: string) => `Can't group on '${label}'`),
  noTablesUsed: defineError(1096, 'HY000', () => 'No tables used'),
  ungroupedColumns: defineError(
    1140,
    '42000',
    () =>
      'Mixing of GROUP columns (MIN(),MAX(),COUNT(),...) with no GROUP columns is illegal if there is no GROUP BY clause',
  ),
  noSuchKey: defineError(
    1176,
    '42000',
    (key: string, table: string) => `Key '${key}' doesn't exist in table '${table}'`,
  ),
  aggregateReference: defineError(
    1247,
    '42S22',
    (name: string) => `Reference '${name}' not supported (reference to group function)`,
  ),
  queryMemoryExceeded: defineError(
    1038,
    'HY001',
    (mebibytes: number) =>
      `Out of sort memory: the statement needs more than ${mebibytes} MiB to sort, group or hold its rows`,
  ),
};
