import type { Key } from '../codec/keys.js';
import type { Term } from './query.js';

/** Tells which terms of a search stand for a word, in time that does not grow with their number. */
export class TermFinder {
  private readonly positions: ReadonlyMap<Key, number>;
  /** Every beginning of what a prefix seeks. */
  private readonly beginnings = new Set<Key>();

  constructor(terms: readonly Term[]) {
    this.positions = new Map(terms.map(({ sought }, position) => [sought, position]));
    for (const { sought, isPrefix } of terms) {
      for (let length = 1; isPrefix && length <= sought.length; length++) this.beginnings.add(sought.slice(0, length));
    }
  }

  termsOf(word: Key): number[] {
    const found = [this.positions.get(word)];
    for (let length = 1; length < word.length && this.beginnings.has(word.slice(0, length)); length++) {
      found.push(this.positions.get(word.slice(0, length)));
    }
    return found.filter((position) => position !== undefined);
  }
}
