/** Names of types, in column definitions and in CAST. */
import { findCharset, getCollation } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import type { IntegerType, StringForm } from '../../shared/values/types.js';
import type { CastTarget, ColumnDefinition, DataType } from './ast.js';
import { lowerCase } from './clauses.js';
import type { Cursor } from './cursor.js';
import { words } from './keywords.js';
import { acceptSchema } from './oracle-expressions.js';
import { Token } from './tokens.js';

/** A type, with the character set and collation that its spelling implies or names. */
export type DeclaredType = Pick<ColumnDefinition, 'type' | 'charset' | 'collation' | 'binaryCollation'>;

const NATIONAL_CHARSET = 'utf8mb3';
const OTHER_TYPES = words(`
  GEOMETRY GEOMETRYCOLLECTION INET4 INET6 LINESTRING MULTILINESTRING MULTIPOINT MULTIPOLYGON POINT POLYGON
`);

const JSON_TYPE: DeclaredType = {
  type: { kind: 'text', form: 'long', length: undefined, json: true },
  charset: 'utf8mb4',
  collation: 'utf8mb4_bin',
};

type TypeReader = (cursor: Cursor) => DeclaredType;

/** Each reads what follows the type's first word. */
const TYPES = new Map<string, TypeReader>(
  (
    [
      ['TINYINT INT1', (cursor) => integer(cursor, 1)],
      ['SMALLINT INT2', (cursor) => integer(cursor, 2)],
      ['MEDIUMINT MIDDLEINT INT3', (cursor) => integer(cursor, 3)],
      ['INT INTEGER INT4', (cursor) => integer(cursor, 4)],
      ['BIGINT INT8', (cursor) => integer(cursor, 8)],
      ['BOOL BOOLEAN', () => ({ type: { kind: 'integer', bytes: 1, width: 1, unsigned: false } })],
      ['SERIAL', () => ({ type: { kind: 'integer', bytes: 8, width: undefined, unsigned: true } })],
      ['DECIMAL DEC NUMERIC FIXED', (cursor) => fractional(cursor, 'decimal')],
      ['FLOAT FLOAT4', (cursor) => fractional(cursor, 'float')],
      ['DOUBLE FLOAT8', double],
      ['REAL', (cursor) => fractional(cursor, cursor.tokens.dialect.sqlMode.has('REAL_AS_FLOAT') ? 'float' : 'double')],
      ['CHAR CHARACTER', (cursor) => text(cursor, cursor.accept('VARYING') ? 'varying' : 'fixed')],
      ['VARCHAR VARCHARACTER', (cursor) => text(cursor, 'varying')],
      ['NCHAR', (cursor) => national(cursor, cursor.acceptAny('VARYING', 'VARCHAR') ? 'varying' : 'fixed')],
      ['NVARCHAR', (cursor) => national(cursor, 'varying')],
      ['NATIONAL', (cursor) => national(cursor, nationalForm(cursor))],
      ['TINYTEXT', (cursor) => text(cursor, 'tiny')],
      ['TEXT', (cursor) => text(cursor, 'regular')],
      ['MEDIUMTEXT', (cursor) => text(cursor, 'medium')],
      ['LONGTEXT', (cursor) => text(cursor, 'long')],
      ['BINARY', (cursor) => binary(cursor, 'fixed')],
      ['VARBINARY', (cursor) => binary(cursor, 'varying')],
      ['TINYBLOB', (cursor) => binary(cursor, 'tiny')],
      ['BLOB', (cursor) => binary(cursor, 'regular')],
      ['MEDIUMBLOB', (cursor) => binary(cursor, 'medium')],
      ['LONGBLOB', (cursor) => binary(cursor, 'long')],
      ['LONG', long],
      ['ENUM', (cursor) => listed(cursor, 'enum')],
      ['SET', (cursor) => listed(cursor, 'set')],
      ['JSON', () => JSON_TYPE],
      ['UUID', () => ({ type: { kind: 'uuid' } })],
      ['BIT', (cursor) => ({ type: { kind: 'bit', width: optionalLength(cursor) } })],
      ['YEAR', year],
      ['DATE', () => ({ type: { kind: 'date', fraction: 0 } })],
      ['TIME', (cursor) => ({ type: { kind: 'time', fraction: optionalLength(cursor) ?? 0 } })],
      ['DATETIME', (cursor) => ({ type: { kind: 'datetime', fraction: optionalLength(cursor) ?? 0 } })],
      ['TIMESTAMP', (cursor) => ({ type: { kind: 'timestamp', fraction: optionalLength(cursor) ?? 0 } })],
      ['VECTOR', (cursor) => ({ type: { kind: 'vector', dimensions: length(cursor) } })],
    ] satisfies [string, TypeReader][]
  ).flatMap(([names, read]) => [...words(names)].map((name) => [name, read] as const)),
);

/** What `sql_mode=ORACLE` adds to those, or reads otherwise. */
const ORACLE_TYPES = new Map<string, TypeReader>([
  ['VARCHAR2', (cursor) => text(cursor, 'varying')],
  ['NUMBER', (cursor) => fractional(cursor, cursor.is('(') ? 'decimal' : 'double')],
  ['RAW', (cursor) => binary(cursor, 'varying')],
  ['CLOB', (cursor) => text(cursor, 'long')],
  ['BLOB', (cursor) => binary(cursor, cursor.is('(') ? 'regular' : 'long')],
  ['DATE', () => ({ type: { kind: 'datetime', fraction: 0 } })],
]);

export function isTypeName(word: string): boolean {
  return TYPES.has(word) || OTHER_TYPES.has(word);
}

export function dataType(cursor: Cursor): DeclaredType {
  const schema = acceptSchema(cursor);
  const { index } = cursor;
  const word = schema === undefined ? cursor.word : cursor.anyName().toUpperCase();
  const read = ((schema ?? cursor.isOracle) && ORACLE_TYPES.get(word)) || TYPES.get(word);
  cursor.moveTo(index);
  if (!read) throw unknownType(cursor);
  cursor.advance();
  return read(cursor);
}

function unknownType(cursor: Cursor): Error {
  if (OTHER_TYPES.has(cursor.word)) return errors.notSupported(`the type ${cursor.word}`);
  return cursor.atIdentifier() ? errors.unknownDataType(cursor.identifier()) : cursor.error();
}

function length(cursor: Cursor): number {
  return cursor.parenthesized(() => cursor.integer());
}

/** `(n)`, if it is here. */
export function optionalLength(cursor: Cursor): number | undefined {
  return cursor.is('(') ? length(cursor) : undefined;
}

function precisionAndScale(cursor: Cursor): [precision?: number, scale?: number] {
  if (!cursor.is('(')) return [];
  return cursor.parenthesized(() => [cursor.integer(), cursor.accept(',') ? cursor.integer() : undefined]);
}

function isUnsigned(cursor: Cursor): boolean {
  const sign = cursor.acceptAny('SIGNED', 'UNSIGNED');
  if (cursor.is('ZEROFILL')) throw errors.notSupported('ZEROFILL on a number with decimals');
  return sign === 'UNSIGNED';
}

function integer(cursor: Cursor, bytes: IntegerType['bytes']): DeclaredType {
  const width = optionalLength(cursor);
  const isFilledFirst = cursor.accept('ZEROFILL');
  const unsigned = cursor.acceptAny('SIGNED', 'UNSIGNED') === 'UNSIGNED';
  const type = { kind: 'integer', bytes, width, unsigned } as const;
  return { type: isFilledFirst || cursor.accept('ZEROFILL') ? { ...type, unsigned: true, zerofill: true } : type };
}

function year(cursor: Cursor): DeclaredType {
  const width = optionalLength(cursor);
  cursor.accept('UNSIGNED');
  return { type: { kind: 'year', width } };
}

function fractional(cursor: Cursor, kind: 'decimal' | 'float' | 'double'): DeclaredType {
  const [precision, scale] = precisionAndScale(cursor);
  return { type: { kind, precision, scale, unsigned: isUnsigned(cursor) } };
}

function double(cursor: Cursor): DeclaredType {
  cursor.accept('PRECISION');
  if (cursor.is('(') && cursor.peek(2) === ')') {
    cursor.moveTo(cursor.index + 2);
    throw cursor.error();
  }
  return fractional(cursor, 'double');
}

function stringLength(cursor: Cursor, form: StringForm): number | undefined {
  if (form === 'varying') return length(cursor);
  return form === 'fixed' || form === 'regular' ? optionalLength(cursor) : undefined;
}

function text(cursor: Cursor, form: StringForm): DeclaredType {
  return withCharset(cursor, { kind: 'text', form, length: stringLength(cursor, form) });
}

function binary(cursor: Cursor, form: StringForm): DeclaredType {
  return { type: { kind: 'binary', form, length: stringLength(cursor, form) } };
}

function nationalForm(cursor: Cursor): StringForm {
  const word = cursor.expectAny('CHAR', 'CHARACTER', 'VARCHAR');
  return word === 'VARCHAR' || cursor.accept('VARYING') ? 'varying' : 'fixed';
}

function national(cursor: Cursor, form: StringForm): DeclaredType {
  const type = { kind: 'text', form, length: stringLength(cursor, form) } as const;
  return { type, charset: NATIONAL_CHARSET, binaryCollation: cursor.accept('BINARY') };
}

function long(cursor: Cursor): DeclaredType {
  if (cursor.accept('VARBINARY')) return binary(cursor, 'medium');
  if (!cursor.accept('VARCHAR')) cursor.acceptPair('CHAR', 'VARYING');
  return text(cursor, 'medium');
}

function listed(cursor: Cursor, kind: 'enum' | 'set'): DeclaredType {
  const member = () => (cursor.kind === Token.bytes ? cursor.textOf(cursor.literal()) : cursor.string());
  return withCharset(cursor, { kind, members: cursor.parenthesized(() => cursor.list(member)) });
}

/** Passes CHARACTER SET or a synonym, if it is here. */
export function acceptCharsetKeyword(cursor: Cursor): boolean {
  return cursor.accept('CHARSET') || cursor.acceptPair('CHARACTER', 'SET') || cursor.acceptPair('CHAR', 'SET');
}

function withCharset(cursor: Cursor, type: DataType): DeclaredType {
  return { type, ...charsetAttributes(cursor) };
}

function charsetAttributes(cursor: Cursor): Omit<DeclaredType, 'type'> {
  const binaryFirst = cursor.accept('BINARY');
  let charset: string | undefined;
  if (acceptCharsetKeyword(cursor)) charset = cursor.charsetName();
  else if (cursor.accept('ASCII')) charset = 'latin1';
  else if (cursor.accept('BYTE')) charset = 'binary';
  else if (cursor.is('UNICODE')) throw errors.notSupported('the character set ucs2');
  return { charset, binaryCollation: binaryFirst || cursor.accept('BINARY') };
}

export function castTarget(cursor: Cursor): CastTarget {
  if (cursor.isOracle && cursor.accept('VARCHAR2')) return textTarget(cursor, length(cursor));
  const word = cursor.acceptAny(
    'SIGNED',
    'UNSIGNED',
    'INT',
    'INTEGER',
    'DECIMAL',
    'DEC',
    'DOUBLE',
    'FLOAT',
    'CHAR',
    'CHARACTER',
    'VARCHAR',
    'NCHAR',
    'BINARY',
    'DATE',
    'TIME',
    'DATETIME',
    'UUID',
  );
  switch (word) {
    case 'SIGNED':
    case 'UNSIGNED':
      cursor.acceptAny('INT', 'INTEGER');
      return { name: lowerCase(word) };
    case 'INT':
    case 'INTEGER':
      return { name: 'signed' };
    case 'DECIMAL':
    case 'DEC':
    case 'DOUBLE': {
      const [precision, scale] = precisionAndScale(cursor);
      return { name: word === 'DOUBLE' ? 'double' : 'decimal', length: precision, scale };
    }
    case 'FLOAT':
    case 'UUID':
    case 'DATE':
      return { name: lowerCase(word) };
    case 'BINARY':
    case 'TIME':
    case 'DATETIME':
      return { name: lowerCase(word), length: optionalLength(cursor) };
    case 'NCHAR':
      return { name: 'char', length: optionalLength(cursor), charset: NATIONAL_CHARSET };
    case 'CHAR':
    case 'CHARACTER':
    case 'VARCHAR':
      return textTarget(cursor, word === 'VARCHAR' ? length(cursor) : optionalLength(cursor));
    case undefined:
      throw cursor.is('INTERVAL') ? errors.notSupported('CAST to INTERVAL') : unknownCastType(cursor);
  }
}

function unknownCastType(cursor: Cursor): Error {
  return TYPES.has(cursor.word) ? cursor.error() : unknownType(cursor);
}

function textTarget(cursor: Cursor, maxChars: number | undefined): CastTarget {
  const { charset, binaryCollation } = charsetAttributes(cursor);
  if (binaryCollation) {
    const name = charset ?? getCollation(cursor.tokens.dialect.connectionCollation).charset.name;
    return { name: 'char', length: maxChars, charset, collation: findCharset(name)?.binaryCollation };
  }
  const collation = cursor.accept('COLLATE') && !cursor.accept('DEFAULT') ? cursor.charsetName() : undefined;
  return { name: 'char', length: maxChars, charset, collation };
}
