import { SqlError } from '../../shared/errors/index.js';
import type { Pacer } from '../../shared/runtime/pacer.js';
import type { ColumnValue } from './ast.js';
import { valueRow } from './changes.js';
import { Cursor } from './cursor.js';
import type { TokenList } from './tokens.js';

/** The leading rows of a VALUES list, from the token at `first` to the one before `next`. */
export interface RowsAhead {
  readonly first: number;
  readonly next: number;
  readonly rows: readonly ColumnValue[][];
}

/** How far into an INSERT its VALUES is looked for: beyond the longest list of columns. */
const MAX_HEAD_TOKENS = 8192;
const ROWS_PER_STEP = 64;

/**
 * Parses the rows of a bulk INSERT in steps, so that the parser proper, which cannot pause, has little left to do.
 * It stops before any row that is not plain, and leaves that one to the parser with its error or its parameters.
 */
export async function readRowsAhead(tokens: TokenList, pacer: Pacer): Promise<RowsAhead | undefined> {
  const cursor = new Cursor(tokens, 'plain');
  if (!cursor.acceptAny('INSERT', 'REPLACE')) return undefined;
  while (!((cursor.is('VALUES') || cursor.is('VALUE')) && cursor.peek() === '(')) {
    if (cursor.index >= Math.min(MAX_HEAD_TOKENS, tokens.length - 1)) return undefined;
    cursor.advance();
  }
  cursor.advance();
  cursor.descend();

  const first = cursor.index;
  const rows: ColumnValue[][] = [];
  let next = first;
  for (let row = plainRow(cursor); row && cursor.accept(','); row = plainRow(cursor)) {
    rows.push(row);
    next = cursor.index;
    if (rows.length % ROWS_PER_STEP === 0 && pacer.due()) await pacer.rest();
  }
  return { first, next, rows };
}

function plainRow(cursor: Cursor): ColumnValue[] | undefined {
  try {
    const row = valueRow(cursor);
    return cursor.assignsUserVariables ? undefined : row;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
