import { type Key, type KeyRange, keyAfter, prefixEnd, SPACE_BYTES } from '../../shared/codec/keys.js';
import { decodeFrequency, postingRange, type Scorer, wordEnd } from '../../shared/fulltext/index.js';
import type { ReadView } from '../query/read-view.js';

/** The terms share this many postings, within the bounds on one word. Once they are taken, each word gets the least. */
const POSTINGS = 32_768;
const MIN_POSTINGS_PER_WORD = 32;
const MAX_POSTINGS_PER_WORD = 1024;

/**
 * All the postings of a search for the leading rows of a range. A word with more postings than its share ends the stretch
 * where that runs out, so the work is bounded however common the words are.
 */
export class Stretch {
  /** The rows from here on are not in it. */
  end: Key;
  /** How many shares of the event loop it took to gather, roughly. */
  slices = 1;
  private readonly start: Key;
  /** By row: a term and its frequency, and so on in pairs. */
  private readonly found = new Map<Key, number[]>();
  private readonly frequencies: number[];
  private taken = 0;

  constructor(
    rows: KeyRange,
    private readonly scorer: Scorer,
    private readonly view: ReadView,
  ) {
    const { terms, space } = scorer.search;
    this.start = rows.start;
    this.end = rows.end;
    this.frequencies = terms.map(() => 0);
    for (const [position, term] of terms.entries()) {
      const range = postingRange(space, term);
      for (const word of term.isPrefix ? this.wordsIn(range) : [range.start]) this.take(word, position);
    }
  }

  /** Those with any posting, in order. */
  rowKeys(): Key[] {
    return [...this.found.keys()].filter((rowKey) => rowKey < this.end).sort();
  }

  /** For each term. The result is lent until the next call. */
  frequenciesOf(rowKey: Key): readonly number[] {
    const frequencies = this.frequencies.fill(0);
    const pairs = this.found.get(rowKey)!;
    for (let i = 0; i < pairs.length; i += 2) frequencies[pairs[i]!] ||= pairs[i + 1]!;
    return frequencies;
  }

  /** What the postings of each word in the range start with, at one seek for each. */
  private *wordsIn({ start, end }: KeyRange): Generator<Key> {
    for (let from = start; from < end; ) {
      let word: Key | undefined;
      this.scan({ start: from, end }, (posting) => {
        word = posting.slice(0, wordEnd(posting, this.scorer.tokenizer.collation));
        return false;
      });
      if (word === undefined) return;
      yield word;
      from = prefixEnd(word);
    }
  }

  private take(word: Key, term: number): void {
    const table = this.start.slice(0, SPACE_BYTES);
    const boundary = (rowKey: Key) => (rowKey.startsWith(table) ? word + rowKey.slice(SPACE_BYTES) : prefixEnd(word));
    const share = this.taken < POSTINGS ? POSTINGS / this.frequencies.length : 0;
    const most = this.taken + Math.max(MIN_POSTINGS_PER_WORD, Math.min(MAX_POSTINGS_PER_WORD, share));
    this.scan({ start: boundary(this.start), end: boundary(this.end) }, (posting, value) => {
      const rowKey = table + posting.slice(word.length);
      const frequency = decodeFrequency(value);
      if (this.view.isStaleEntry?.(posting, rowKey)) return true;
      if (!this.found.get(rowKey)?.push(term, frequency)) this.found.set(rowKey, [term, frequency]);
      if (++this.taken < most) return true;
      this.end = keyAfter(rowKey);
      return false;
    });
  }

  /** Goes on when the view's time is spent, as a stretch with only some of its postings is of no use. */
  private scan({ start, end }: KeyRange, visit: (posting: Key, value: Buffer) => boolean): void {
    let goesOn = true;
    const relay = (posting: Key, value: Buffer) => {
      goesOn = visit(posting, value);
      return goesOn;
    };
    for (let from = start; goesOn && from < end; ) {
      if (this.view.spent()) {
        this.slices++;
        this.view.renew();
      }
      const stoppedAt = this.view.scan({ start: from, end }, false, relay);
      from = stoppedAt === undefined ? end : keyAfter(stoppedAt);
    }
  }
}
