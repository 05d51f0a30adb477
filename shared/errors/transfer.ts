import { defineError } from './sql-error.js';

const LENGTH_HINT = '(probably, length of uncompressed data was corrupted)';

/** Of encryption, compression, backups and LOAD DATA. */
export const transferErrors = {
  invalidArgument: defineError(
    3047,
    'HY000',
    (argument: string, name: string) => `Invalid argument error: ${argument} in function ${name}.`,
  ),
  wrongProcedureArguments: defineError(1108, 'HY000', (name: string) => `Incorrect parameters to procedure '${name}'`),
  uncompressedTooLarge: defineError(
    1256,
    'HY000',
    (bytes: number) => `Uncompressed data size too large; the maximum size is ${bytes} ${LENGTH_HINT}`,
  ),
  zlibNoRoom: defineError(1258, 'HY000', () => `ZLIB: Not enough room in the output buffer ${LENGTH_HINT}`),
  zlibCorrupt: defineError(1259, 'HY000', () => 'ZLIB: Input data corrupted'),
  badDesKeyFile: defineError(
    1024,
    'HY000',
    (path: string, cause: string) => `Problem with the DES key file ${path}: ${cause}`,
  ),

  unusableBackup: defineError(1033, 'HY000', (cause: string) => `The backup cannot be restored: ${cause}`),
  restoreTargetInUse: defineError(
    1007,
    'HY000',
    (kind: string, name: string) =>
      `A backup is restored only into an empty server, and this one has the ${kind} '${name}'`,
  ),

  localInfileDisabled: defineError(
    4166,
    'HY000',
    () =>
      'The used command is not allowed because the MariaDB server or client has disabled the local infile capability',
  ),
  badFieldSeparator: defineError(
    1083,
    '42000',
    () => 'Field separator argument is not what is expected; check the manual',
  ),
  tooFewFields: defineError(1261, '01000', (row: number) => `Row ${row} doesn't contain data for all columns`),
  tooManyFields: defineError(
    1262,
    '01000',
    (row: number) => `Row ${row} was truncated; it contained more data than there were input columns`,
  ),
  nullFieldInNotNullColumn: defineError(
    1263,
    '22004',
    (column: string, row: number) =>
      `Column set to default value; NULL supplied to NOT NULL column '${column}' at row ${row}`,
  ),
};
