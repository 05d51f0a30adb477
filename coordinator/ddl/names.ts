/** Checks on the names and comments that definitions introduce. */
import { charCount, takeChars } from '../../shared/collation/characters.js';
import { errors, type SqlError } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { printableBytes } from '../../shared/values/format.js';
import type { StatementContext } from '../session/context.js';

const BEYOND_BASIC_PLANE = /[\u{10000}-\u{10ffff}]/u;

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function checkName(name: string, wrong: (name: string) => SqlError, tooLong = wrong): void {
  if (charCount(name) > limits.identifierChars) throw tooLong(name);
  if (name === '' || name.endsWith(' ')) throw wrong(name);
  if (BEYOND_BASIC_PLANE.test(name)) throw errors.invalidCharacters('utf8mb4', printableBytes(Buffer.from(name)));
}

export function checkDatabaseName(name: string): void {
  checkName(name, errors.wrongDatabaseName);
}

export function checkTableName(name: string): void {
  checkName(name, errors.wrongTableName);
}

export function checkColumnName(name: string): void {
  checkName(name, errors.wrongColumnName, errors.nameTooLong);
}

export function checkIndexName(name: string): void {
  checkName(name, errors.wrongIndexName, errors.nameTooLong);
}

const COMMENT_RULES = {
  database: { maxChars: 1024, tooLong: errors.databaseCommentTooLong },
  table: { maxChars: 2048, tooLong: errors.tableCommentTooLong },
  column: { maxChars: 1024, tooLong: errors.columnCommentTooLong },
  index: { maxChars: 1024, tooLong: errors.indexCommentTooLong },
};

/** The comment to store, if any. One that is too long is an error in strict mode, and is otherwise cut. */
export function checkedComment(
  comment: string | undefined,
  owner: keyof typeof COMMENT_RULES,
  name: string,
  context: StatementContext,
): string | undefined {
  if (!comment) return undefined;
  const { maxChars, tooLong } = COMMENT_RULES[owner];
  const kept = takeChars(comment, maxChars);
  if (kept !== comment) strictly(tooLong(name, maxChars), context);
  return kept;
}

/** An error in strict mode, and otherwise a warning. */
export function strictly(condition: SqlError, context: StatementContext): void {
  if (context.settings.strict) throw condition;
  context.warn(condition);
}
