import { defineError } from './sql-error.js';

export const fulltextErrors = {
  searchSyntax: defineError(
    1064,
    '42000',
    (found: string, expected: string | undefined) =>
      `syntax error, unexpected ${found}${expected ? `, expecting ${expected}` : ''}`,
  ),
  documentTooLarge: defineError(
    1118,
    '42000',
    (index: string, chars: number) => `Row size too large (> ${chars} characters in FULLTEXT index '${index}')`,
  ),
  noFulltextIndex: defineError(1191, 'HY000', () => "Can't find FULLTEXT index matching the column list"),
  notFulltextColumn: defineError(1283, 'HY000', (name: string) => `Column '${name}' cannot be part of FULLTEXT index`),
  searchTooLarge: defineError(1436, 'HY000', (what: string) => `Full-text search is too complex: more than ${what}`),
};
