/** Looks for phrases among the words of one row. */
import type { Steps } from '../crypto/steps.js';
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';

const COMPARISONS_PER_STEP = 16_384;

/** It is told only of the words that some phrase has, each by a number. A position counts all words, in all columns. */
export class PhraseFinder {
  private readonly words: number[] = [];
  private readonly positions: number[] = [];
  private readonly columnStarts: number[] = [];
  private comparisons = 0;

  startColumn(position: number): void {
    this.columnStarts.push(position);
  }

  add(word: number, position: number): void {
    this.words.push(word);
    this.positions.push(position);
  }

  /** A sequence does not run on from one column into the next. */
  *findsSequence(sequence: readonly number[]): Steps<boolean> {
    const { words, positions, columnStarts } = this;
    const last = sequence.length - 1;
    for (let first = 0; first + last < words.length; first++) {
      let equal = 0;
      while (equal <= last && words[first + equal] === sequence[equal]) equal++;
      if (this.spend(equal + 1)) yield;
      const from = positions[first]!;
      if (equal <= last || positions[first + last] !== from + last) continue;
      if (!columnStarts.some((start) => start > from && start <= from + last)) return true;
    }
    return false;
  }

  /** Whether some run of `distance` words has all of these. */
  *findsNear(wanted: ReadonlySet<number>, distance: number): Steps<boolean> {
    const { words, positions } = this;
    const inRun = new Map([...wanted].map((word) => [word, 0]));
    let missing = wanted.size;
    const count = (word: number, change: number) => {
      const before = inRun.get(word);
      if (before === undefined) return;
      inRun.set(word, before + change);
      if (before === 0 || before + change === 0) missing -= change;
    };
    for (let first = 0, last = 0; last < words.length && missing > 0; last++) {
      for (; positions[last]! - positions[first]! >= distance; first++) count(words[first]!, -1);
      count(words[last]!, 1);
      if (this.spend(2)) yield;
    }
    return missing === 0;
  }

  /** Returns whether it is time for a pause. */
  private spend(comparisons: number): boolean {
    this.comparisons += comparisons;
    if (this.comparisons > limits.phraseSteps) throw errors.searchTooLarge(`${limits.phraseSteps} steps on one row`);
    return this.comparisons % COMPARISONS_PER_STEP < comparisons;
  }
}
