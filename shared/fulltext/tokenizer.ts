/** Cuts text into words as InnoDB does. What it makes of a text is disk format. */
import type { Key } from '../codec/keys.js';
import { type Collation, getCollation } from '../collation/index.js';
import type { Steps } from '../crypto/steps.js';
import { limits } from '../limits.js';
import { wordCharacters } from './word-characters.js';

const STOP_WORDS = new Set(
  `a about an are as at be by com de en for from how i in is it la of on or that the this to und was what when where who
   will with www`.split(/\s+/),
);
const LONGEST_STOP_WORD_CHARS = 5;
export const WORDS_PER_STEP = 1024;

/** Stands on one word of a text at a time, from `start` up to `end`. */
export class WordCursor {
  start = 0;
  end = 0;

  constructor(
    private readonly text: string,
    private readonly inWord: Uint8Array,
  ) {}

  get word(): string {
    return this.text.slice(this.start, this.end);
  }

  /** False when no word is left. */
  advance(): boolean {
    const { text, inWord } = this;
    let at = this.end;
    while (at < text.length && inWord[text.charCodeAt(at)] === 0) at++;
    this.start = at;
    while (at < text.length && inWord[text.charCodeAt(at)] === 1) at++;
    this.end = at;
    return at > this.start;
  }
}

export class Tokenizer {
  private readonly inWord: Uint8Array;
  /** Only a binary collation tells cases apart in a search. */
  private readonly foldsCase: boolean;

  constructor(readonly collation: Collation) {
    this.inWord = wordCharacters(collation.charset.name);
    this.foldsCase = collation.name.endsWith('_cs');
  }

  cursor(text: string): WordCursor {
    return new WordCursor(text, this.inWord);
  }

  /** Whether it gets a posting: it is neither too short, too long, nor a stop word. */
  isIndexed(word: string): boolean {
    if (word.length < limits.minWordChars || word.length > limits.maxWordChars) return false;
    return word.length > LONGEST_STOP_WORD_CHARS || !STOP_WORDS.has(word.toLowerCase());
  }

  /** Equal for the words that a search takes for each other. */
  keyOf(word: string): Key {
    return this.collation.sortKey(this.foldsCase ? word.toLowerCase() : word);
  }

  /** What the keys of this word and of all its continuations start with. */
  stemOf(key: Key): Key {
    return key.slice(0, this.collation.skipKey(key, 0, 0, true) - 1);
  }

  /** How often each indexed word occurs in the texts, by its key. */
  *frequencies(texts: readonly string[]): Steps<Map<Key, number>> {
    const counts = new Map<Key, number>();
    let passed = 0;
    for (const text of texts) {
      for (const cursor = this.cursor(text); cursor.advance(); ) {
        if (++passed % WORDS_PER_STEP === 0) yield;
        const { word } = cursor;
        if (!this.isIndexed(word)) continue;
        const key = this.keyOf(word);
        counts.set(key, (counts.get(key) ?? 0) + 1);
      }
    }
    return counts;
  }
}

const tokenizers = new Map<string, Tokenizer>();

export function tokenizerFor(collation: string): Tokenizer {
  if (!tokenizers.has(collation)) tokenizers.set(collation, new Tokenizer(getCollation(collation)));
  return tokenizers.get(collation)!;
}
