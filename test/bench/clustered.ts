/**
 * Seeded unit vectors that stand in for text embeddings. Independent noise in every dimension would put all the points
 * of a cluster equally far apart, which real data never does. So each topic varies along a few directions of its own,
 * of falling weight, which it draws from a stock that all topics share. A little noise fills the other dimensions.
 */
import { gaussian, type Random, seeded } from '../vector/data.js';

export const CLUSTERED_DIMENSIONS = 1536;
const SEED = 1536;
const TOPICS = 50;
const STOCK_DIRECTIONS = 256;
const TOPIC_DIRECTIONS = 48;
/** The lengths of a point's other parts, where its offset from its topic's centre has about 1. */
const COMMON_LENGTH = 0.6;
const CENTRE_LENGTH = 0.8;
const NOISE_LENGTH = 0.3;

/** Orders unit vectors as cosine distance does. */
export function negatedProduct(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i += 4) {
    sum -= a[i] * b[i] + a[i + 1] * b[i + 1] + (a[i + 2] * b[i + 2] + a[i + 3] * b[i + 3]);
  }
  return sum;
}

function addScaled(point: Float32Array, direction: Float32Array, scale: number): Float32Array {
  for (let i = 0; i < point.length; i++) point[i] += scale * direction[i];
  return point;
}

function withLength(point: Float32Array, length: number): Float32Array {
  const scale = length / Math.sqrt(-negatedProduct(point, point));
  return addScaled(new Float32Array(point.length), point, scale);
}

function randomVector(random: Random, length: number): Float32Array {
  const point = new Float32Array(CLUSTERED_DIMENSIONS);
  for (let i = 0; i < point.length; i++) point[i] = gaussian(random);
  return withLength(point, length);
}

/** Every call gives a source of the same points. */
export function clusteredPoints(): () => Float32Array {
  const random = seeded(SEED);
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)];
  const stock = Array.from({ length: STOCK_DIRECTIONS }, () => randomVector(random, 1));
  const common = randomVector(random, COMMON_LENGTH);
  const weights = Array.from({ length: TOPIC_DIRECTIONS }, (_, rank) => (rank + 1) ** -0.25);
  const totalWeight = Math.hypot(...weights);
  const addOffset = (point: Float32Array, directions: readonly Float32Array[], length: number) => {
    for (const [rank, direction] of directions.entries()) {
      addScaled(point, direction, (length * gaussian(random) * weights[rank]) / totalWeight);
    }
    return point;
  };
  const someDirections = () => weights.map(() => pick(stock));
  const topics = Array.from({ length: TOPICS }, () => ({
    centre: addOffset(common.slice(), someDirections(), CENTRE_LENGTH),
    directions: someDirections(),
  }));
  return () => {
    const { centre, directions } = pick(topics);
    const point = addScaled(randomVector(random, NOISE_LENGTH), centre, 1);
    return withLength(addOffset(point, directions, 1), 1);
  };
}
