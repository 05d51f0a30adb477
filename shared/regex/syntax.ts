/** Reads a regular expression in PCRE's syntax. */
import { errors, type SqlError } from '../errors/index.js';
import { limits } from '../limits.js';
import { type CharacterTest, characterTest, escapeClass, literalSource, posixClass, propertyClass } from './classes.js';

export type Anchor =
  'start' | 'end' | 'endOrFinalBreak' | 'lineStart' | 'lineEnd' | 'boundary' | 'inside' | 'wordStart' | 'wordEnd';

export type Pattern =
  | { readonly kind: 'character'; readonly test: CharacterTest }
  | { readonly kind: 'anchor'; readonly anchor: Anchor }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly Pattern[] }
  | {
      readonly kind: 'repeat';
      readonly item: Pattern;
      readonly min: number;
      readonly max: number;
      readonly isLazy: boolean;
    }
  | { readonly kind: 'capture'; readonly item: Pattern; readonly group: number }
  | { readonly kind: 'atomic'; readonly item: Pattern }
  | { readonly kind: 'look'; readonly item: Pattern; readonly isBehind: boolean; readonly isNegated: boolean }
  | { readonly kind: 'reference'; readonly group: number; readonly ignoresCase: boolean }
  /** `\K`, which drops what has matched so far from the match. */
  | { readonly kind: 'restart' };

export interface Dialect {
  readonly ignoresCase: boolean;
  /** Otherwise characters stand for bytes, and only ASCII has letters and digits. */
  readonly isUnicode: boolean;
}

const MAX_REPEATS = 65_535;
const EMPTY: Pattern = { kind: 'sequence', items: [] };
const ESCAPED_ANCHORS = new Map<string, Anchor>([
  ['A', 'start'],
  ['z', 'end'],
  ['Z', 'endOrFinalBreak'],
  ['b', 'boundary'],
  ['B', 'inside'],
]);
const CONTROLS = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, f: 12, r: 13, e: 27 }));
const QUANTIFIER = /([*+?])|\{(\d+)(,(\d*))?\}/y;
const IGNORED = /\(\?#[^)]*\)|\\E/y;
const SPACING = /\s+|#.*/y;
const NUMBERED = /x\{([0-9a-fA-F]+)\}|x([0-9a-fA-F]{0,2})|([0-7]{1,3})/y;
const REFERENCE = /([1-9])(?!\d)|g(-?\d+)|g\{(-?\w+)\}|k[<{'](\w+)[>}']/y;

class PatternReader {
  groups = 0;
  private at = 0;
  private depth = 0;
  /** The letters of the options that are in force. */
  private options: string;
  private isQuoting = false;
  private readonly names = new Map<string, number>();
  private readonly tests = new Map<string, CharacterTest>();
  private highestReference = 0;

  constructor(
    private readonly source: string,
    private readonly dialect: Dialect,
  ) {
    this.options = dialect.ignoresCase ? 'i' : '';
  }

  whole(): Pattern {
    const pattern = this.choice();
    if (this.at < this.source.length) throw this.error('unmatched closing parenthesis');
    if (this.highestReference > this.groups) throw this.error('reference to non-existent subpattern');
    return pattern;
  }

  private choice(): Pattern {
    const items = [this.sequence()];
    while (this.accept('|')) items.push(this.sequence());
    return items.length === 1 ? items[0]! : { kind: 'choice', items };
  }

  private sequence(): Pattern {
    const items: Pattern[] = [];
    while (this.skipIgnored() && (this.isQuoting || !'|)'.includes(this.source[this.at]!))) {
      items.push(this.quantified(this.atom()));
    }
    return { kind: 'sequence', items };
  }

  /** Returns whether there is more. */
  private skipIgnored(): boolean {
    for (;;) {
      if (this.accept(this.isQuoting ? '\\E' : '\\Q')) this.isQuoting = !this.isQuoting;
      else if (this.isQuoting || !(this.take(IGNORED) ?? (this.has('x') && this.take(SPACING)))) break;
    }
    return this.at < this.source.length;
  }

  private quantified(item: Pattern): Pattern {
    const found = this.skipIgnored() && !this.isQuoting && this.take(QUANTIFIER);
    if (!found) return item;
    const [, sign, least, comma, most] = found;
    const min = sign ? Number(sign === '+') : Number(least);
    const max = sign === '?' ? 1 : sign || most === '' ? Infinity : comma ? Number(most) : min;
    if (min > MAX_REPEATS || (max > MAX_REPEATS && max < Infinity)) throw this.error('number too big in {} quantifier');
    if (max < min) throw this.error('numbers out of order in {} quantifier', this.at - 1);
    if (this.accept('+')) return { kind: 'atomic', item: { kind: 'repeat', item, min, max, isLazy: false } };
    return { kind: 'repeat', item, min, max, isLazy: this.accept('?') !== this.has('U') };
  }

  private atom(): Pattern {
    if (this.isQuoting) return this.character(literalSource(this.codePoint()));
    const start = this.at;
    if (this.take(QUANTIFIER)) throw this.error('quantifier does not follow a repeatable item', start);
    if (this.accept('(')) return this.group();
    if (this.accept('[[:<:]]')) return { kind: 'anchor', anchor: 'wordStart' };
    if (this.accept('[[:>:]]')) return { kind: 'anchor', anchor: 'wordEnd' };
    if (this.accept('[')) return this.bracketed();
    if (this.accept('\\')) return this.escaped();
    if (this.accept('.')) return this.character(this.has('s') ? '[^]' : '[^\\n]');
    if (this.accept('^')) return { kind: 'anchor', anchor: this.has('m') ? 'lineStart' : 'start' };
    if (this.accept('$')) return { kind: 'anchor', anchor: this.has('m') ? 'lineEnd' : 'endOrFinalBreak' };
    return this.character(literalSource(this.codePoint()));
  }

  private group(): Pattern {
    const look = this.take(/\?(<?)([=!])/y);
    if (look) return { kind: 'look', item: this.body(), isBehind: look[1] === '<', isNegated: look[2] === '!' };
    if (this.accept('?>')) return { kind: 'atomic', item: this.body() };
    const reference = this.take(/\?P=(\w+)\)/y);
    if (reference) return this.reference(reference[1]!);
    const setting = this.take(/\?([imsxU]*)(?:-([imsxU]*))?([:)])/y);
    if (setting) {
      const [, on = '', off = '', end] = setting;
      const options = [...'imsxU'].filter((letter) => (this.options + on).includes(letter) && !off.includes(letter));
      if (end === ':') return this.body(options.join(''));
      this.options = options.join('');
      return EMPTY;
    }
    const name = this.take(/\?(?:P?<(\w+)>|'(\w+)')/y);
    if (!name && this.take(/\?[(|&R+\-\dP]|\*[A-Z]/y)) {
      throw errors.notSupported('recursion, conditions and verbs in a regular expression');
    }
    if (!name && this.accept('?')) throw this.error('unrecognized character after (? or (?-');
    const group = ++this.groups;
    if (name) this.names.set(name[1] ?? name[2]!, group);
    return { kind: 'capture', group, item: this.body() };
  }

  private body(options = this.options): Pattern {
    if (++this.depth > limits.regexNestingDepth) throw this.error('parentheses are too deeply nested');
    const outer = this.options;
    this.options = options;
    const item = this.choice();
    if (!this.accept(')')) throw this.error('missing closing parenthesis');
    this.options = outer;
    this.depth--;
    return item;
  }

  private escaped(): Pattern {
    const anchor = ESCAPED_ANCHORS.get(this.source[this.at] ?? '');
    if (anchor) {
      this.at++;
      return { kind: 'anchor', anchor };
    }
    if (this.accept('K')) return { kind: 'restart' };
    if (this.accept('N')) return this.character('[^\\n]');
    if (this.accept('R')) {
      const pair: Pattern = { kind: 'sequence', items: [this.character('\\r'), this.character('\\n')] };
      return { kind: 'atomic', item: { kind: 'choice', items: [pair, this.character(escapeClass('v', true)!)] } };
    }
    const reference = this.take(REFERENCE);
    if (reference) return this.reference(reference.slice(1).join(''));
    const escaped = this.escapedCharacter();
    return this.character(typeof escaped === 'number' ? literalSource(escaped) : escaped);
  }

  private reference(written: string): Pattern {
    const number = Number(written);
    const group = this.names.get(written) ?? (number < 0 ? this.groups + 1 + number : number);
    if (!(group > 0)) throw this.error('reference to non-existent subpattern');
    this.highestReference = Math.max(this.highestReference, group);
    return { kind: 'reference', group, ignoresCase: this.has('i') };
  }

  /** What follows a backslash: a code point, or the source of a class. */
  private escapedCharacter(): number | string {
    if (this.at >= this.source.length) throw this.error('\\ at end of pattern');
    const numbered = this.take(NUMBERED);
    if (numbered) {
      const [, braced, hex, octal] = numbered;
      const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(braced ?? `0${hex}`, 16);
      if (code > 0x10ffff) throw this.error('character code point value in \\x{} or \\o{} is too large');
      return code;
    }
    const property = this.take(/([pP])(?:\{(\^?)([\w&]+)\}|(\w))/y);
    if (property) {
      const source = propertyClass(property[3] ?? property[4]!, (property[1] === 'P') !== (property[2] === '^'));
      if (source === undefined) throw this.error('unknown property after \\P or \\p');
      return source;
    }
    const control = this.take(/c([ -~])/y);
    if (control) return control[1]!.toUpperCase().charCodeAt(0) ^ 0x40;
    const code = this.codePoint();
    const letter = String.fromCodePoint(code);
    const known = CONTROLS.get(letter) ?? escapeClass(letter, this.dialect.isUnicode);
    if (known === undefined && /[a-z]/i.test(letter))
      throw this.error('unrecognized character follows \\', this.at - 1);
    return known ?? code;
  }

  private bracketed(): Pattern {
    let source = this.accept('^') ? '[^' : '[';
    do {
      const first = this.member();
      const isRange = typeof first === 'number' && this.take(/-(?!\])/y);
      if (!isRange) {
        source += typeof first === 'number' ? literalSource(first) : first;
        continue;
      }
      const last = this.member();
      if (typeof last !== 'number') throw this.error('invalid range in character class');
      if (last < first) throw this.error('range out of order in character class', this.at - 1);
      source += `${literalSource(first)}-${literalSource(last)}`;
    } while (!this.accept(']'));
    return this.character(`${source}]`);
  }

  private member(): number | string {
    if (this.at >= this.source.length) throw this.error('missing terminating ] for character class');
    const posix = this.take(/\[:(\^?)(\w+):\]/y);
    if (!posix) return this.accept('\\') ? this.escapedCharacter() : this.codePoint();
    const source = posixClass(posix[2]!, posix[1] === '^', this.dialect.isUnicode);
    if (source === undefined) throw this.error('unknown POSIX class name');
    return source;
  }

  private character(source: string): Pattern {
    const key = this.options + source;
    if (!this.tests.has(key)) this.tests.set(key, characterTest(source, this.has('i')));
    return { kind: 'character', test: this.tests.get(key)! };
  }

  private has(option: string): boolean {
    return this.options.includes(option);
  }

  private codePoint(): number {
    const code = this.source.codePointAt(this.at)!;
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  private accept(text: string): boolean {
    const isHere = this.source.startsWith(text, this.at);
    if (isHere) this.at += text.length;
    return isHere;
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.source);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private error(problem: string, offset = this.at): SqlError {
    return errors.regexError(`${problem} at offset ${offset}`);
  }
}

export function parsePattern(source: string, dialect: Dialect): { pattern: Pattern; groups: number } {
  if (source.length > limits.regexChars) throw errors.regexError('regular expression is too large');
  const reader = new PatternReader(source, dialect);
  return { pattern: reader.whole(), groups: reader.groups };
}
