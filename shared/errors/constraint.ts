import { defineError } from './sql-error.js';

const MALFORMED = '150 "Foreign key constraint is incorrectly formed"';
const FAILS = 'a foreign key constraint fails';

/** Foreign keys, CHECK and generated columns. A `constraint` is the whole text of one, with its table. */
export const constraintErrors = {
  rowIsReferenced: defineError(
    1451,
    '23000',
    (constraint?: string) => `Cannot delete or update a parent row: ${FAILS}${constraint ? ` (${constraint})` : ''}`,
  ),
  noReferencedRow: defineError(
    1452,
    '23000',
    (constraint: string) => `Cannot add or update a child row: ${FAILS} (${constraint})`,
  ),
  cascadeTooDeep: defineError(1296, 'HY000', (constraint: string) => `Got error 193 '${constraint}' from InnoDB`),
  cascadeDuplicate: defineError(
    1761,
    '23000',
    (table: string, record: string, child: string, key: string) =>
      `Foreign key constraint for table '${table}', record '${record}' would lead to a duplicate entry in table ` +
      `'${child}', key '${key}'`,
  ),
  truncateReferenced: defineError(
    1701,
    '42000',
    (constraint: string) => `Cannot truncate a table referenced in a foreign key constraint (${constraint})`,
  ),
  malformedForeignKey: defineError(
    1005,
    'HY000',
    (database: string, table: string) => `Can't create table \`${database}\`.\`${table}\` (errno: ${MALFORMED})`,
  ),
  whyMalformed: defineError(150, 'HY000', (key: string, reason: string) => `Foreign key \`${key}\` failed: ${reason}`),
  foreignKeyNameTaken: defineError(
    1005,
    'HY000',
    (database: string, table: string) =>
      `Can't create table \`${database}\`.\`${table}\` (errno: 121 "Duplicate key on write or update")`,
  ),
  foreignKeyLengthsDiffer: defineError(
    1239,
    '42000',
    (name = 'foreign key without name') =>
      `Incorrect foreign key definition for '${name}': Key reference and table reference don't match`,
  ),
  indexNeeded: defineError(
    1553,
    'HY000',
    (index: string) => `Cannot drop index '${index}': needed in a foreign key constraint`,
  ),
  childColumnNeeded: defineError(
    1828,
    'HY000',
    (column: string, key: string) => `Cannot drop column '${column}': needed in a foreign key constraint '${key}'`,
  ),
  parentColumnNeeded: defineError(
    1829,
    'HY000',
    (column: string, key: string, table: string) =>
      `Cannot drop column '${column}': needed in a foreign key constraint '${key}' of table ${table}`,
  ),
  nullsNeeded: defineError(
    1830,
    'HY000',
    (column: string, key: string) =>
      `Column '${column}' cannot be NOT NULL: needed in a foreign key constraint '${key}' SET NULL`,
  ),
  childColumnFixed: defineError(
    1832,
    'HY000',
    (column: string, key: string) => `Cannot change column '${column}': used in a foreign key constraint '${key}'`,
  ),
  parentColumnFixed: defineError(
    1833,
    'HY000',
    (column: string, key: string, table: string) =>
      `Cannot change column '${column}': used in a foreign key constraint '${key}' of table '${table}'`,
  ),

  checkFailed: defineError(
    4025,
    '23000',
    (name: string, database: string, table: string) => `CONSTRAINT \`${name}\` failed for \`${database}\`.\`${table}\``,
  ),
  duplicateCheckName: defineError(1826, 'HY000', (name: string) => `Duplicate CHECK constraint name '${name}'`),
  notAllowedInClause: defineError(
    1901,
    'HY000',
    (what: string, clause: string, name: string) =>
      `Function or expression '${what}' cannot be used in the ${clause} clause of \`${name}\``,
  ),
  generatedPrimaryKey: defineError(1903, 'HY000', () => 'Primary key cannot be defined upon a generated column'),
  actionOnGenerated: defineError(
    1905,
    'HY000',
    (action: string) => `Cannot define foreign key with ${action} clause on a generated column`,
  ),
  generatedValueIgnored: defineError(
    1906,
    'HY000',
    (column: string, table: string) =>
      `The value specified for generated column '${column}' in table '${table}' has been ignored`,
  ),
  generatedChange: defineError(1907, 'HY000', () => 'This is not yet supported for generated columns'),
  invisibleNeedsDefault: defineError(
    4108,
    'HY000',
    (column: string) => `Invisible column \`${column}\` must have a default value`,
  ),
};
