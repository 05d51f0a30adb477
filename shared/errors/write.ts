import { defineError } from './sql-error.js';

export const writeErrors = {
  nullInNotNullColumn: defineError(1048, '23000', (column: string) => `Column '${column}' cannot be null`),
  columnSpecifiedTwice: defineError(1110, '42000', (column: string) => `Column '${column}' specified twice`),
  wrongValueCount: defineError(1136, '21S01', (row: number) => `Column count doesn't match value count at row ${row}`),
  noDefaultValue: defineError(1364, 'HY000', (column: string) => `Field '${column}' doesn't have a default value`),
  autoIncrementOutOfRange: defineError(
    167,
    '22003',
    (column: string, row: number) => `Out of range value for column '${column}' at row ${row}`,
  ),
  autoIncrementExhausted: defineError(1467, 'HY000', () => 'Failed to read auto-increment value from storage engine'),
  unsafeUpdate: defineError(
    1175,
    'HY000',
    () => 'You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column',
  ),
  misplacedIndicator: defineError(
    4032,
    'HY000',
    () => 'Default/ignore value is not supported for such parameter usage',
  ),
  notUpdatable: defineError(
    1288,
    'HY000',
    (table: string, verb: string) => `The target table ${table} of the ${verb} is not updatable`,
  ),
  columnNotUpdatable: defineError(1348, 'HY000', (column: string) => `Column '${column}' is not updatable`),
  checkOptionFailed: defineError(
    1369,
    '44000',
    (database: string, view: string) => `CHECK OPTION failed \`${database}\`.\`${view}\``,
  ),
  updateOfJoinView: defineError(
    1393,
    'HY000',
    (database: string, view: string) =>
      `Can not modify more than one base table through a join view '${database}.${view}'`,
  ),
  insertIntoJoinView: defineError(
    1394,
    'HY000',
    (database: string, view: string) => `Can not insert into join view '${database}.${view}' without fields list`,
  ),
  deleteFromJoinView: defineError(
    1395,
    'HY000',
    (database: string, view: string) => `Can not delete from join view '${database}.${view}'`,
  ),
  notInsertable: defineError(
    1471,
    'HY000',
    (table: string, verb: string) => `The target table ${table} of the ${verb} is not insertable-into`,
  ),
  rowTooLarge: defineError(1118, '42000', (bytes: number) => `Row size too large (> ${bytes})`),
};
