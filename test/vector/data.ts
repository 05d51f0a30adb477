/** Seeded vectors of several awkward kinds. */
import { vectorBytes } from '../support/vectors.js';

export type Random = () => number;

/** Mulberry32. */
export function seeded(seed: number): Random {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** Returns a source of points in overlapping clusters, as embeddings are. `distort` is applied to each. */
export function clustered(
  dimensions: number,
  random: Random,
  distort: (point: number[]) => number[] = (point) => point,
): () => Buffer {
  const centres = Array.from({ length: 30 }, () => Array.from({ length: dimensions }, () => gaussian(random)));
  return () => {
    const centre = centres[Math.floor(random() * centres.length)];
    return vectorBytes(distort(centre.map((value) => value + 0.6 * gaussian(random))));
  };
}
