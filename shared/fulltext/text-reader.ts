/** Finds a search's terms and phrases in the text of a row. */
import type { Key } from '../codec/keys.js';
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import type { Phrase, Term } from './query.js';
import { TermFinder } from './term-finder.js';
import type { Tokenizer, WordCursor } from './tokenizer.js';

/** What a search makes of one spelling. */
interface Meaning {
  readonly key: Key;
  /** Empty for a word that has no postings. */
  readonly terms: readonly number[];
  readonly isInPhrase: boolean;
}

/** A word that some phrase has. `position` counts all the words before it, in all columns. */
interface Occurrence {
  readonly meaning: Meaning;
  readonly column: number;
  readonly position: number;
}

export interface Reading {
  /** For each term, as its postings would give them: a prefix has that of the least word that it stands for. */
  readonly frequencies: readonly number[];
  holds(phrase: Phrase): boolean;
}

const ASCII = 128;
const HASH_MASK = 0xffff;
const WHOLE_WORD = 1;
const PREFIX = 2;
const MAX_REMEMBERED_SPELLINGS = 4096;

export class TextReader {
  private readonly finder: TermFinder;
  private readonly phraseWords: ReadonlySet<Key>;
  private readonly asciiStems: readonly Key[];
  /** By the hash of a stem, whether the search may be after it. It spares most words the making of a key. */
  private readonly sieve = new Uint8Array(HASH_MASK + 1);
  private readonly meanings = new Map<string, Meaning>();

  constructor(
    private readonly terms: readonly Term[],
    phrases: readonly Phrase[],
    private readonly tokenizer: Tokenizer,
  ) {
    this.finder = new TermFinder(terms);
    this.phraseWords = new Set(phrases.flatMap(({ sequence }) => sequence));
    this.asciiStems = asciiStemsOf(tokenizer);
    for (const word of this.phraseWords) this.sieve[hashOn(0, tokenizer.stemOf(word))]! |= WHOLE_WORD;
    for (const { word, isPrefix } of terms)
      this.sieve[hashOn(0, tokenizer.stemOf(word))]! |= isPrefix ? PREFIX : WHOLE_WORD;
  }

  read(texts: readonly string[]): Reading {
    const frequencies = new Array<number>(this.terms.length).fill(0);
    const counted: (Key | undefined)[] = [];
    const occurrences: Occurrence[] = [];
    let position = 0;
    for (const [column, text] of texts.entries()) {
      for (const cursor = this.tokenizer.cursor(text); cursor.advance(); position++) {
        if (!this.mayMatter(text, cursor)) continue;
        const meaning = this.meaningOf(cursor.word);
        if (meaning.isInPhrase) occurrences.push({ meaning, column, position });
        for (const term of meaning.terms) {
          const least = counted[term];
          if (least !== undefined && meaning.key > least) continue;
          frequencies[term] = meaning.key === least ? frequencies[term]! + 1 : 1;
          counted[term] = meaning.key;
        }
      }
    }
    const finder = new PhraseFinder(occurrences);
    return { frequencies, holds: (phrase) => finder.finds(phrase) };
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
      meaning = { key, terms, isInPhrase: this.phraseWords.has(key) };
      if (meanings.size < MAX_REMEMBERED_SPELLINGS && word.length <= limits.maxWordChars)
        meanings.set(detached(word), meaning);
    }
    return meaning;
  }
}

class PhraseFinder {
  private steps = 0;

  constructor(private readonly occurrences: readonly Occurrence[]) {}

  finds(phrase: Phrase): boolean {
    return phrase.distance > 0 ? this.findsNear(phrase) : this.findsInSequence(phrase);
  }

  /** A sequence does not run on from one column into the next. */
  private findsInSequence({ sequence }: Phrase): boolean {
    const { occurrences } = this;
    return occurrences.some(({ column, position }, first) =>
      sequence.every((key, offset) => {
        this.step();
        const found = occurrences[first + offset];
        return found?.meaning.key === key && found.column === column && found.position === position + offset;
      }),
    );
  }

  private findsNear({ terms, distance }: Phrase): boolean {
    const wanted = new Set(terms);
    /** Where each term was last seen, the earliest first. */
    const latest = new Map<number, number>();
    return this.occurrences.some(({ meaning, position }) => {
      this.step();
      const term = meaning.terms.find((each) => wanted.has(each));
      if (term === undefined) return false;
      latest.delete(term);
      latest.set(term, position);
      return latest.size === wanted.size && position - latest.values().next().value! < distance;
    });
  }

  private step(): void {
    if (++this.steps > limits.phraseSteps) throw errors.searchTooLarge(`${limits.phraseSteps} steps on one row`);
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
