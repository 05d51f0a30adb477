/** `MATCH (column, …) AGAINST (text [mode])`. */
import type { SearchMode } from '../../shared/fulltext/index.js';
import type { Match } from './ast.js';
import type { Cursor } from './cursor.js';
import { expressionFrom, Precedence } from './expressions.js';
import { columnReference } from './primaries.js';

export function matchAgainst(cursor: Cursor): Match {
  cursor.expect('MATCH');
  const list = () => cursor.list(columnReference);
  const columns = cursor.is('(') ? cursor.parenthesized(list) : list();
  cursor.expect('AGAINST');
  return cursor.parenthesized(() => {
    const against = cursor.withLifting('operands', () => expressionFrom(cursor, Precedence.bitOr));
    return { kind: 'match', columns, against, mode: searchMode(cursor) };
  });
}

function searchMode(cursor: Cursor): SearchMode {
  if (cursor.accept('IN')) {
    if (cursor.acceptPhrase('BOOLEAN', 'MODE')) return 'boolean';
    for (const word of ['NATURAL', 'LANGUAGE', 'MODE']) cursor.expect(word);
  }
  return cursor.acceptPhrase('WITH', 'QUERY', 'EXPANSION') ? 'expansion' : 'natural';
}
