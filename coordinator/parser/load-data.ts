import { getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Assignment, ColumnReference, TableName } from './ast.js';
import { assignments } from './changes.js';
import { refusePartition } from './clauses.js';
import type { Cursor } from './cursor.js';
import { columnReference } from './primaries.js';
import { Token } from './tokens.js';

/** How a file is divided. An empty one is not used. */
export interface Separators {
  readonly fieldEnd: Buffer;
  readonly quote: Buffer;
  readonly escape: Buffer;
  readonly lineStart: Buffer;
  readonly lineEnd: Buffer;
}

export type FieldTarget = ColumnReference | { readonly kind: 'variable'; readonly name: string };

export interface LoadData {
  readonly kind: 'loadData';
  /** On the client. */
  readonly file: string;
  /** Otherwise duplicates are skipped, since a client cannot be stopped in the middle of its file. */
  readonly replace: boolean;
  readonly table: TableName;
  readonly charset: string | undefined;
  readonly separators: Separators;
  readonly skippedLines: number;
  /** By default, the table's columns. */
  readonly targets: readonly FieldTarget[] | undefined;
  readonly assignments: readonly Assignment[];
}

export function loadData(cursor: Cursor): LoadData {
  cursor.expect('LOAD');
  const form = cursor.expectAny('DATA', 'XML', 'INDEX');
  if (form !== 'DATA') throw errors.notSupported(`LOAD ${form}`);
  cursor.acceptAny('LOW_PRIORITY', 'CONCURRENT');
  const isLocal = cursor.accept('LOCAL');
  cursor.expect('INFILE');
  if (!isLocal) throw errors.notSupported("LOAD DATA from the server's own files; use LOAD DATA LOCAL");
  const file = cursor.string();
  const replace = cursor.acceptAny('REPLACE', 'IGNORE') === 'REPLACE';
  cursor.expect('INTO');
  cursor.expect('TABLE');
  const table = cursor.tableName();
  refusePartition(cursor);
  const namesCharset = cursor.acceptPair('CHARACTER', 'SET') || cursor.accept('CHARSET');
  return {
    kind: 'loadData',
    file,
    replace,
    table,
    charset: namesCharset && !cursor.accept('DEFAULT') ? cursor.charsetName() : undefined,
    separators: separators(cursor),
    skippedLines: cursor.accept('IGNORE') ? lineCount(cursor) : 0,
    targets: cursor.is('(') ? cursor.parenthesized(targetList) : undefined,
    assignments: cursor.accept('SET') ? assignments(cursor) : [],
  };
}

const FIELD_OPTIONS = new Map<string, keyof Separators>([
  ['TERMINATED', 'fieldEnd'],
  ['ENCLOSED', 'quote'],
  ['ESCAPED', 'escape'],
]);

const LINE_OPTIONS = new Map<string, keyof Separators>([
  ['TERMINATED', 'lineEnd'],
  ['STARTING', 'lineStart'],
]);

function separators(cursor: Cursor): Separators {
  const chosen = {
    fieldEnd: Buffer.from('\t'),
    quote: Buffer.alloc(0),
    escape: Buffer.from(cursor.tokens.dialect.noBackslashEscapes ? '' : '\\'),
    lineStart: Buffer.alloc(0),
    lineEnd: Buffer.from('\n'),
    ...(cursor.acceptAny('FIELDS', 'COLUMNS') && options(cursor, FIELD_OPTIONS)),
    ...(cursor.accept('LINES') && options(cursor, LINE_OPTIONS)),
  };
  const { fieldEnd, quote, escape: escapeMark } = chosen;
  const isTooLong = Object.values(chosen).some((each) => each.length > limits.separatorBytes);
  if (isTooLong || quote.length > 1 || escapeMark.length > 1) throw errors.badFieldSeparator();
  if (fieldEnd.length === 0 && quote.length === 0) throw errors.notSupported('LOAD DATA with fields of fixed width');
  return chosen;
}

function options(cursor: Cursor, names: ReadonlyMap<string, keyof Separators>): Partial<Separators> {
  const given: { -readonly [Name in keyof Separators]?: Buffer } = {};
  do {
    if (cursor.accept('OPTIONALLY') && !cursor.is('ENCLOSED')) throw cursor.error();
    const name = names.get(cursor.word);
    if (!name) throw cursor.error();
    cursor.advance();
    cursor.expect('BY');
    given[name] = separator(cursor);
  } while (names.has(cursor.word) || cursor.is('OPTIONALLY'));
  return given;
}

/** Its bytes as the client wrote them, whatever the file's character set. */
function separator(cursor: Cursor): Buffer {
  if (cursor.kind !== Token.string && cursor.kind !== Token.bytes) throw cursor.error();
  const { value } = cursor.literal();
  return Buffer.isBuffer(value) ? value : getCharset(cursor.tokens.dialect.clientCharset).encode(String(value));
}

function lineCount(cursor: Cursor): number {
  const count = cursor.integer();
  cursor.expectAny('LINES', 'ROWS');
  return count;
}

function targetList(cursor: Cursor): FieldTarget[] | undefined {
  if (cursor.is(')')) return undefined;
  const targets = cursor.list((): FieldTarget => {
    return cursor.kind === Token.userVariable
      ? { kind: 'variable', name: cursor.userVariableName().toLowerCase() }
      : columnReference(cursor);
  });
  if (targets.length > limits.columnsPerResult) throw errors.tooManyColumns();
  return targets;
}
