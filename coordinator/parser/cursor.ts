/** The parser's place in a statement, and the small steps that every rule of the grammar is made of. */

import { errors, type SqlError } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Literal, Parameter, TableName } from './ast.js';
import { Byte, unquote } from './characters.js';
import { RESERVED, RESERVED_IN_ORACLE } from './keywords.js';
import type { Lexer } from './lexer.js';
import { charsetOfNames } from './literals.js';
import type { Local, Target } from './program-ast.js';
import type { ProgramScope } from './program-scope.js';
import type { RowsAhead } from './read-ahead.js';
import { withoutPasswords } from './secrets.js';
import { Token, type TokenKind, type TokenList } from './tokens.js';

/** What becomes of literals and `?`: literals stay, or are lifted into parameters, or `?` is allowed. */
export type ParseMode = 'plain' | 'lift' | 'prepare';

/**
 * Which literals may become parameters here: none, the arguments of vector functions, or operands as well.
 * A literal must stay wherever its value may decide a label, a result's type, or whether two expressions are the same.
 */
export type Lifting = 'none' | 'vectors' | 'operands';

const NEAR_CHARS = 80;
/** How far before an error to look for words that announce a password. */
const LOOK_BACK_BYTES = 1024;

export function syntaxErrorAt(tokens: TokenList, position: number): SqlError {
  const { sql } = tokens;
  let end = sql.length;
  while (end > position && (sql[end - 1]! <= Byte.space || sql[end - 1] === Byte.semicolon)) end--;
  const rest = sql.subarray(position, Math.min(end, position + 4 * (NEAR_CHARS + 1)));
  const charset = charsetOfNames(tokens.dialect.clientCharset);
  const before = sql.toString('latin1', Math.max(tokens.offset, position - LOOK_BACK_BYTES), position);
  const near = [...withoutPasswords(before + charset.decode(rest), before.length)];
  if (near.length > NEAR_CHARS) near.splice(NEAR_CHARS - 3, near.length, '...');

  let first = tokens.offset;
  while (first < position && sql[first]! <= Byte.space) first++;
  let line = 1;
  for (let at = first; at < Math.min(position, end); at++) if (sql[at] === Byte.newline) line++;
  return errors.syntax(near.join(''), line);
}

export class Cursor {
  /** The current token's position, kind, and `TokenList.spelling`. */
  index = 0;
  kind: TokenKind = Token.end;
  word = '';

  lifting: Lifting;
  /** The positions among the statement's literals of those that became parameters. */
  readonly lifted: number[] = [];
  /** In ON DUPLICATE KEY UPDATE, the one place where VALUES is a function. */
  inUpsert = false;
  /** Gathers what may only be said in the outermost query of a SELECT statement. Undefined anywhere else. */
  outermost: { selectCount: number; countsRows?: boolean; into?: Target[] } | undefined;
  /** What a DDL statement says of itself as a whole, wherever in it that stands. */
  definition: { waitSeconds?: number; readonly ignoredOptions: string[] } = { ignoredOptions: [] };
  parameterCount = 0;
  assignsUserVariables = false;
  /** Set inside a stored program. */
  program: ProgramScope | undefined;
  readonly isOracle: boolean;

  /** How many nodes lie above the one being read. */
  private depth = 0;
  /** The greatest depth in the subtree being read. */
  private deepest = 0;

  constructor(
    readonly tokens: TokenList,
    private readonly mode: ParseMode,
    readonly rowsAhead?: RowsAhead,
    /** Gives the tokens after a semicolon. */
    private readonly lexer?: Lexer,
  ) {
    this.lifting = mode === 'lift' ? 'vectors' : 'none';
    this.isOracle = tokens.dialect.sqlMode.has('ORACLE');
    this.moveTo(0);
  }

  moveTo(index: number): void {
    this.index = Math.min(index, this.tokens.length - 1);
    this.kind = this.tokens.kind(this.index);
    this.word = this.tokens.spelling(this.index);
  }

  /** Passes the current token, and returns its spelling. */
  advance(): string {
    const { word } = this;
    this.moveTo(this.index + 1);
    return word;
  }

  /** The spelling of a later token. */
  peek(ahead = 1): string {
    return this.index + ahead < this.tokens.length ? this.tokens.spelling(this.index + ahead) : '';
  }

  peekKind(ahead = 1): TokenKind {
    return this.index + ahead < this.tokens.length ? this.tokens.kind(this.index + ahead) : Token.end;
  }

  is(word: string): boolean {
    return this.word === word;
  }

  accept(word: string): boolean {
    if (this.word !== word) return false;
    this.moveTo(this.index + 1);
    return true;
  }

  /** Passes whichever of the words is here, and returns it. */
  acceptAny<Word extends string>(...choices: Word[]): Word | undefined {
    return choices.find((word) => this.accept(word));
  }

  /** If the first word is here, the others must follow. */
  acceptPhrase(first: string, ...rest: string[]): boolean {
    if (!this.accept(first)) return false;
    for (const word of rest) this.expect(word);
    return true;
  }

  /** Passes the two words only if both are here. */
  acceptPair(first: string, second: string): boolean {
    if (this.word !== first || this.peek() !== second) return false;
    this.moveTo(this.index + 2);
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.error();
  }

  expectAny<Word extends string>(...choices: Word[]): Word {
    const word = this.acceptAny(...choices);
    if (word === undefined) throw this.error();
    return word;
  }

  /** Goes on to the next statement of a stored program. */
  passSemicolon(): void {
    if (this.kind !== Token.end || !this.lexer?.resume()) throw this.error();
    this.advance();
  }

  /** No literal of a program is lifted, as no other statement has its shape. */
  inProgram<Result>(scope: ProgramScope, read: (cursor: Cursor) => Result): Result {
    const outer = this.program;
    this.program = scope;
    const result = this.withLifting('none', read);
    this.program = outer;
    return result;
  }

  /** A syntax error at the current token or, as MariaDB has it, just after a comma. */
  error(): SqlError {
    const { tokens, index } = this;
    return syntaxErrorAt(tokens, this.is(',') ? tokens.end(index) : tokens.start(index));
  }

  /** Refuses MariaDB syntax that we do not run, if the current word is among those that start it. */
  refuse(features: ReadonlyMap<string, string>): void {
    const feature = features.get(this.word);
    if (feature !== undefined) throw errors.notSupported(feature);
  }

  /** One or more items, with commas between them. */
  list<Item>(item: (cursor: Cursor) => Item): Item[] {
    const items = [item(this)];
    while (this.accept(',')) items.push(item(this));
    return items;
  }

  parenthesized<Result>(inside: (cursor: Cursor) => Result): Result {
    this.expect('(');
    const result = inside(this);
    this.expect(')');
    return result;
  }

  atIdentifier(): boolean {
    if (this.kind !== Token.word) return this.kind === Token.name;
    return !RESERVED.has(this.word) && !(this.isOracle && RESERVED_IN_ORACLE.has(this.word));
  }

  identifier(): string {
    if (!this.atIdentifier()) throw this.error();
    return this.anyName();
  }

  /** An identifier or a reserved word. */
  anyName(): string {
    if (this.kind !== Token.word && this.kind !== Token.name) throw this.error();
    return this.takeName(this.tokens.start(this.index));
  }

  identifierOrString(): string {
    return this.kind === Token.string ? this.string() : this.identifier();
  }

  /** The name of a character set or collation, in lower case. */
  charsetName(): string {
    return (this.is('BINARY') ? this.advance() : this.identifierOrString()).toLowerCase();
  }

  userVariableName(): string {
    return this.takeName(this.tokens.start(this.index) + 1);
  }

  private takeName(start: number): string {
    const { sql, dialect } = this.tokens;
    const end = this.tokens.end(this.index);
    const first = sql[start];
    let name: string;
    if (this.kind === Token.word) name = sql.toString('latin1', start, end);
    else if (first === Byte.backtick || first === Byte.doubleQuote || first === Byte.quote) {
      const escapes = this.kind === Token.userVariable && first !== Byte.backtick && !dialect.noBackslashEscapes;
      name = this.decodeName(unquote(sql, start, end, escapes));
    } else name = this.decodeName(sql.subarray(start, end));
    this.advance();
    return name;
  }

  private decodeName(bytes: Buffer): string {
    const charset = charsetOfNames(this.tokens.dialect.clientCharset);
    const name = charset.decode(bytes);
    if (charset.validBytes(bytes) < bytes.length || name.includes('\0')) {
      throw errors.invalidCharacters(charset.name, name.slice(0, limits.identifierChars).replaceAll('\0', '\\x00'));
    }
    return name;
  }

  tableName(): TableName {
    if (this.program) this.program.needsTransaction = true;
    this.accept('.');
    const name = this.identifier();
    return this.accept('.') ? { database: name, name: this.identifier() } : { database: undefined, name };
  }

  /** The text of a quoted string that is not an expression, such as a comment or an alias. */
  string(): string {
    if (this.kind !== Token.string) throw this.error();
    return this.textOf(this.literal());
  }

  textOf({ value }: Literal): string {
    return Buffer.isBuffer(value) ? charsetOfNames(this.tokens.dialect.clientCharset).decode(value) : String(value);
  }

  atInteger(): boolean {
    return this.kind === Token.integer || this.kind === Token.longInteger;
  }

  /** An unsigned integer that is not an expression, such as a length. Beyond 2^53 it is approximate. */
  integer(): number {
    if (!this.atInteger() && this.kind !== Token.number) throw this.error();
    return Math.trunc(Number(String(this.literal().value)));
  }

  /** Passes the current token, which is a literal, and returns its value. */
  literal(): Literal {
    const value = this.tokens.literals[this.tokens.literalIndex(this.index)]!;
    this.advance();
    return value;
  }

  /** As `literal`, but it becomes a parameter if operands are being lifted. */
  operand(): Literal | Parameter {
    if (this.lifting !== 'operands') return this.literal();
    const index = this.tokens.literalIndex(this.index);
    this.lifted.push(index);
    this.advance();
    return { kind: 'parameter', index };
  }

  /** Passes a `?`. In a program it is a variable. */
  placeholder(): Parameter | Local {
    const { program } = this;
    if (this.mode !== 'prepare' || (program && program.kind !== 'anonymous')) throw this.error();
    if (this.parameterCount === limits.parametersPerStatement) throw errors.tooManyPlaceholders();
    this.advance();
    const index = this.parameterCount++;
    return program ? program.allot({ name: '?', placeholder: index }) : { kind: 'parameter', index };
  }

  /** Reads something under another rule for lifting. Inside `none`, nothing is ever lifted. */
  withLifting<Result>(lifting: Lifting, read: (cursor: Cursor) => Result): Result {
    const outer = this.lifting;
    if (outer !== 'none') this.lifting = lifting;
    const result = read(this);
    this.lifting = outer;
    return result;
  }

  /** The source from the token at `first` to the one before the current. */
  sourceFrom(first: number, maxBytes: number): string {
    const start = this.tokens.start(first);
    const end = Math.min(this.tokens.end(this.index - 1), start + maxBytes);
    return charsetOfNames(this.tokens.dialect.clientCharset).decode(this.tokens.sql.subarray(start, end));
  }

  /** Starts a subtree. Pass the result to `ascend` at its end. The depth is bounded because later passes recurse. */
  descend(): number {
    const outer = this.deepest;
    this.deepest = this.depth++;
    this.deepen();
    return outer;
  }

  /** Counts a new root above what has been read of the current subtree, as in `a + b + c`. */
  deepen(): void {
    if (++this.deepest > limits.nestingDepth) {
      throw errors.expressionTooLarge(`it is nested more than ${limits.nestingDepth} levels deep`);
    }
  }

  ascend(outer: number): void {
    this.depth--;
    this.deepest = Math.max(outer, this.deepest);
  }
}
