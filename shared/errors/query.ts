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
  tooManyTables: defineError(
    1116,
    'HY000',
    (most: number) => `Too many tables; MariaDB can only use ${most} tables in a join`,
  ),
  unequalSelects: defineError(1222, '21000', () => 'The used SELECT statements have a different number of columns'),
  subqueryRows: defineError(1242, '21000', () => 'Subquery returns more than 1 row'),
  tableOrdersUnion: defineError(
    1250,
    '42000',
    (table: string) => `Table '${table}' from one of the SELECTs cannot be used in ORDER BY`,
  ),
  queryTooDeep: defineError(1473, 'HY000', () => 'Too high level of nesting for select'),
  tooManyIterations: defineError(
    1931,
    'HY000',
    (most: number) =>
      `Query execution was interrupted. The query exceeded max_recursive_iterations = ${most}. The query result may be incomplete`,
  ),
  aggregateOrdersUnion: defineError(
    3028,
    'HY000',
    (position: number) => `Expression #${position} of ORDER BY contains aggregate function and applies to a UNION`,
  ),
  commonTableColumnCount: defineError(
    4002,
    'HY000',
    () => 'WITH column list and SELECT field list have different column counts',
  ),
  tooManyCommonTables: defineError(4003, 'HY000', () => 'Too many WITH elements in WITH clause'),
  duplicateCommonTable: defineError(4004, 'HY000', (name: string) => `Duplicate query name \`${name}\` in WITH clause`),
  noAnchor: defineError(4005, 'HY000', (name: string) => `No anchors for recursive WITH element '${name}'`),
  forbiddenRecursion: defineError(
    4008,
    'HY000',
    (name: string) => `Restrictions imposed on recursive definitions are violated for table '${name}'`,
  ),
  unequalValuesRows: defineError(
    4099,
    'HY000',
    () => 'The used table value constructor has a different number of values',
  ),
  columnInValues: defineError(
    4100,
    'HY000',
    (name: string) => `Field reference '${name}' can't be used in table value constructor`,
  ),
  emptyValuesRow: defineError(
    4141,
    'HY000',
    () => 'Row with no elements is not allowed in table value constructor in this context',
  ),
  derivedColumnCount: defineError(4201, 'HY000', () => 'Incorrect column name count for derived table'),
  queryMemoryExceeded: defineError(
    1038,
    'HY001',
    (mebibytes: number) =>
      `Out of sort memory: the statement needs more than ${mebibytes} MiB to sort, group or hold its rows`,
  ),
};
