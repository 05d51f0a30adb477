import { defineError } from './sql-error.js';

/** A column that a value was meant for. */
export interface ColumnName {
  readonly database: string;
  readonly table: string;
  readonly column: string;
}

const MAX_QUOTED_CHARS = 128;

function quote(value: string): string {
  const shown = value.length > MAX_QUOTED_CHARS ? `${value.slice(0, MAX_QUOTED_CHARS - 3)}...` : value;
  return `'${shown.replaceAll('\0', '\\0000')}'`;
}

function qualify({ database, table, column }: ColumnName): string {
  return `\`${database}\`.\`${table}\`.\`${column}\``;
}

function incorrectForColumn(type: string, value: string, column: ColumnName, row: number): string {
  return `Incorrect ${type} value: ${quote(value)} for column ${qualify(column)} at row ${row}`;
}

export const valueErrors = {
  outOfRange: defineError(
    1264,
    '22003',
    (column: string, row: number) => `Out of range value for column '${column}' at row ${row}`,
  ),
  dataTruncated: defineError(
    1265,
    '01000',
    (column: string, row: number) => `Data truncated for column '${column}' at row ${row}`,
  ),
  dataTooLong: defineError(
    1406,
    '22001',
    (column: string, row: number) => `Data too long for column '${column}' at row ${row}`,
  ),
  /** For numbers and strings. */
  incorrectColumnValue: defineError(1366, '22007', incorrectForColumn),
  /** For dates, times and vectors. */
  wrongColumnValue: defineError(1292, '22007', incorrectForColumn),
  wrongValue: defineError(1292, '22007', (type: string, value: string) => `Incorrect ${type} value: ${quote(value)}`),
  truncatedWrongValue: defineError(
    1292,
    '22007',
    (type: string, value: string) => `Truncated incorrect ${type} value: ${quote(value)}`,
  ),
  conversionOverflow: defineError(
    1916,
    '22003',
    (value: string, type: string) => `Got overflow when converting ${quote(value)} to ${type}. Value truncated`,
  ),
  signChanged: defineError(1105, 'HY000', (unsigned: boolean) =>
    unsigned
      ? "Cast to unsigned converted negative integer to it's positive complement"
      : "Cast to signed converted positive out-of-range integer to it's negative complement",
  ),
  cannotCast: defineError(
    4078,
    'HY000',
    (from: string, to: string, column: ColumnName) =>
      `Cannot cast '${from}' as '${to}' in assignment of ${qualify(column)}`,
  ),
  invalidCharacters: defineError(
    1300,
    'HY000',
    (charset: string, bytes: string) => `Invalid ${charset} character string: ${quote(bytes)}`,
  ),
  cannotConvertCharacter: defineError(
    1977,
    'HY000',
    (from: string, hex: string, to: string) => `Cannot convert '${from}' character 0x${hex} to '${to}'`,
  ),
  illegalSetMember: defineError(
    1367,
    '22007',
    (member: string) => `Illegal set ${quote(member)} value found during parsing`,
  ),
  tooManySetMembers: defineError(1097, 'HY000', (column: string) => `Too many strings for column ${column} and SET`),
  unknownCharset: defineError(1115, '42000', (name: string) => `Unknown character set: ${quote(name)}`),
  unknownCollation: defineError(1273, 'HY000', (name: string) => `Unknown collation: ${quote(name)}`),
  collationCharsetMismatch: defineError(
    1253,
    '42000',
    (collation: string, charset: string) => `COLLATION '${collation}' is not valid for CHARACTER SET '${charset}'`,
  ),
  unknownTimeZone: defineError(1298, 'HY000', (name: string) => `Unknown or incorrect time zone: ${quote(name)}`),
};
