/** Made-up products. A product's vector is the sum of its words' vectors and some noise, as an embedding roughly is. */
import { Chance } from '../history/chance.js';
import { vectorBytes } from '../support/vectors.js';
import { gaussian, seeded } from '../vector/data.js';

export const DIMENSIONS = 64;
const NOISE = 0.5;
const SEED = 1;
const VOCABULARY = [
  ['black', 'blue', 'brown', 'green', 'red', 'white'],
  ['canvas', 'cotton', 'leather', 'linen', 'wool'],
  ['bag', 'belt', 'boot', 'cap', 'coat', 'glove', 'scarf', 'slipper'],
];

const random = seeded(SEED);
const randomPoint = () => Array.from({ length: DIMENSIONS }, () => gaussian(random));
const meanings = new Map(VOCABULARY.flat().map((word) => [word, randomPoint()]));

export function embed(name: string, noise = 0): Buffer {
  const words = name.split(' ').map((word) => meanings.get(word));
  return vectorBytes(
    randomPoint().map((jitter, axis) => words.reduce((sum, word) => sum + word[axis], noise * jitter)),
  );
}

export function products(count: number): [name: string, price: number, embedding: Buffer][] {
  const chance = new Chance(SEED);
  return Array.from({ length: count }, () => {
    const name = VOCABULARY.map((words) => chance.pick(words)).join(' ');
    return [name, chance.integer(10, 200), embed(name, NOISE)];
  });
}
