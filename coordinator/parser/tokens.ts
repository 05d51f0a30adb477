/** What the lexer makes of a statement. */
import type { Literal } from './ast.js';

/** The session's settings that change how bytes are read. */
export interface Dialect {
  readonly clientCharset: string;
  readonly connectionCollation: string;
  readonly ansiQuotes: boolean;
  readonly noBackslashEscapes: boolean;
  readonly pipesAsConcat: boolean;
  /** All flags, for those that are too rarely asked for to have a field. */
  readonly sqlMode: ReadonlySet<string>;
}

export const Token = {
  end: 0,
  /** Bytes that start no token, or a quote or comment that is never closed. No rule accepts it. */
  invalid: 1,
  symbol: 2,
  /** Unquoted ASCII, which may be a keyword. */
  word: 3,
  /** An identifier that cannot be a keyword: it is quoted, not ASCII, or touches the dot of a qualified name. */
  name: 4,
  /** `@name`, with its sign. */
  userVariable: 5,
  /** Digits that make a safe integer. This kind and those after it are literals. */
  integer: 6,
  /** Digits that make a larger integer of 64 bits. */
  longInteger: 7,
  number: 8,
  /** One or more quoted strings in a row. */
  string: 9,
  /** Hexadecimal digits, bits, or a string after an introducer. */
  bytes: 10,
} as const;
export type TokenKind = (typeof Token)[keyof typeof Token];

const KIND_BITS = 4;
const FIELDS = 3;
const INITIAL_TOKENS = 32;

/** Small arrays come from Node's pool of buffers, at a fraction of the cost of memory of their own. */
function allocateFields(count: number): Int32Array {
  const bytes = Buffer.allocUnsafe(count * Int32Array.BYTES_PER_ELEMENT);
  return new Int32Array(bytes.buffer, bytes.byteOffset, count);
}

/** Tokens are numbers in one flat array, because a bulk INSERT has millions of them. The last is always `end`, as is each semicolon of a stored program. */
export class TokenList {
  readonly literals: Literal[] = [];
  /** Where the brackets of executable comments start and end, in order. */
  readonly brackets: [start: number, end: number][] = [];
  length = 0;
  private fields = allocateFields(INITIAL_TOKENS * FIELDS);

  constructor(
    readonly sql: Buffer,
    /** Where in `sql` the statement starts. */
    readonly offset: number,
    readonly dialect: Dialect,
  ) {}

  add(kind: TokenKind, start: number, end: number): void {
    this.append(kind, start, end);
  }

  addLiteral(kind: TokenKind, start: number, end: number, literal: Literal): void {
    this.append(kind | (this.literals.length << KIND_BITS), start, end);
    this.literals.push(literal);
  }

  private append(code: number, start: number, end: number): void {
    const at = this.length++ * FIELDS;
    if (at === this.fields.length) {
      const larger = allocateFields(2 * at);
      larger.set(this.fields);
      this.fields = larger;
    }
    this.fields[at] = code;
    this.fields[at + 1] = start;
    this.fields[at + 2] = end;
  }

  kind(token: number): TokenKind {
    return (this.fields[token * FIELDS]! & ((1 << KIND_BITS) - 1)) as TokenKind;
  }

  /** The position in `literals` of a literal token's value. */
  literalIndex(token: number): number {
    return this.fields[token * FIELDS]! >> KIND_BITS;
  }

  start(token: number): number {
    return this.fields[token * FIELDS + 1]!;
  }

  end(token: number): number {
    return this.fields[token * FIELDS + 2]!;
  }

  /** The bytes between two positions, as a character each, without the brackets of executable comments. */
  text(start: number, end: number): string {
    let text = '';
    let from = start;
    for (const [opening, closing] of this.brackets) {
      if (opening < from || closing > end) continue;
      text += this.sql.toString('latin1', from, opening);
      from = closing;
    }
    return text + this.sql.toString('latin1', from, end);
  }

  /** What the grammar matches on: a word in upper case, or a symbol. Empty for any other token. */
  spelling(token: number): string {
    const kind = this.kind(token);
    if (kind !== Token.word && kind !== Token.symbol) return '';
    const start = this.start(token);
    const end = this.end(token);
    if (kind === Token.symbol && end === start + 1) return String.fromCharCode(this.sql[start]!);
    return this.sql.toString('latin1', start, end).toUpperCase();
  }
}
