/**
 * InnoDB's ranking, to the last digit. A row's score is a bias between -1 and 1, which the operators `>`, `<` and `~` move,
 * plus the weights of the words through which it matched, added up in single precision.
 */
import type { Key } from '../codec/keys.js';
import type { Steps } from '../crypto/steps.js';
import { type Clause, hasTerms, type Phrase, type SearchQuery } from './query.js';
import { type Reading, TextReader } from './text-reader.js';
import { type Tokenizer, tokenizerFor } from './tokenizer.js';

/** All that scoring a row takes, apart from the row. It travels as JSON text. */
export interface Search extends SearchQuery {
  /** That of the index. */
  readonly space: number;
  readonly collation: string;
  /** For each term, its inverse document frequency. */
  readonly rarities: readonly number[];
  /** Its words are so many that reading the rows costs less than merging their postings. */
  readonly isBroad: boolean;
}

/** Keeps a word that is in every row from counting for nothing. */
const LEAST_RARITY = Math.log10(1.0001);
const BIASES: Readonly<Record<string, number>> = { '>': 1, '<': -1, '~': -1 };
const NO_PHRASES: ReadonlySet<Phrase> = new Set();
const MAX_CACHED_SCORERS = 32;

/** `postings` has each term's count in the table. As in InnoDB, a word's postings count once for each mention. */
export function weighTerms({ terms, clauses }: SearchQuery, postings: readonly number[], rowCount: number): number[] {
  const totals = new Map<Key, number>();
  for (const leaf of leavesOf(clauses)) {
    for (const term of leaf.kind === 'term' ? [leaf.term] : leaf.terms) {
      const { word } = terms[term]!;
      totals.set(word, (totals.get(word) ?? 0) + postings[term]!);
      if (postings[term] === 0) break;
    }
  }
  // A locking read may meet rows that are newer than the counts, and those must score too.
  return terms.map(({ word }) => Math.log10(Math.max(rowCount, 1) / (totals.get(word) || 1)) || LEAST_RARITY);
}

function leavesOf(clauses: readonly Clause[]): Exclude<Clause, { kind: 'group' }>[] {
  return clauses.flatMap((clause) => (clause.kind === 'group' ? leavesOf(clause.clauses) : clause));
}

export class Scorer {
  readonly search: Search;
  readonly tokenizer: Tokenizer;
  /** Those that it takes more than postings to find. */
  private readonly phrases: readonly Phrase[];
  /** For each term, the first that has the same word. */
  private readonly namesakes: readonly number[];
  /** For each of those, the last row in which it was added. */
  private readonly addedIn: number[];
  private rowNumber = 0;
  private reader: TextReader | undefined;

  /** `source` is a `Search` as JSON. */
  constructor(readonly source: string) {
    const search: Search = JSON.parse(source);
    this.search = search;
    this.tokenizer = tokenizerFor(search.collation);
    this.phrases = leavesOf(search.clauses).flatMap((leaf) => (leaf.kind === 'phrase' && needsText(leaf) ? leaf : []));
    const firsts = new Map(search.terms.map(({ word }, term) => [word, term] as const).reverse());
    this.namesakes = search.terms.map(({ word }) => firsts.get(word)!);
    this.addedIn = search.terms.map(() => 0);
  }

  /** `texts` are the row's indexed columns. */
  *ofTexts(texts: readonly string[]): Steps<number> {
    this.reader ??= new TextReader(this.search.terms, this.phrases, this.tokenizer);
    return this.score(yield* this.reader.read(texts));
  }

  /** Undefined if the row has all the words of a phrase, so that only its text can tell. */
  ofFrequencies(frequencies: readonly number[]): number | undefined {
    if (this.phrases.some((phrase) => hasTerms(phrase, frequencies))) return undefined;
    return this.score({ frequencies, phrases: NO_PHRASES });
  }

  private score(reading: Reading): number {
    const { clauses, rarities } = this.search;
    const matched: number[] = [];
    let score = biasOf(clauses, reading, matched) ?? 0;
    this.rowNumber++;
    for (const term of matched) {
      const word = this.namesakes[term]!;
      if (this.addedIn[word] === this.rowNumber) continue;
      this.addedIn[word] = this.rowNumber;
      score = Math.fround(score + Math.fround(reading.frequencies[term]! * rarities[term]! * rarities[term]!));
    }
    return score;
  }
}

/** Undefined if the row does not match. Otherwise the terms through which it does are added to `matched`. */
function biasOf(clauses: readonly Clause[], reading: Reading, matched: number[]): number | undefined {
  const before = matched.length;
  let bias: number | undefined;
  for (const clause of clauses) {
    const { operator } = clause;
    if (operator === '~' && bias === undefined) continue;
    const own = operandBias(clause, reading, matched);
    if (own === undefined ? operator === '+' : operator === '-') {
      matched.length = before;
      return undefined;
    }
    if (own === undefined) continue;
    const moved = operator === '+' ? (bias ?? 0) + own : (bias ?? own) + (BIASES[operator] ?? 0);
    bias = Math.max(-1, Math.min(1, moved));
  }
  return bias;
}

function operandBias(clause: Clause, reading: Reading, matched: number[]): number | undefined {
  if (clause.kind === 'group') return biasOf(clause.clauses, reading, matched);
  if (clause.kind === 'term') {
    if (reading.frequencies[clause.term] === 0) return undefined;
    matched.push(clause.term);
  } else {
    if (!hasTerms(clause, reading.frequencies) || (needsText(clause) && !reading.phrases.has(clause))) return undefined;
    matched.push(...clause.terms);
  }
  return 0;
}

function needsText({ sequence }: Phrase): boolean {
  return sequence.length > 1;
}

const scorers = new Map<string, Scorer>();

export function scorerFor(search: string): Scorer {
  let scorer = scorers.get(search);
  if (!scorer) {
    scorer = new Scorer(search);
    if (scorers.size === MAX_CACHED_SCORERS) scorers.delete(scorers.keys().next().value!);
    scorers.set(search, scorer);
  }
  return scorer;
}
