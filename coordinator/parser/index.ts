/**
 * The SQL front end: bytes in, syntax trees out.
 *
 * A query is bytes and not text, because drivers put raw vectors inside quotes. It is read in two passes, one
 * statement at a time, so that earlier statements of a batch run before a later one's error is found.
 *
 * `scan` cuts a statement into tokens and decodes its literals. That is all a repeated statement costs:
 *
 *     SELECT id FROM item WHERE kind = 'a' ORDER BY 1 LIMIT 5
 *
 * has the literals 'a', 1 and 5, and a shape: its text with those left out. `parse` can lift 'a' and 5 into
 * parameters, and reports 1 as pinned, since another number there would need another plan. A plan serves every
 * statement with the same shape and the same pinned literals.
 *
 * `parse` is recursive descent, with a function for each rule. It throws nothing but `SqlError`s: 1064 for bad
 * syntax, and 1235 with a name for MariaDB syntax that we do not run. A tree is never deeper than
 * `limits.nestingDepth`, so later passes may recurse freely. Names are not resolved here, nor are types checked.
 */

import { DEFAULT_COLLATION } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Expression, Query, Statement } from './ast.js';
import { Cursor, type ParseMode } from './cursor.js';
import { expression } from './expressions.js';
import { Lexer } from './lexer.js';
import type { Program, RoutineText, RoutineType } from './program-ast.js';
import { query } from './queries.js';
import { programKindOf, storedProgram } from './routines.js';
import { type ScannedStatement, scanWhole } from './scan.js';
import { statement } from './statements.js';
import { type Dialect, Token } from './tokens.js';
import { type TriggerMoment, type TriggerProgram, type TriggerText, triggerBody } from './triggers.js';

export type * from './ast.js';
export type { ParseMode } from './cursor.js';
export { RESERVED } from './keywords.js';
export { literal, textLiteral } from './literals.js';
export type { FieldTarget, LoadData, Separators } from './load-data.js';
export { printExpression, printOperand, quoteIdentifier, quoteString } from './print.js';
export { printQuery, printTableName } from './print-query.js';
export { selectOf } from './queries.js';
export { type ScannedStatement, scan } from './scan.js';
export { withoutPasswords } from './secrets.js';
export type { Dialect } from './tokens.js';
export type { DefineView, DropViews } from './views.js';
export { isStoredCall, queriesIn, storedCallsIn, subexpressions, substituted, tablesNamedIn } from './walk.js';

export { windowKeys } from './windows.js';

export interface ParsedStatement {
  readonly statement: Statement;
  /** How many `?` it has. */
  readonly parameterCount: number;
  /** Whether it has `@name := value` in an expression. */
  readonly assignsUserVariables: boolean;
  /** When lifting: the positions in `ScannedStatement.literals` of those that stayed in the tree. */
  readonly pinned: readonly number[];
}

/** The dialect of the SQL that the catalog stores. */
export const STANDARD_DIALECT: Dialect = {
  clientCharset: 'utf8mb4',
  connectionCollation: DEFAULT_COLLATION,
  ansiQuotes: false,
  noBackslashEscapes: false,
  pipesAsConcat: false,
  sqlMode: new Set(),
};

export function parse(scanned: ScannedStatement, mode: ParseMode): ParsedStatement {
  const { tokens, rowsAhead, lexer } = scanned;
  if (tokens.length - (rowsAhead ? rowsAhead.next - rowsAhead.first : 0) > limits.tokensOutsideRows) {
    throw errors.expressionTooLarge(`a statement may have at most ${limits.tokensOutsideRows} tokens outside VALUES`);
  }
  const cursor = new Cursor(tokens, mode, rowsAhead, lexer);
  const tree: Statement = tokens.length === 1 ? { kind: 'empty' } : whole(cursor, statement);
  if (lexer.isUnclosed) throw cursor.error();
  const lifted = new Set(cursor.lifted);
  const pinned = mode === 'lift' ? [...scanned.literals.keys()].filter((index) => !lifted.has(index)) : [];
  const { parameterCount, assignsUserVariables } = cursor;
  return { statement: tree, parameterCount, assignsUserVariables, pinned };
}

/** Reads back what `printExpression` wrote. */
export function parseExpression(sql: string): Expression {
  return whole(new Cursor(scanWhole(Buffer.from(sql), STANDARD_DIALECT), 'plain'), expression);
}

/** Reads back what `printQuery` wrote. */
export function parseQuery(sql: string, connectionCollation: string): Query {
  return whole(new Cursor(scanWhole(Buffer.from(sql), { ...STANDARD_DIALECT, connectionCollation }), 'plain'), query);
}

/** Reads back what the catalog keeps of a routine. Its body starts on line 2. */
export function parseStoredProgram(
  { text, type, isAggregate }: { text: RoutineText; type: RoutineType; isAggregate: boolean },
  dialect: Dialect,
): Program {
  const cursor = programCursor(`(${text.parameters})\n${text.body}`, dialect);
  return whole(cursor, () => storedProgram(cursor, programKindOf(type, isAggregate)));
}

export function parseTriggerBody(trigger: TriggerMoment & { text: TriggerText }, dialect: Dialect): TriggerProgram {
  return whole(programCursor(trigger.text.body, dialect), (cursor) => triggerBody(cursor, trigger));
}

function programCursor(bytes: string, dialect: Dialect): Cursor {
  const lexer = new Lexer(Buffer.from(bytes, 'latin1'), 0, dialect);
  lexer.step(Number.POSITIVE_INFINITY);
  return new Cursor(lexer.tokens, 'plain', undefined, lexer);
}

function whole<Tree>(cursor: Cursor, rule: (cursor: Cursor) => Tree): Tree {
  const tree = rule(cursor);
  if (cursor.kind !== Token.end) throw cursor.error();
  return tree;
}
