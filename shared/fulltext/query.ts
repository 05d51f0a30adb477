/**
 * Parses the text of AGAINST. In natural language it is words and "phrases". In boolean mode:
 *
 *     clauses:  { [ + | - | > | < | ~ ]  ( word [*] | "phrase" [@ distance] | ( clauses ) ) }
 */
import type { Key } from '../codec/keys.js';
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import type { Tokenizer } from './tokenizer.js';

export type SearchMode = 'natural' | 'boolean' | 'expansion';

/** A word, or with `*` all those that start with it. */
export interface Term {
  /** The key of the word as it was written. Terms that agree on it share one weight. */
  readonly word: Key;
  /** What the keys of its words start with. */
  readonly sought: Key;
  readonly isPrefix: boolean;
}

export interface Phrase {
  readonly kind: 'phrase';
  /** Its indexed words. */
  readonly terms: readonly number[];
  /** The keys of all its words from the first indexed one on. */
  readonly sequence: readonly Key[];
  /** Above 0, the terms may stand in any order within so many words. */
  readonly distance: number;
}

type Operand =
  | { readonly kind: 'term'; readonly term: number }
  | Phrase
  | { readonly kind: 'group'; readonly clauses: readonly Clause[] };

export type Clause = Operand & { readonly operator: string };

/** Clauses name terms by position, and are in the order in which they apply: those with `+` and then `-` come last. */
export interface SearchQuery {
  readonly terms: readonly Term[];
  readonly clauses: readonly Clause[];
}

/** Whatever these pass over, such as a quote with no partner, counts as a space. */
const BOOLEAN_TOKEN = /"[^"\n]*"|[*()+\-<>~@]|[^\s"*()+\-<>~@%][^ \n"*()+\-<>~@%]*/g;
const NATURAL_TOKEN = /"[^"\n]*"|[^"]+/g;
const OPERATORS = new Set('+-><~');
const SIGNS = new Set([...OPERATORS, ...'*()@']);
const LAST_OPERATORS = ['+', '-'];

/** Throws if the syntax is wrong, or the search too large. */
export function parseSearch(text: string, mode: SearchMode, tokenizer: Tokenizer): SearchQuery {
  if (text.length > limits.searchChars) throw errors.searchTooLarge(`${limits.searchChars} characters`);
  const isBoolean = mode === 'boolean';
  const parser = new SearchParser(text.match(isBoolean ? BOOLEAN_TOKEN : NATURAL_TOKEN) ?? [], tokenizer);
  return { clauses: isBoolean ? parser.boolean() : parser.natural(), terms: parser.terms };
}

/** The query, with each of these words that it lacks as one more alternative. */
export function withWords({ terms, clauses }: SearchQuery, words: Iterable<Key>): SearchQuery {
  const known = new Set(terms.map(({ word }) => word));
  const added = [...words].filter((word) => !known.has(word)).sort();
  return {
    terms: [...terms, ...added.map((word) => ({ word, sought: word, isPrefix: false }))],
    clauses: [...clauses, ...added.map((_, i): Clause => ({ operator: '', kind: 'term', term: terms.length + i }))],
  };
}

/** Whether a row with these frequencies has all the phrase's indexed words. A phrase with none matches nothing. */
export function hasTerms({ terms }: Phrase, frequencies: readonly number[]): boolean {
  return terms.length > 0 && terms.every((term) => frequencies[term]! > 0);
}

class SearchParser {
  readonly terms: Term[] = [];
  /** By `sought`, as no stem is a whole key. */
  private readonly positions = new Map<Key, number>();
  private at = 0;
  private wordCount = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly tokenizer: Tokenizer,
  ) {}

  natural(): Clause[] {
    return this.tokens
      .flatMap((token) => (token.startsWith('"') ? this.phrase(token, 0) : this.words(token, false)))
      .map((operand) => ({ ...operand, operator: '' }));
  }

  boolean(): Clause[] {
    const clauses = this.clauses(0);
    if (this.token !== undefined) throw this.unexpected('$end');
    return clauses;
  }

  private get token(): string | undefined {
    return this.tokens[this.at];
  }

  private clauses(depth: number): Clause[] {
    if (depth > limits.searchDepth) throw errors.searchTooLarge(`${limits.searchDepth} levels of parentheses`);
    const clauses: Clause[] = [];
    while (this.token !== undefined && this.token !== ')') {
      if (this.token === '@') throw this.unexpected(depth === 0 ? '$end' : undefined);
      const operator = OPERATORS.has(this.token) ? this.tokens[this.at++]! : '';
      for (const operand of this.operands(depth)) clauses.push({ ...operand, operator });
    }
    return clauses.sort((a, b) => LAST_OPERATORS.indexOf(a.operator) - LAST_OPERATORS.indexOf(b.operator));
  }

  /** What has no word in it is no operand, and `a.b` is two. */
  private operands(depth: number): Operand[] {
    if (this.accept('(')) {
      const clauses = this.clauses(depth + 1);
      if (!this.accept(')')) throw this.unexpected();
      return clauses.length > 0 ? [{ kind: 'group', clauses }] : [];
    }
    if (this.token?.startsWith('"')) return this.phrase(this.tokens[this.at++]!, this.distance());
    const expected = this.token === '*' ? "FTS_TERM or FTS_NUMB or '*'" : undefined;
    while (this.token === '*') this.at++;
    if (this.token === undefined || SIGNS.has(this.token) || this.token.startsWith('"'))
      throw this.unexpected(expected);
    return this.words(this.tokens[this.at++]!, this.accept('*'));
  }

  private distance(): number {
    if (!this.accept('@')) return 0;
    if (!/^\d+$/.test(this.token ?? '')) throw this.unexpected('FTS_NUMB');
    return Math.min(Number(this.tokens[this.at++]), Number.MAX_SAFE_INTEGER);
  }

  /** A short word counts only in first place, where it may be a prefix. */
  private words(text: string, endsInPrefix: boolean): Operand[] {
    const words = this.split(text)
      .filter((word) => word.length <= limits.maxWordChars)
      .filter((word, i) => i === 0 || word.length >= limits.minWordChars);
    return words.map((word, i) => ({ kind: 'term', term: this.term(word, endsInPrefix && i === words.length - 1) }));
  }

  private phrase(quoted: string, distance: number): Operand[] {
    if (quoted === '""') return [];
    const { tokenizer } = this;
    const words = this.split(quoted);
    const indexed = words.filter((word) => tokenizer.isIndexed(word));
    const sequence = indexed.length === 0 ? [] : words.slice(words.indexOf(indexed[0]!));
    const terms = indexed.map((word) => this.term(word, false));
    return [{ kind: 'phrase', terms, sequence: sequence.map((word) => tokenizer.keyOf(word)), distance }];
  }

  private split(text: string): string[] {
    const words: string[] = [];
    for (const cursor = this.tokenizer.cursor(text); cursor.advance(); ) words.push(cursor.word);
    this.wordCount += Math.max(1, words.length);
    if (this.wordCount > limits.searchWords) throw errors.searchTooLarge(`${limits.searchWords} words`);
    return words;
  }

  private term(text: string, isPrefix: boolean): number {
    const word = this.tokenizer.keyOf(text);
    const stem = isPrefix ? this.tokenizer.stemOf(word) : '';
    const sought = stem || word;
    if (!this.positions.has(sought))
      this.positions.set(sought, this.terms.push({ word, sought, isPrefix: !!stem }) - 1);
    return this.positions.get(sought)!;
  }

  private accept(sign: string): boolean {
    if (this.token !== sign) return false;
    this.at++;
    return true;
  }

  /** Tokens have the names that InnoDB's messages give them. */
  private unexpected(expected?: string): Error {
    const { token } = this;
    if (token === undefined) return errors.searchSyntax('$end', expected);
    const name = SIGNS.has(token) ? `'${token}'` : token.startsWith('"') ? 'FTS_TEXT' : 'FTS_TERM';
    return errors.searchSyntax(name, expected);
  }
}
