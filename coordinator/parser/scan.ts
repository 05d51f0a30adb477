/** The first pass over a statement: enough to find its plan in the cache, without parsing it. */
import { errors, type SqlError } from '../../shared/errors/index.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Literal } from './ast.js';
import { Byte } from './characters.js';
import { syntaxErrorAt } from './cursor.js';
import { Lexer } from './lexer.js';
import { type RowsAhead, readRowsAhead } from './read-ahead.js';
import { type Dialect, Token, type TokenList } from './tokens.js';

const STEP_BYTES = 64 * 1024;
const MAX_SHAPE_TOKENS = 4096;
const MAX_SHAPE_BYTES = 64 * 1024;
const PLANNED_STATEMENTS = new Set(['SELECT', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE', '(']);
/** Outside a literal no token starts with a quote, so these cannot be confused with the text around them. */
const LITERAL_MARKS = Object.values(Token).map((kind) => `'${kind}'`);

export class ScannedStatement {
  readonly tokens: TokenList;
  /** Every number and string, in order. */
  readonly literals: readonly Literal[];
  /**
   * The text with each literal replaced by its kind. Under one dialect, statements of one shape parse alike but for
   * their literals. Undefined for a statement that is not worth caching.
   */
  readonly shape: string | undefined;
  /** The token of each literal, in a statement that has a shape. */
  private readonly literalTokens: number[] = [];

  constructor(
    readonly lexer: Lexer,
    readonly rowsAhead?: RowsAhead,
  ) {
    this.tokens = lexer.tokens;
    this.literals = lexer.tokens.literals;
    this.shape = lexer.hasShape && this.isPlanned() ? this.buildShape() : undefined;
  }

  /**
   * Where the next statement starts. Undefined if only semicolons and comments follow. A stored program has semicolons
   * of its own, so this is settled only once the statement has been parsed.
   */
  get next(): number | undefined {
    return this.lexer.next;
  }

  /** Tells apart statements of one shape that differ in the given literals. */
  pinKey(pinned: readonly number[]): string {
    const { tokens } = this;
    let key = '';
    for (const index of pinned) {
      const token = this.literalTokens[index]!;
      const source = tokens.sql.toString('latin1', tokens.start(token), tokens.end(token));
      key += `${source.length}:${source}`;
    }
    return key;
  }

  /** The error for a second statement where only one is allowed. */
  trailingError(): SqlError {
    return syntaxErrorAt(this.tokens, this.next ?? this.tokens.sql.length);
  }

  private isPlanned(): boolean {
    const { tokens } = this;
    if (tokens.length > MAX_SHAPE_TOKENS) return false;
    const first = tokens.spelling(0);
    return PLANNED_STATEMENTS.has(first) || (first === 'SET' && tokens.spelling(1) === 'STATEMENT');
  }

  private buildShape(): string | undefined {
    const { tokens } = this;
    const last = tokens.length - 2;
    let shape = '';
    let from = tokens.start(0);
    for (let token = 0; token <= last; token++) {
      const kind = tokens.kind(token);
      if (kind < Token.integer) continue;
      shape += tokens.sql.toString('latin1', from, tokens.start(token)) + LITERAL_MARKS[kind];
      from = tokens.end(token);
      this.literalTokens.push(token);
    }
    shape += tokens.sql.toString('latin1', from, tokens.end(last));
    return shape.length <= MAX_SHAPE_BYTES ? shape : undefined;
  }
}

/** Reads the statement that starts at `offset`. A long one is read in steps, between which other work runs. */
export function scan(sql: Buffer, offset: number, dialect: Dialect): ScannedStatement | Promise<ScannedStatement> {
  const lexer = new Lexer(sql, offset, dialect);
  if (!lexer.step(STEP_BYTES)) return scanRest(lexer);
  if (lexer.tokens.length === 1 && isBlank(sql, offset)) throw errors.emptyQuery();
  return new ScannedStatement(lexer);
}

/** Reads a statement in one go: for text of our own, whose length is bounded. */
export function scanWhole(sql: Buffer, dialect: Dialect): TokenList {
  const lexer = new Lexer(sql, 0, dialect);
  lexer.step(Number.POSITIVE_INFINITY);
  return lexer.tokens;
}

async function scanRest(lexer: Lexer): Promise<ScannedStatement> {
  const pacer = new Pacer();
  while (!lexer.step(STEP_BYTES)) if (pacer.due()) await pacer.rest();
  const isBulk = lexer.tokens.length > MAX_SHAPE_TOKENS;
  return new ScannedStatement(lexer, isBulk ? await readRowsAhead(lexer.tokens, pacer) : undefined);
}

function isBlank(sql: Buffer, offset: number): boolean {
  for (let at = offset; at < sql.length; at++) if (sql[at]! > Byte.space && sql[at] !== Byte.semicolon) return false;
  return true;
}
