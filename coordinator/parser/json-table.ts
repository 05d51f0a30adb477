/** `JSON_TABLE(document, path COLUMNS (…)) alias`. */
import { errors } from '../../shared/errors/index.js';
import type { Fallback } from '../../shared/json/table.js';
import { limits } from '../../shared/limits.js';
import type { Expression } from './ast.js';
import type { Cursor } from './cursor.js';
import { type DeclaredType, dataType } from './data-types.js';
import { expression } from './expressions.js';
import { Token } from './tokens.js';

export interface JsonLevel {
  readonly kind: 'level';
  readonly path: string;
  readonly columns: readonly (JsonColumn | JsonLevel)[];
}

export type JsonColumn =
  | { readonly kind: 'ordinality'; readonly name: string }
  | (DeclaredType & {
      readonly kind: 'exists' | 'value';
      readonly name: string;
      readonly path: string;
      readonly onEmpty: Fallback;
      readonly onError: Fallback;
    });

export interface JsonTable {
  readonly kind: 'jsonTable';
  readonly document: Expression;
  readonly level: JsonLevel;
  /** `level` as it was written, for a view to keep. */
  readonly levelSql: string;
  readonly alias: string;
}

const NULL_FALLBACK: Fallback = { text: null };

export function atJsonTable(cursor: Cursor): boolean {
  return cursor.is('JSON_TABLE') && cursor.peek() === '(';
}

export function jsonTable(cursor: Cursor): JsonTable {
  cursor.advance();
  cursor.expect('(');
  const document = cursor.withLifting('operands', expression);
  cursor.expect(',');
  const first = cursor.index;
  const root = cursor.withLifting('none', level);
  const levelSql = cursor.sourceFrom(first, limits.tableDefinitionBytes);
  cursor.expect(')');
  if (!cursor.accept('AS') && !cursor.atIdentifier()) throw errors.jsonTableNeedsAlias();
  return { kind: 'jsonTable', document, level: root, levelSql, alias: cursor.identifier() };
}

function level(cursor: Cursor): JsonLevel {
  const outer = cursor.descend();
  const path = cursor.string();
  cursor.expect('COLUMNS');
  const columns = cursor.parenthesized(() => cursor.list(column));
  cursor.ascend(outer);
  return { kind: 'level', path, columns };
}

function column(cursor: Cursor): JsonColumn | JsonLevel {
  if (cursor.acceptPair('NESTED', 'PATH')) return level(cursor);
  const name = cursor.identifier();
  if (cursor.acceptPair('FOR', 'ORDINALITY')) return { kind: 'ordinality', name };
  const declared = dataType(cursor);
  const collation = cursor.accept('COLLATE') ? cursor.charsetName() : declared.collation;
  const kind = cursor.accept('EXISTS') ? 'exists' : 'value';
  cursor.expect('PATH');
  const path = cursor.string();
  const fallbacks = { EMPTY: NULL_FALLBACK, ERROR: NULL_FALLBACK };
  for (let given = fallback(cursor); given; given = fallback(cursor)) {
    cursor.expect('ON');
    fallbacks[cursor.expectAny('EMPTY', 'ERROR')] = given;
  }
  return { ...declared, collation, kind, name, path, onEmpty: fallbacks.EMPTY, onError: fallbacks.ERROR };
}

function fallback(cursor: Cursor): Fallback | undefined {
  if (cursor.accept('ERROR')) return 'error';
  if (cursor.accept('NULL')) return NULL_FALLBACK;
  if (!cursor.accept('DEFAULT')) return undefined;
  const sign = cursor.accept('-') ? '-' : '';
  if (cursor.kind !== Token.string && cursor.kind !== Token.number && !cursor.atInteger()) throw cursor.error();
  return { text: sign + cursor.textOf(cursor.literal()) };
}
