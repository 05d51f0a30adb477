/** Cuts one statement into tokens and decodes its literals. It works on bytes, since strings may hold any. */
import { type Charset, type Collation, findCharset, getCharset, getCollation } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { varchar } from '../../shared/values/type-facts.js';
import type { Literal } from './ast.js';
import {
  ASCII_NAME,
  BIT,
  Byte,
  type ByteClass,
  closingQuote,
  DIGIT,
  decodeBits,
  decodeHex,
  END_OF_INPUT,
  ENDS_VALUE,
  HEX_DIGIT,
  LOWER_CASE,
  NAME,
  PLAIN_TEXT,
  SPACE,
  SYMBOL,
  SYMBOL_PREFIX,
  unquote,
  VARIABLE_NAME,
} from './characters.js';
import {
  binaryLiteral,
  doubleLiteral,
  exactLiteral,
  hexNumberLiteral,
  integerLiteral,
  introducedLiteral,
  literal,
  stringLiteral,
} from './literals.js';
import { type Dialect, Token, type TokenKind, TokenList } from './tokens.js';

/** Executable comments for later versions are skipped, and so are those that only MySQL 5.7 and later would run. */
const SERVER_VERSION = 11_08_00;
const MYSQL_ONLY_VERSIONS = { first: 5_07_00, last: 9_99_99 };
/** Xpand runs a comment that starts with `$`. To MariaDB it is only a comment, so we run those with a known option. */
const XPAND_OPTION = /^\s*(?:SLICES|DISTRIBUTE|REPLICAS|AUTO_UNIQUE)\b/i;
const MAX_SAFE_DIGITS = 15;
const MAX_INTRODUCER_BYTES = 16;
const RESUMED_STEP_BYTES = 64 * 1024;
const LONG_SYMBOLS = new Set(['<=>', '<=', '>=', '<>', '!=', '<<', '>>', ':=', '||', '&&']);

export class Lexer {
  readonly tokens: TokenList;
  /** Once the statement is read: where the next one starts, if anything but comments follows. */
  next: number | undefined;
  /** False if the statement has a `?` or an invalid token. */
  hasShape = true;
  /** The statement was cut short by a semicolon inside an executable comment, which only a stored program may hold. */
  isUnclosed = false;

  private at: number;
  private inExecutableComment = false;
  private readonly client: Charset;
  private readonly connection: Collation;

  constructor(
    private readonly sql: Buffer,
    offset: number,
    private readonly dialect: Dialect,
  ) {
    this.tokens = new TokenList(sql, offset, dialect);
    this.at = offset;
    this.client = getCharset(dialect.clientCharset);
    this.connection = getCollation(dialect.connectionCollation);
  }

  /** Reads on for about `bytes` bytes. Returns whether the statement is complete. */
  step(bytes: number): boolean {
    const pause = this.at + bytes;
    while (this.at < pause) {
      this.skipComments();
      const byte = this.peek(this.at);
      if (byte === END_OF_INPUT || byte === Byte.semicolon) {
        this.finish();
        return true;
      }
      this.token(byte);
    }
    this.checkLength();
    return false;
  }

  /** Reads on from the semicolon that ended the tokens so far, which was inside a stored program. False if none did. */
  resume(): boolean {
    const end = this.tokens.start(this.tokens.length - 1);
    if (this.peek(end) !== Byte.semicolon) return false;
    this.at = end + 1;
    this.next = undefined;
    this.inExecutableComment = this.isUnclosed;
    this.isUnclosed = false;
    while (!this.step(RESUMED_STEP_BYTES)) this.checkProgramLength();
    this.checkProgramLength();
    return true;
  }

  private checkProgramLength(): void {
    const most = limits.tokensOutsideRows;
    if (this.tokens.length > most) throw errors.expressionTooLarge(`a stored program may have at most ${most} tokens`);
  }

  private checkLength(): void {
    const most = limits.tokensPerStatement;
    if (this.tokens.length > most) throw errors.expressionTooLarge(`a statement may have at most ${most} tokens`);
  }

  private finish(): void {
    this.checkLength();
    this.isUnclosed = this.inExecutableComment && this.peek(this.at) === Byte.semicolon;
    if (this.isUnclosed) this.hasShape = false;
    else if (this.inExecutableComment) this.invalid(this.at);
    this.tokens.add(Token.end, this.at, this.at);
    while (!this.isUnclosed && this.peek(this.at) === Byte.semicolon) {
      const start = this.skip(SPACE, this.at + 1);
      this.at = start;
      this.skipComments();
      const byte = this.peek(this.at);
      if (this.inExecutableComment || (byte !== END_OF_INPUT && byte !== Byte.semicolon)) {
        this.next = start;
        return;
      }
    }
  }

  private peek(at: number): number {
    return at < this.sql.length ? this.sql[at]! : END_OF_INPUT;
  }

  /** The first position from `at` on whose byte is not of the class. */
  private skip(members: ByteClass, from: number): number {
    const { sql } = this;
    let at = from;
    while (at < sql.length && members[sql[at]!] === 1) at++;
    return at;
  }

  private emit(kind: TokenKind, end: number): void {
    this.tokens.add(kind, this.at, end);
    this.at = end;
  }

  private emitLiteral(kind: TokenKind, end: number, value: Literal): void {
    this.tokens.addLiteral(kind, this.at, end, value);
    this.at = end;
  }

  /** Gives up on the rest of the input: the parser reports this token, unless it finds an earlier fault. */
  private invalid(start: number): void {
    this.at = start;
    this.hasShape = false;
    this.inExecutableComment = false;
    this.emit(Token.invalid, this.sql.length);
  }

  /** Passes white space, comments and the brackets of executable comments. Stops at a comment that is not closed. */
  private skipComments(): void {
    for (;;) {
      const at = this.skip(SPACE, this.at);
      this.at = at;
      const byte = this.peek(at);
      if (byte === Byte.hash || (byte === Byte.minus && this.startsDashComment(at))) {
        const newline = this.sql.indexOf(Byte.newline, at);
        this.at = newline < 0 ? this.sql.length : newline;
      } else if (byte === Byte.slash && this.peek(at + 1) === Byte.star) {
        if (!this.blockComment()) return;
      } else if (byte === Byte.star && this.inExecutableComment && this.peek(at + 1) === Byte.slash) {
        this.inExecutableComment = false;
        this.passBracket(at + 2);
      } else {
        return;
      }
    }
  }

  private passBracket(end: number): void {
    const { brackets } = this.tokens;
    // What follows a semicolon is read twice if the statement turns out to go on.
    if ((brackets.at(-1)?.[0] ?? -1) < this.at) brackets.push([this.at, end]);
    this.at = end;
  }

  private startsDashComment(at: number): boolean {
    if (this.peek(at + 1) !== Byte.minus) return false;
    const after = this.peek(at + 2);
    return after <= Byte.space || after === END_OF_INPUT;
  }

  private blockComment(): boolean {
    const forMariaDb = this.peek(this.at + 2) === Byte.upperM;
    const bang = this.at + (forMariaDb ? 3 : 2);
    const versioned = this.peek(bang) === Byte.bang;
    if (versioned) {
      const digits = Math.min(this.skip(DIGIT, bang + 1) - bang - 1, 6);
      const body = bang + 1 + (digits < 5 ? 0 : digits);
      const version = Number(this.sql.toString('latin1', bang + 1, body));
      const mysqlOnly = !forMariaDb && version >= MYSQL_ONLY_VERSIONS.first && version <= MYSQL_ONLY_VERSIONS.last;
      if (version <= SERVER_VERSION && !mysqlOnly) {
        this.inExecutableComment = true;
        this.passBracket(body);
        return true;
      }
    }
    if (this.peek(this.at + 2) === Byte.dollar && XPAND_OPTION.test(this.sql.toString('latin1', bang + 1, bang + 64))) {
      this.inExecutableComment = true;
      this.passBracket(bang + 1);
      return true;
    }
    // An executable comment that is skipped may hold ordinary ones.
    let nested = false;
    for (let at = this.at + 2; at + 1 < this.sql.length; at++) {
      if (this.sql[at] === Byte.star && this.sql[at + 1] === Byte.slash) {
        if (!nested) {
          this.at = at + 2;
          return true;
        }
        nested = false;
        at++;
      } else if (versioned && this.sql[at] === Byte.slash && this.sql[at + 1] === Byte.star) {
        nested = true;
        at++;
      }
    }
    return false;
  }

  private token(byte: number): void {
    if (DIGIT[byte]) this.number();
    else if (NAME[byte]) this.word(byte);
    else if (this.opensString(byte)) this.string();
    else if (byte === Byte.backtick || byte === Byte.doubleQuote) this.quoted(Token.name, this.at, false);
    else if (byte === Byte.at) this.variable();
    else if (byte === Byte.dot) this.dot();
    else if (byte === Byte.backslash && this.peek(this.at + 1) === Byte.upperN) this.emit(Token.symbol, this.at + 2);
    else this.symbol(byte);
  }

  private symbol(byte: number): void {
    const { at } = this;
    if (!SYMBOL[byte] || (byte === Byte.slash && this.peek(at + 1) === Byte.star)) {
      this.invalid(at);
      return;
    }
    if (byte === Byte.question) this.hasShape = false;
    let length = 1;
    if (SYMBOL_PREFIX[byte] && SYMBOL[this.peek(at + 1)]) {
      length = Math.min(3, this.sql.length - at);
      while (length > 1 && !LONG_SYMBOLS.has(this.sql.toString('latin1', at, at + length))) length--;
    }
    this.emit(Token.symbol, at + length);
  }

  /** What touches the dot of a qualified name is a name, even `select` or `1e5`. */
  private dot(): void {
    if (this.peek(this.at + 1) === Byte.dot) {
      this.emit(Token.symbol, this.at + 2);
      return;
    }
    const previous = this.tokens.length - 1;
    const qualifies =
      previous >= 0 && this.tokens.kind(previous) === Token.name && this.tokens.end(previous) === this.at;
    if (!qualifies && DIGIT[this.peek(this.at + 1)]) {
      this.number();
      return;
    }
    this.emit(Token.symbol, this.at + 1);
    if (NAME[this.peek(this.at)]) this.emit(Token.name, this.skip(NAME, this.at));
  }

  private variable(): void {
    const first = this.peek(this.at + 1);
    if (first === Byte.at) this.emit(Token.symbol, this.at + 2);
    else if (first === Byte.backtick) this.quoted(Token.userVariable, this.at + 1, false);
    else if (first === Byte.quote || first === Byte.doubleQuote) {
      this.quoted(Token.userVariable, this.at + 1, !this.dialect.noBackslashEscapes);
    } else if (VARIABLE_NAME[first]) this.emit(Token.userVariable, this.skip(VARIABLE_NAME, this.at + 1));
    else this.invalid(this.at);
  }

  private word(first: number): void {
    const asciiEnd = this.skip(ASCII_NAME, this.at);
    const after = this.peek(asciiEnd);
    if (NAME[after] || (after === Byte.dot && NAME[this.peek(asciiEnd + 1)])) {
      this.emit(Token.name, this.skip(NAME, asciiEnd));
      return;
    }
    const charset = this.introducer(first, asciiEnd);
    if (charset) this.introduced(charset, asciiEnd);
    else if (!this.digitString(this.at)) this.emit(Token.word, asciiEnd);
  }

  /** The character set that the word up to `end` gives to the literal after it: `_latin1`, or the N of `N'…'`. */
  private introducer(first: number, end: number): Charset | undefined {
    const length = end - this.at;
    if (first === Byte.underscore && length <= MAX_INTRODUCER_BYTES) {
      return findCharset(this.sql.toString('latin1', this.at + 1, end));
    }
    const national = length === 1 && (first | LOWER_CASE) === Byte.n && this.peek(end) === Byte.quote;
    return national ? getCharset('utf8mb3') : undefined;
  }

  private introduced(charset: Charset, from: number): void {
    const start = this.at;
    this.at = from;
    this.skipComments();
    const found = this.opensString(this.peek(this.at)) ? this.adjacentStrings() : this.digitsAt(this.at);
    if (!found) {
      this.invalid(this.at);
      return;
    }
    this.tokens.addLiteral(Token.bytes, start, found.end, introducedLiteral(found.bytes, charset));
    this.at = Math.max(this.at, found.end);
  }

  /** Reads `x'…'`, `b'…'`, `0x…` or `0b…`, if one starts here. */
  private digitString(start: number): boolean {
    const first = this.peek(start) | LOWER_CASE;
    const inQuotes = (first === Byte.x || first === Byte.b) && this.peek(start + 1) === Byte.quote;
    if (!inQuotes && this.peek(start) !== Byte.zero) return false;
    const found = this.digitsAt(start);
    if (found) {
      const value = first === Byte.x ? binaryLiteral(found.bytes) : hexNumberLiteral(found.bytes);
      this.emitLiteral(Token.bytes, found.end, value);
    } else if (inQuotes) {
      this.invalid(start);
    }
    return inQuotes || found !== undefined;
  }

  private digitsAt(start: number): { bytes: Buffer; end: number } | undefined {
    const inQuotes = this.peek(start + 1) === Byte.quote;
    if (!inQuotes && this.peek(start) !== Byte.zero) return undefined;
    const base = inQuotes ? this.peek(start) | LOWER_CASE : this.peek(start + 1);
    if (base !== Byte.x && base !== Byte.b) return undefined;
    const from = start + 2;
    const to = this.skip(base === Byte.x ? HEX_DIGIT : BIT, from);
    const wellFormed = inQuotes
      ? this.peek(to) === Byte.quote && (base === Byte.b || (to - from) % 2 === 0)
      : to > from && !NAME[this.peek(to)];
    if (!wellFormed) return undefined;
    const decode = base === Byte.x ? decodeHex : decodeBits;
    return { bytes: decode(this.sql, from, to), end: inQuotes ? to + 1 : to };
  }

  /** Reads a number, or a name that starts with digits. */
  private number(): void {
    const { sql, at: start } = this;
    if (this.digitString(start)) return;
    const wholeEnd = this.skip(DIGIT, start);
    // Two dots stand between the bounds of a FOR loop.
    const hasPoint = this.peek(wholeEnd) === Byte.dot && this.peek(wholeEnd + 1) !== Byte.dot;
    const fractionEnd = hasPoint ? this.skip(DIGIT, wholeEnd + 1) : wholeEnd;
    const end = this.exponentEnd(fractionEnd);
    if (end > fractionEnd) {
      this.emitLiteral(Token.number, end, doubleLiteral(sql.toString('latin1', start, end)));
    } else if (end === wholeEnd && NAME[this.peek(end)]) {
      this.emit(Token.name, this.skip(NAME, end));
    } else if ((this.peek(end) | LOWER_CASE) === Byte.e) {
      this.invalid(start);
    } else if (end === wholeEnd && end - start <= MAX_SAFE_DIGITS) {
      let value = 0;
      for (let at = start; at < end; at++) value = value * 10 + sql[at]! - Byte.zero;
      this.emitLiteral(Token.integer, end, integerLiteral(value, end - start));
    } else {
      const exact = exactLiteral(sql.toString('latin1', start, end));
      const integerKind = typeof exact.value === 'bigint' ? Token.longInteger : Token.integer;
      this.emitLiteral(exact.type.kind === 'integer' ? integerKind : Token.number, end, exact);
    }
  }

  private exponentEnd(at: number): number {
    if ((this.peek(at) | LOWER_CASE) !== Byte.e) return at;
    const sign = this.peek(at + 1);
    const digits = sign === Byte.plus || sign === Byte.minus ? at + 2 : at + 1;
    return DIGIT[this.peek(digits)] ? this.skip(DIGIT, digits) : at;
  }

  private opensString(byte: number): boolean {
    return byte === Byte.quote || (byte === Byte.doubleQuote && !this.dialect.ansiQuotes);
  }

  private quoted(kind: TokenKind, quote: number, backslashEscapes: boolean): void {
    const close = closingQuote(this.sql, quote, backslashEscapes);
    if (close < 0) this.invalid(this.at);
    else this.emit(kind, close + 1);
  }

  /** Most strings are plain ASCII and stand alone, and need no decoding. */
  private string(): void {
    const { sql, at: start, connection } = this;
    const plainEnd = this.skip(PLAIN_TEXT, start + 1);
    if (
      sql[plainEnd] === sql[start] &&
      connection.name !== 'binary' &&
      ENDS_VALUE[this.peek(this.skip(SPACE, plainEnd + 1))]
    ) {
      const text = sql.toString('latin1', start + 1, plainEnd);
      this.emitLiteral(Token.string, plainEnd + 1, literal(varchar(text.length, connection.name), text));
      return;
    }
    const found = this.adjacentStrings();
    if (found)
      this.tokens.addLiteral(Token.string, start, found.end, stringLiteral(found.bytes, this.client, connection));
    else this.invalid(start);
  }

  /** Joins the complete strings that follow each other from here, and passes the comments after them. */
  private adjacentStrings(): { bytes: Buffer; end: number } | undefined {
    const backslashEscapes = !this.dialect.noBackslashEscapes;
    const pieces: Buffer[] = [];
    let end = 0;
    while (this.opensString(this.peek(this.at))) {
      const close = closingQuote(this.sql, this.at, backslashEscapes);
      if (close < 0) break;
      if (pieces.length === limits.adjacentStrings) {
        throw errors.expressionTooLarge(`at most ${limits.adjacentStrings} strings may follow each other`);
      }
      end = close + 1;
      pieces.push(unquote(this.sql, this.at, end, backslashEscapes));
      this.at = end;
      this.skipComments();
    }
    if (pieces.length === 0) return undefined;
    return { bytes: pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces), end };
  }
}
