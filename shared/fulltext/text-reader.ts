/** Finds a search's terms and phrases in the text of a row. */
import type { Key } from '../codec/keys.js';
import type { Steps } from '../crypto/steps.js';
import { limits } from '../limits.js';
import { PhraseFinder } from './phrases.js';
import { hasTerms, type Phrase, type Term } from './query.js';
import { TermFinder } from './term-finder.js';
import { type Tokenizer, WORDS_PER_STEP, type WordCursor } from './tokenizer.js';

/** What a search makes of one spelling. */
interface Meaning {
  readonly key: Key;
  /** Empty for a word that has no postings. */
  readonly terms: readonly number[];
  /** Its number, if some phrase has it. */
  readonly phraseWord: number | undefined;
}

export interface Reading {
  /** For each term, as its postings would give them: a prefix has that of the least word that it stands for. */
  readonly frequencies: readonly number[];
  /** Those that the text has. */
  readonly phrases: ReadonlySet<Phrase>;
}

const ASCII = 128;
const HASH_MASK = 0xffff;
const WHOLE_WORD = 1;
const PREFIX = 2;
const MAX_REMEMBERED_SPELLINGS = 4096;

export class TextReader {
  private readonly finder: TermFinder;
  private readonly phraseWords: ReadonlyMap<Key, number>;
  private readonly asciiStems: readonly Key[];
  /** By the hash of a stem, whether the search may be after it. It spares most words the making of a key. */
  private readonly sieve = new Uint8Array(HASH_MASK + 1);
  private readonly meanings = new Map<string, Meaning>();

  constructor(
    private readonly terms: readonly Term[],
    private readonly phrases: readonly Phrase[],
    private readonly tokenizer: Tokenizer,
  ) {
    this.finder = new TermFinder(terms);
    this.phraseWords = new Map(phrases.flatMap(({ sequence }) => sequence).map((word, number) => [word, number]));
    this.asciiStems = asciiStemsOf(tokenizer);
    for (const word of this.phraseWords.keys()) this.sieve[hashOn(0, tokenizer.stemOf(word))]! |= WHOLE_WORD;
    for (const { word, isPrefix } of terms)
      this.sieve[hashOn(0, tokenizer.stemOf(word))]! |= isPrefix ? PREFIX : WHOLE_WORD;
  }

  *read(texts: readonly string[]): Steps<Reading> {
    const frequencies = new Array<number>(this.terms.length).fill(0);
    const counted: (Key | undefined)[] = [];
    const finder = new PhraseFinder();
    let position = 0;
    for (const text of texts) {
      finder.startColumn(position);
      for (const cursor = this.tokenizer.cursor(text); cursor.advance(); position++) {
        if (position % WORDS_PER_STEP === WORDS_PER_STEP - 1) yield;
        if (!this.mayMatter(text, cursor)) continue;
        const meaning = this.meaningOf(cursor.word);
        if (meaning.phraseWord !== undefined) finder.add(meaning.phraseWord, position);
        for (const term of meaning.terms) {
          const least = counted[term];
          if (least !== undefined && meaning.key > least) continue;
          frequencies[term] = meaning.key === least ? frequencies[term]! + 1 : 1;
          counted[term] = meaning.key;
        }
      }
    }
    const phrases = new Set<Phrase>();
    for (const phrase of this.phrases) {
      if (hasTerms(phrase, frequencies) && (yield* this.find(phrase, finder))) phrases.add(phrase);
    }
    return { frequencies, phrases };
  }

  private find({ terms, sequence, distance }: Phrase, finder: PhraseFinder): Steps<boolean> {
    const numberOf = (word: Key) => this.phraseWords.get(word)!;
    if (distance === 0) return finder.findsSequence(sequence.map(numberOf));
    return finder.findsNear(new Set(terms.map((term) => numberOf(this.terms[term]!.word))), distance);
  }

  private mayMatter(text: string, { start, end }: WordCursor): boolean {
    const { asciiStems, sieve } = this;
    if (end - start > limits.searchChars) return false;
    let hash = 0;
    for (let at = start; at < end; at++) {
      const unit = text.charCodeAt(at);
      if (unit >= ASCII) return true;
      hash = hashOn(hash, asciiStems[unit]!);
      if (sieve[hash]! & PREFIX) return true;
    }
    return sieve[hash] !== 0;
  }

  private meaningOf(word: string): Meaning {
    const { tokenizer, meanings } = this;
    let meaning = meanings.get(word);
    if (!meaning) {
      const key = tokenizer.keyOf(word);
      const terms = tokenizer.isIndexed(word) ? this.finder.termsOf(key) : [];
      meaning = { key, terms, phraseWord: this.phraseWords.get(key) };
      if (meanings.size < MAX_REMEMBERED_SPELLINGS && word.length <= limits.maxWordChars)
        meanings.set(detached(word), meaning);
    }
    return meaning;
  }
}

function hashOn(hash: number, bytes: Key): number {
  for (let i = 0; i < bytes.length; i++) hash = (hash * 139 + bytes.charCodeAt(i)) & HASH_MASK;
  return hash;
}

/** A slice of a string would keep all of it in memory. */
function detached(slice: string): string {
  return Buffer.from(slice).toString();
}

const asciiStems = new WeakMap<Tokenizer, Key[]>();

/** The stem of a word in ASCII is those of its characters in a row. */
function asciiStemsOf(tokenizer: Tokenizer): Key[] {
  const stemOf = (_: unknown, code: number) => tokenizer.stemOf(tokenizer.keyOf(String.fromCharCode(code)));
  if (!asciiStems.has(tokenizer)) asciiStems.set(tokenizer, Array.from({ length: ASCII }, stemOf));
  return asciiStems.get(tokenizer)!;
}
