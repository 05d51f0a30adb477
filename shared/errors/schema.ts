import { defineError } from './sql-error.js';

/** A name that is too long to be one is quoted in part. */
const brief = (name: string) => (name.length > 100 ? `${name.slice(0, 97)}...` : name);

export const schemaErrors = {
  databaseExists: defineError(1007, 'HY000', (name: string) => `Can't create database '${name}'; database exists`),
  noDatabaseToDrop: defineError(
    1008,
    'HY000',
    (name: string) => `Can't drop database '${name}'; database doesn't exist`,
  ),
  databaseAccessDenied: defineError(
    1044,
    '42000',
    (user: string, host: string, name: string) => `Access denied for user '${user}'@'${host}' to database '${name}'`,
  ),
  wrongDatabaseName: defineError(1102, '42000', (name: string) => `Incorrect database name '${brief(name)}'`),
  databaseCommentTooLong: defineError(
    4160,
    'HY000',
    (name: string, max: number) => `Comment for database '${name}' is too long (max = ${max})`,
  ),

  tableExists: defineError(1050, '42S01', (name: string) => `Table '${name}' already exists`),
  unknownTable: defineError(1051, '42S02', (name: string) => `Unknown table '${name}'`),
  tableNamedTwice: defineError(1066, '42000', (name: string) => `Not unique table/alias: '${name}'`),
  wrongTableName: defineError(1103, '42000', (name: string) => `Incorrect table name '${brief(name)}'`),
  unknownTableIn: defineError(1109, '42S02', (name: string, place: string) => `Unknown table '${name}' in ${place}`),
  tableWithoutColumns: defineError(1113, '42000', () => 'A table must have at least 1 column'),
  tooManyColumns: defineError(1117, 'HY000', () => 'Too many columns'),
  unknownEngine: defineError(1286, '42000', (name: string) => `Unknown storage engine '${brief(name)}'`),
  conflictingDeclarations: defineError(
    1302,
    'HY000',
    (a: string, b: string) => `Conflicting declarations: '${a}' and '${b}'`,
  ),
  tableCommentTooLong: defineError(
    1628,
    'HY000',
    (name: string, max: number) => `Comment for table '${name}' is too long (max = ${max})`,
  ),
  unknownOption: defineError(1911, 'HY000', (name: string) => `Unknown option '${brief(name)}'`),
  wrongOptionValue: defineError(
    1912,
    'HY000',
    (value: string, name: string) => `Incorrect value '${brief(value)}' for option '${name}'`,
  ),
  definitionTooLarge: defineError(1967, 'HY000', (name: string) => `Table definition is too large for table ${name}`),

  nameTooLong: defineError(1059, '42000', (name: string) => `Identifier name '${brief(name)}' is too long`),
  duplicateColumn: defineError(1060, '42S21', (name: string) => `Duplicate column name '${name}'`),
  wrongColumnSpecifier: defineError(1063, '42000', (name: string) => `Incorrect column specifier for column '${name}'`),
  invalidDefault: defineError(1067, '42000', (name: string) => `Invalid default value for '${name}'`),
  columnTooLong: defineError(
    1074,
    '42000',
    (name: string, max: number) =>
      `Column length too big for column '${name}' (max = ${max}); use BLOB or TEXT instead`,
  ),
  wrongAutoColumn: defineError(
    1075,
    '42000',
    () => 'Incorrect table definition; there can be only one auto column and it must be defined as a key',
  ),
  wrongColumnName: defineError(1166, '42000', (name: string) => `Incorrect column name '${brief(name)}'`),
  columnConverted: defineError(
    1246,
    'HY000',
    (name: string, from: string, to: string) => `Converting column '${name}' from ${from} to ${to}`,
  ),
  duplicateMember: defineError(
    1291,
    'HY000',
    (name: string, member: string, type: string) =>
      `Column '${name}' has duplicated value '${brief(member)}' in ${type}`,
  ),
  invalidOnUpdate: defineError(1294, 'HY000', (name: string) => `Invalid ON UPDATE clause for '${name}' column`),
  scaleTooBig: defineError(
    1425,
    '42000',
    (name: string, max: number) => `Too big scale specified for '${name}'. Maximum is ${max}`,
  ),
  precisionTooBig: defineError(
    1426,
    '42000',
    (name: string, max: number) => `Too big precision specified for '${name}'. Maximum is ${max}`,
  ),
  scaleAbovePrecision: defineError(
    1427,
    '42000',
    (name: string) => `For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '${name}')`,
  ),
  widthOutOfRange: defineError(
    1439,
    '42000',
    (name: string, max: number) => `Display width out of range for '${name}' (max = ${max})`,
  ),
  columnCommentTooLong: defineError(
    1629,
    'HY000',
    (name: string, max: number) => `Comment for field '${name}' is too long (max = ${max})`,
  ),
  defaultRefersAhead: defineError(
    4029,
    '01000',
    (name: string, other: string) =>
      `Expression for field \`${name}\` is referring to uninitialized field \`${other}\``,
  ),

  duplicateIndexName: defineError(1061, '42000', (name: string) => `Duplicate key name '${name}'`),
  multiplePrimaryKeys: defineError(1068, '42000', () => 'Multiple primary key defined'),
  tooManyIndexes: defineError(1069, '42000', (max: number) => `Too many keys specified; max ${max} keys allowed`),
  tooManyKeyParts: defineError(
    1070,
    '42000',
    (max: number) => `Too many key parts specified; max ${max} parts allowed`,
  ),
  keyTooLong: defineError(1071, '42000', (max: number) => `Specified key was too long; max key length is ${max} bytes`),
  noSuchKeyColumn: defineError(1072, '42000', (name: string) => `Key column '${brief(name)}' doesn't exist in table`),
  wrongKeyPrefix: defineError(
    1089,
    'HY000',
    () =>
      "Incorrect prefix key; the used key part isn't a string, the used length is longer than the key part, or the " +
      "storage engine doesn't support unique prefix keys",
  ),
  nothingToDrop: defineError(
    1091,
    '42000',
    (part: string, name: string) => `Can't DROP ${part} \`${brief(name)}\`; check that it exists`,
  ),
  noColumnsLeft: defineError(
    1090,
    '42000',
    () => "You can't delete all columns with ALTER TABLE; use DROP TABLE instead",
  ),
  engineLacksOption: defineError(
    1031,
    'HY000',
    (database: string, name: string, engine: string = 'InnoDB') =>
      `Storage engine ${engine} of the table \`${database}\`.\`${name}\` doesn't have this option`,
  ),
  methodNotSupported: defineError(
    1846,
    '0A000',
    (asked: string, reason: string, instead: string) => `${asked} is not supported. Reason: ${reason}. Try ${instead}`,
  ),
  keyNeedsPrefix: defineError(
    1170,
    '42000',
    (name: string) => `BLOB/TEXT column '${name}' used in key specification without a key length`,
  ),
  wrongIndexName: defineError(1280, '42000', (name: string) => `Incorrect index name '${brief(name)}'`),
  primaryNameIgnored: defineError(1280, '42000', (name: string) => `Name '${brief(name)}' ignored for PRIMARY key.`),
  emptyKeyPart: defineError(1391, 'HY000', (name: string) => `Key part '${name}' length cannot be 0`),
  indexCommentTooLong: defineError(
    1688,
    'HY000',
    (name: string, max: number) => `Comment for index '${name}' is too long (max = ${max})`,
  ),
  redundantIndex: defineError(
    1831,
    'HY000',
    (name: string) => `Duplicate index \`${name}\`. This is deprecated and will be disallowed in a future release`,
  ),
};
