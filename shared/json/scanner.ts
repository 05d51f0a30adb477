/**
 * Reading JSON text in place.
 *
 * A JSON value is stored as the text that was given, and is never turned into JavaScript values: that would round
 * `12345678901234567890`, respell `1.50` and drop repeated keys. A filter such as `JSON_VALUE(meta, '$.kind') = 'shoe'`
 * walks the text with a `Scanner`, builds nothing, and stops where it finds its value. Functions that need all of a
 * document make a tree of it (document.ts), whose leaves are still pieces of the text.
 */
import { limits } from '../limits.js';

export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'true' | 'false' | 'null';
export type FaultKind = 'end' | 'syntax' | 'character' | 'surrogate' | 'depth';

/** Thrown at text that is not JSON, or not a path. It is no `Error`, as a stack trace for each bad row would be slow. */
export class JsonFault {
  constructor(
    readonly kind: FaultKind,
    /** How many UTF-16 units had been read. */
    readonly position: number,
  ) {}
}

const SPACE = 0x20;
const QUOTE = 0x22;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const LOWER_CASE_BIT = 0x20;
const LETTER_E = 0x65;
const LETTER_U = 0x75;
/** A bracket or a brace is closed by the character two after it. */
const CLOSER_OFFSET = 2;

const FIRST_CHARACTERS = { '{': 'object', '[': 'array', '"': 'string', t: 'true', f: 'false', n: 'null' } as const;
const KINDS = Array.from({ length: 128 }, (_, code): JsonKind | undefined =>
  isDigit(code) || code === MINUS ? 'number' : FIRST_CHARACTERS[String.fromCharCode(code) as '{'],
);
const HEX_UNIT = /[0-9a-f]{4}/iy;
const LOW_SURROGATE = /\\ud[c-f][0-9a-f]{2}/iy;

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

function matchesAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

/** Every method checks what it passes, and throws a `JsonFault` at the first mistake. */
export class Scanner {
  at = 0;
  /** The last string passed, without its quotes. */
  private stringStart = 0;
  private stringEnd = 0;
  private hasEscapes = false;
  private depth = 0;

  constructor(readonly text: string) {}

  /** Moves to the start of the next value. */
  kind(): JsonKind {
    const kind = KINDS[this.peek()];
    if (kind === undefined) throw this.unexpected();
    return kind;
  }

  /** At an array or an object, moves to its first element or key. If it has none, passes it and returns false. */
  enter(): boolean {
    const opener = this.text.charCodeAt(this.at++);
    if (++this.depth >= limits.jsonDepth) throw new JsonFault('depth', this.at);
    return !this.leave(opener + CLOSER_OFFSET);
  }

  /** After a value, moves to the next element or key. If there is none, leaves the container and returns false. */
  next(container: 'array' | 'object'): boolean {
    if (this.peek() === COMMA) {
      this.at++;
      return true;
    }
    if (this.leave(container === 'array' ? 0x5d : 0x7d)) return false;
    throw this.unexpected();
  }

  /** Passes a key and its colon. */
  key(): void {
    if (this.peek() !== QUOTE) throw this.unexpected();
    this.skipString();
    if (this.peek() !== COLON) throw this.unexpected();
    this.at++;
  }

  /** Whether the last string or key stands for `wanted`. */
  stringIs(wanted: string): boolean {
    if (this.hasEscapes) return this.string() === wanted;
    return this.stringEnd - this.stringStart === wanted.length && this.text.startsWith(wanted, this.stringStart);
  }

  /** What the last string or key stands for. */
  string(): string {
    return this.hasEscapes ? unquote(this.writtenString()) : this.text.slice(this.stringStart, this.stringEnd);
  }

  /** The last string or key with its quotes and escapes. */
  writtenString(): string {
    return this.text.slice(this.stringStart - 1, this.stringEnd + 1);
  }

  skipValue(): void {
    const kind = this.kind();
    if (kind === 'string') this.skipString();
    else if (kind === 'number') this.skipNumber();
    else if (kind !== 'array' && kind !== 'object') this.skipWord(kind);
    else {
      for (let more = this.enter(); more; more = this.next(kind)) {
        if (kind === 'object') this.key();
        this.skipValue();
      }
    }
  }

  /** Passes a value, and gives its text. */
  writtenValue(): string {
    this.peek();
    const start = this.at;
    this.skipValue();
    return this.text.slice(start, this.at);
  }

  /** At an array, counts its elements and stays there. */
  elementCount(): number {
    const start = this.at;
    let count = 0;
    for (let more = this.enter(); more; more = this.next('array'), count++) this.skipValue();
    this.at = start;
    return count;
  }

  expectEnd(): void {
    if (this.peek() >= 0) throw this.unexpected();
  }

  /** The next character that is not white space, or -1 at the end. */
  private peek(): number {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code > SPACE || (code !== SPACE && code !== 0x0a && code !== 0x0d && code !== 0x09)) return code;
    }
    return -1;
  }

  private leave(closer: number): boolean {
    if (this.peek() !== closer) return false;
    this.at++;
    this.depth--;
    return true;
  }

  private unexpected(at = this.at): JsonFault {
    if (at >= this.text.length) return new JsonFault('end', at);
    return new JsonFault(this.text.charCodeAt(at) < SPACE ? 'character' : 'syntax', at + 1);
  }

  private skipString(): void {
    const { text } = this;
    let at = this.at + 1;
    this.stringStart = at;
    this.hasEscapes = false;
    for (;;) {
      if (at >= text.length) throw this.unexpected(at);
      const code = text.charCodeAt(at);
      if (code === QUOTE) break;
      if (code < SPACE) throw this.unexpected(at);
      at = code === BACKSLASH ? this.afterEscape(at + 1) : at + 1;
    }
    this.stringEnd = at;
    this.at = at + 1;
  }

  /** As in MariaDB, a backslash may stand before any character. */
  private afterEscape(at: number): number {
    const { text } = this;
    this.hasEscapes = true;
    if (text.charCodeAt(at) < SPACE) throw this.unexpected(at);
    if (text.charCodeAt(at) !== LETTER_U) return at + 1;
    if (!matchesAt(HEX_UNIT, text, at + 1)) throw new JsonFault('syntax', at + 1);
    const end = HEX_UNIT.lastIndex;
    const unit = Number.parseInt(text.slice(at + 1, end), 16);
    if (unit < 0xd800 || unit > 0xdfff) return end;
    if (unit < 0xdc00 && matchesAt(LOW_SURROGATE, text, end)) return LOW_SURROGATE.lastIndex;
    throw new JsonFault('surrogate', end);
  }

  /** As in MariaDB, a point need not be followed by digits. */
  private skipNumber(): void {
    this.accept(MINUS);
    if (!this.accept(ZERO)) this.expectDigits();
    if (this.accept(POINT)) this.skipDigits();
    if ((this.text.charCodeAt(this.at) | LOWER_CASE_BIT) !== LETTER_E) return;
    this.at++;
    if (!this.accept(PLUS)) this.accept(MINUS);
    this.expectDigits();
  }

  private accept(code: number): boolean {
    const isHere = this.at < this.text.length && this.text.charCodeAt(this.at) === code;
    if (isHere) this.at++;
    return isHere;
  }

  private expectDigits(): void {
    if (!isDigit(this.text.charCodeAt(this.at))) throw new JsonFault('syntax', this.at);
    this.skipDigits();
  }

  private skipDigits(): void {
    while (this.at < this.text.length && isDigit(this.text.charCodeAt(this.at))) this.at++;
  }

  private skipWord(word: string): void {
    for (let index = 0; index < word.length; index++) {
      if (!this.accept(word.charCodeAt(index))) throw this.unexpected();
    }
  }
}

/** The kind of a value that has been checked. */
export function kindOfText(written: string): JsonKind {
  return KINDS[written.charCodeAt(0)]!;
}

export function validate(text: string): void {
  const scanner = new Scanner(text);
  scanner.skipValue();
  scanner.expectEnd();
}

/** What a string that has been checked stands for. */
export function unquote(written: string): string {
  if (!written.includes('\\')) return written.slice(1, -1);
  try {
    return JSON.parse(written);
  } catch {
    return JSON.parse(written.replace(/(\\["\\/bfnrtu])|\\/g, '$1'));
  }
}

export function quote(text: string): string {
  const quoted = JSON.stringify(text);
  if (!quoted.includes('\\u00')) return quoted;
  return quoted.replace(/\\(?:u00([01][a-f])|\\)/g, (all, hex?: string) => (hex ? `\\u00${hex.toUpperCase()}` : all));
}
