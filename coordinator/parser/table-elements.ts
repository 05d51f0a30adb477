/** Columns, indexes and options: the parts of CREATE TABLE and ALTER TABLE. */
import { errors } from '../../shared/errors/index.js';
import type { ColumnDefinition, Expression, IndexColumn, IndexDefinition, NamedOption, TableOptions } from './ast.js';
import { type Elements, foreignKey, keyOn, references, storedExpression, wholeColumn } from './constraints.js';
import type { Cursor } from './cursor.js';
import { acceptCharsetKeyword, dataType, isTypeName, optionalLength } from './data-types.js';
import { expressionFrom, Precedence } from './expressions.js';
import { words } from './keywords.js';
import { placementOption } from './placement.js';
import { Token } from './tokens.js';

type Draft<Definition> = { -readonly [Field in keyof Definition]: Definition[Field] };

const UNSUPPORTED_CONSTRAINTS = new Map([['SPATIAL', 'SPATIAL indexes']]);
const UNSUPPORTED_ATTRIBUTES = new Map([
  ['COMPRESSED', 'COMPRESSED columns'],
  ['WITH', 'system versioning'],
  ['WITHOUT', 'system versioning'],
]);
const UNSUPPORTED_INDEX_OPTIONS = new Map([['IGNORED', 'IGNORED indexes']]);
const UNSUPPORTED_TABLE_OPTIONS = new Map([
  ...[...words('CONNECTION ENCRYPTED INSERT_METHOD SEQUENCE TABLESPACE UNION')].map(
    (word) => [word, `the table option ${word}`] as const,
  ),
  ['DATA', 'DATA DIRECTORY'],
  ['INDEX', 'INDEX DIRECTORY'],
  ['WITH', 'system versioning'],
]);
/** Table options about files, pages and statistics, which cannot change a result. */
const STORAGE_HINTS = words(`
  AVG_ROW_LENGTH CHECKSUM DELAY_KEY_WRITE KEY_BLOCK_SIZE MAX_ROWS MIN_ROWS PACK_KEYS PAGE_CHECKSUM PAGE_COMPRESSED
  PAGE_COMPRESSION_LEVEL ROW_FORMAT STATS_AUTO_RECALC STATS_PERSISTENT STATS_SAMPLE_PAGES TABLE_CHECKSUM TRANSACTIONAL
`);
/** Engines that only store rows, and so are all served alike, and those that do something else. */
const STORING_ENGINES = words('INNODB INNOBASE MYISAM ARIA MARIA MEMORY HEAP ROCKSDB XPAND');
const OTHER_ENGINES = words('ARCHIVE BLACKHOLE COLUMNSTORE CONNECT CSV FEDERATED MERGE MRG_MYISAM S3 SEQUENCE SPIDER');
const NOT_FOR_GENERATED = words('AS AUTO_INCREMENT AUTO_UNIQUE DEFAULT GENERATED KEY NOT NULL ON PRIMARY SERIAL');
const CURRENT_TIME_KEYWORDS = ['CURRENT_TIMESTAMP', 'NOW', 'LOCALTIME', 'LOCALTIMESTAMP'];

export function tableElement(cursor: Cursor, into: Elements): void {
  if (!constraintOrIndex(cursor, into)) into.columns.push(columnDefinition(cursor, into));
}

/** Adds the keys that are declared on the column to `keys`. */
export function columnDefinition(cursor: Cursor, keys: Elements): ColumnDefinition {
  const name = cursor.identifier();
  let serial = cursor.is('SERIAL');
  const check = cursor.is('JSON') ? isValidJson(name) : undefined;
  const column: Draft<ColumnDefinition> = { name, check, ...dataType(cursor) };
  let primary = false;
  let unique = false;
  for (;;) {
    cursor.refuse(UNSUPPORTED_ATTRIBUTES);
    if (column.generated && NOT_FOR_GENERATED.has(cursor.word)) throw cursor.error();
    if (cursor.acceptPhrase('PRIMARY', 'KEY') || cursor.accept('KEY')) primary = true;
    else if (cursor.acceptPair('UNIQUE', 'KEY') || cursor.accept('UNIQUE')) unique = true;
    else if (cursor.acceptPhrase('SERIAL', 'DEFAULT', 'VALUE')) serial = true;
    else if (!columnAttribute(cursor, column)) break;
  }
  if (primary || unique || serial) keys.indexes.push(keyOn(primary ? 'primary' : 'unique', [name]));
  if (cursor.is('CONSTRAINT') || cursor.is('REFERENCES')) {
    const constraintName = cursor.accept('CONSTRAINT') && cursor.atIdentifier() ? cursor.identifier() : undefined;
    references(cursor, { name: constraintName, ifNotExists: false, columns: [name] }, keys);
  }
  return serial ? { ...column, nullable: false, autoIncrement: true } : column;
}

/** Returns whether an attribute was here. */
function columnAttribute(cursor: Cursor, column: Draft<ColumnDefinition>): boolean {
  if (cursor.acceptPhrase('NOT', 'NULL')) column.nullable = false;
  else if (cursor.accept('NULL')) column.nullable = true;
  else if (cursor.accept('DEFAULT')) column.defaultValue = defaultValue(cursor);
  else if (cursor.acceptPhrase('ON', 'UPDATE')) column.onUpdate = { fraction: currentTimeDigits(cursor) };
  else if (cursor.accept('AUTO_INCREMENT')) column.autoIncrement = true;
  else if (cursor.accept('AUTO_UNIQUE')) Object.assign(column, { autoIncrement: true, autoUnique: true });
  else if (cursor.accept('INVISIBLE')) column.invisible = true;
  else if (cursor.accept('CHECK')) column.check = storedExpression(cursor);
  else if (cursor.is('GENERATED') || cursor.is('AS')) column.generated = generation(cursor, column);
  else if (cursor.accept('COMMENT')) column.comment = cursor.string();
  else if (cursor.accept('COLLATE')) column.collation = charsetOrDefault(cursor);
  else if (cursor.atIdentifier() && cursor.peek() === '=') unknownOption(cursor);
  else return false;
  return true;
}

/** What the type JSON implies, unless the column has a CHECK of its own. */
function isValidJson(name: string): Expression {
  return { kind: 'call', name: 'json_valid', args: [{ kind: 'column', database: undefined, table: undefined, name }] };
}

function generation(cursor: Cursor, column: ColumnDefinition): ColumnDefinition['generated'] {
  if (column.nullable !== undefined || column.defaultValue || column.onUpdate || column.autoIncrement) {
    throw cursor.error();
  }
  cursor.acceptPhrase('GENERATED', 'ALWAYS');
  cursor.expect('AS');
  if (cursor.is('ROW')) throw errors.notSupported('system versioning');
  const expression = storedExpression(cursor);
  return { expression, stored: (cursor.acceptAny('VIRTUAL', 'PERSISTENT', 'STORED') ?? 'VIRTUAL') !== 'VIRTUAL' };
}

/** One operand, with no operator unless it is in parentheses. A COLLATE after it belongs to the column. */
export function defaultValue(cursor: Cursor): Expression {
  const signed = (cursor.is('-') || cursor.is('+')) && cursor.peekKind() >= Token.integer;
  if (!signed && cursor.kind === Token.symbol && !cursor.is('(') && !cursor.is('@@') && !cursor.is('\\N')) {
    throw cursor.error();
  }
  return cursor.withLifting('none', () => expressionFrom(cursor, Precedence.collate + 1));
}

function currentTimeDigits(cursor: Cursor): number | undefined {
  cursor.expectAny(...CURRENT_TIME_KEYWORDS);
  return cursor.acceptPair('(', ')') ? undefined : optionalLength(cursor);
}

export function charsetOrDefault(cursor: Cursor): string {
  return cursor.accept('DEFAULT') ? 'default' : cursor.charsetName();
}

/** Reads an index or constraint, and returns whether one was here, as opposed to a column. */
export function constraintOrIndex(cursor: Cursor, into: Elements): boolean {
  const constrained = cursor.accept('CONSTRAINT');
  const ifNotExists = constrained && cursor.acceptPhrase('IF', 'NOT', 'EXISTS');
  const name = constrained && cursor.atIdentifier() ? cursor.identifier() : undefined;
  if (ifNotExists && !cursor.is('CHECK')) throw cursor.error();
  if (cursor.accept('CHECK')) into.checks.push({ name, ifNotExists, condition: storedExpression(cursor) });
  else if (cursor.acceptPhrase('FOREIGN', 'KEY')) foreignKey(cursor, name, into);
  else return indexDefinition(cursor, constrained, name, into);
  return true;
}

function indexDefinition(
  cursor: Cursor,
  constrained: boolean,
  constraintName: string | undefined,
  into: Elements,
): boolean {
  cursor.refuse(UNSUPPORTED_CONSTRAINTS);
  if (cursor.acceptPair('PERIOD', 'FOR')) throw errors.notSupported('PERIOD');
  const type = indexType(cursor, constrained);
  if (!type) return false;
  const ifNotExists = cursor.acceptPhrase('IF', 'NOT', 'EXISTS');
  const name = cursor.atIdentifier() ? cursor.identifier() : constraintName;
  skipAlgorithm(cursor);
  into.indexes.push({ type, name, ifNotExists, ...indexBody(cursor, type) });
  return true;
}

function indexType(cursor: Cursor, constrained: boolean): IndexDefinition['type'] | undefined {
  if (cursor.acceptPhrase('PRIMARY', 'KEY')) return 'primary';
  let type: IndexDefinition['type'] | undefined;
  if (cursor.accept('UNIQUE')) type = 'unique';
  else if (constrained) throw cursor.error();
  else if (cursor.accept('FULLTEXT')) type = 'fulltext';
  else if (cursor.is('VECTOR') && !isTypeName(cursor.peek()) && cursor.accept('VECTOR')) type = 'vector';
  return cursor.acceptAny('INDEX', 'KEY') ? (type ?? 'plain') : type;
}

/** Every ordered index is a tree, whichever structure is asked for. Returns whether one was. */
export function skipAlgorithm(cursor: Cursor): boolean {
  if (!cursor.acceptAny('USING', 'TYPE')) return false;
  if (cursor.is('RTREE')) throw errors.notSupported('SPATIAL indexes');
  cursor.expectAny('BTREE', 'HASH');
  return true;
}

/** The columns in parentheses, and the options after them. */
export function indexBody(
  cursor: Cursor,
  type: IndexDefinition['type'],
): Pick<IndexDefinition, 'columns' | 'comment' | 'options' | 'placement'> {
  const columns = cursor.parenthesized(() =>
    type === 'vector' ? [wholeColumn(cursor.identifier())] : cursor.list(indexColumn),
  );
  const options: NamedOption[] = [];
  const placed: Pick<Draft<IndexDefinition>, 'placement'> = {};
  let comment: string | undefined;
  for (;;) {
    cursor.refuse(UNSUPPORTED_INDEX_OPTIONS);
    if (cursor.acceptPair('WITH', 'PARSER')) throw errors.notSupported('WITH PARSER');
    if (placementOption(cursor, placed)) continue;
    if (cursor.accept('COMMENT')) comment = cursor.string();
    else if (cursor.is('KEY_BLOCK_SIZE')) skipHint(cursor);
    else if (atNamedOption(cursor) && type !== 'vector' && ignoresBadOptions(cursor)) unknownOption(cursor);
    else if (atNamedOption(cursor)) options.push(namedOption(cursor));
    else if (!skipAlgorithm(cursor) && !cursor.accept('VISIBLE') && !cursor.acceptPhrase('NOT', 'IGNORED')) {
      return { columns, comment, options, ...placed };
    }
  }
}

function indexColumn(cursor: Cursor): IndexColumn {
  const name = cursor.identifier();
  const prefix = optionalLength(cursor);
  if (prefix === 0) throw errors.emptyKeyPart(name);
  if (cursor.acceptPair('WITHOUT', 'OVERLAPS')) throw errors.notSupported('WITHOUT OVERLAPS');
  return { name, prefix, descending: cursor.acceptAny('ASC', 'DESC') === 'DESC' };
}

function atNamedOption(cursor: Cursor): boolean {
  return cursor.atIdentifier() && !cursor.is('ALGORITHM') && cursor.peek() === '=';
}

function namedOption(cursor: Cursor): NamedOption {
  const name = cursor.identifier();
  cursor.expect('=');
  if (cursor.accept('DEFAULT')) return { name, value: undefined };
  return { name, value: cursor.atInteger() ? String(cursor.literal().value) : cursor.identifierOrString() };
}

function ignoresBadOptions(cursor: Cursor): boolean {
  return cursor.tokens.dialect.sqlMode.has('IGNORE_BAD_TABLE_OPTIONS');
}

function unknownOption(cursor: Cursor): void {
  const { name } = namedOption(cursor);
  if (!ignoresBadOptions(cursor)) throw errors.unknownOption(name);
  cursor.definition.ignoredOptions.push(name);
}

function skipHint(cursor: Cursor): void {
  cursor.advance();
  cursor.accept('=');
  if (cursor.kind !== Token.word && cursor.kind < Token.integer) throw cursor.error();
  cursor.advance();
}

/** Reads options for as long as they follow each other. Returns undefined if there is none. */
export function tableOptions(cursor: Cursor, commasBetween: boolean): TableOptions | undefined {
  const options: Draft<TableOptions> = {};
  if (!tableOption(cursor, options)) return undefined;
  for (;;) {
    const required = commasBetween && cursor.accept(',');
    if (tableOption(cursor, options)) continue;
    if (required) throw cursor.error();
    return options;
  }
}

function tableOption(cursor: Cursor, options: Draft<TableOptions>): boolean {
  cursor.refuse(UNSUPPORTED_TABLE_OPTIONS);
  if (STORAGE_HINTS.has(cursor.word)) skipHint(cursor);
  else if (cursor.accept('ENGINE')) checkEngine(afterEquals(cursor).identifierOrString());
  else if (cursor.accept('AUTO_INCREMENT')) options.autoIncrement = unsignedInteger(afterEquals(cursor));
  else if (sharedOption(cursor, options) || placementOption(cursor, options)) return true;
  else if (atNamedOption(cursor)) unknownOption(cursor);
  else return false;
  return true;
}

export type SharedOptions = Draft<Omit<TableOptions, 'autoIncrement' | 'placement'>>;

/** Reads an option that databases have too. Returns whether one was here. */
export function sharedOption(cursor: Cursor, options: SharedOptions): boolean {
  const announced = cursor.accept('DEFAULT');
  if (acceptCharsetKeyword(cursor)) options.charset = charsetOrDefault(afterEquals(cursor));
  else if (cursor.accept('COLLATE')) options.collation = charsetOrDefault(afterEquals(cursor));
  else if (announced) throw cursor.error();
  else if (cursor.accept('COMMENT')) options.comment = afterEquals(cursor).string();
  else return false;
  return true;
}

function afterEquals(cursor: Cursor): Cursor {
  cursor.accept('=');
  return cursor;
}

function unsignedInteger(cursor: Cursor): bigint {
  if (!cursor.atInteger()) throw cursor.error();
  return BigInt(String(cursor.literal().value));
}

function checkEngine(name: string): void {
  const engine = name.toUpperCase();
  if (OTHER_ENGINES.has(engine)) throw errors.notSupported(`ENGINE=${engine}`);
  if (!STORING_ENGINES.has(engine)) throw errors.unknownEngine(name);
}
