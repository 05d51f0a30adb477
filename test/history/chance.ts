import { seeded } from '../vector/data.js';

/** Choices that follow from a seed. */
export class Chance {
  private readonly random: () => number;

  constructor(seed: number) {
    this.random = seeded(seed);
  }

  /** From `least` to `most`, both included. */
  integer(least: number, most: number): number {
    return least + Math.floor(this.random() * (most - least + 1));
  }

  oneIn(count: number): boolean {
    return this.integer(1, count) === 1;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.integer(0, items.length - 1)];
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const left = [...items];
    return items.map(() => left.splice(this.integer(0, left.length - 1), 1)[0]);
  }

  /** For a client of its own, whose choices then do not depend on how fast the others are. */
  fork(): Chance {
    return new Chance(this.integer(0, 2 ** 31));
  }
}
