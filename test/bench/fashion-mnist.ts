/** Zalando's Fashion-MNIST as Debian packages it, and more images derived from it. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { type Random, seeded } from '../vector/data.js';

const SIDE = 28;
export const DIMENSIONS = SIDE * SIDE;
export const TRAINING_IMAGES = 60_000;
const FOLDER = process.env.FASHION_MNIST_DIR ?? '/usr/share/datasets/fashion-mnist';
const IMAGES_HEADER_BYTES = 16;
const LABELS_HEADER_BYTES = 8;
const MAX_SHIFT = 2;
const MAX_NOISE = 24;

/** One byte a pixel. */
export type Image = Uint8Array;

function readUnzipped(name: string): Buffer {
  const path = join(FOLDER, name);
  if (!existsSync(path)) {
    throw new StartupError(
      `${path} is missing. Install dataset-fashion-mnist with apt, or name a folder that has it in FASHION_MNIST_DIR.`,
    );
  }
  return gunzipSync(readFileSync(path));
}

/** The class of each image, from 0 to 9. */
export function readLabels(set: 'train' | 't10k'): Uint8Array {
  return readUnzipped(`${set}-labels-idx1-ubyte.gz`).subarray(LABELS_HEADER_BYTES);
}

export function readImages(set: 'train' | 't10k', count: number): Image[] {
  const pixels = readUnzipped(`${set}-images-idx3-ubyte.gz`).subarray(IMAGES_HEADER_BYTES);
  return Array.from({ length: count }, (_, index) => pixels.subarray(index * DIMENSIONS, (index + 1) * DIMENSIONS));
}

/** The image, moved a little, and with noise on all but its background. */
function variantOf(image: Image, random: Random): Image {
  const upTo = (most: number) => Math.floor(random() * (2 * most + 1)) - most;
  const [right, down] = [upTo(MAX_SHIFT), upTo(MAX_SHIFT)];
  if (right === 0 && down === 0) return variantOf(image, random);
  const variant = new Uint8Array(DIMENSIONS);
  for (let y = Math.max(0, down); y < SIDE + Math.min(0, down); y++) {
    for (let x = Math.max(0, right); x < SIDE + Math.min(0, right); x++) {
      const pixel = image[(y - down) * SIDE + x - right];
      if (pixel > 0) variant[y * SIDE + x] = Math.max(0, Math.min(255, pixel + upTo(MAX_NOISE)));
    }
  }
  return variant;
}

/** The training images, followed by as many variants of them as it takes. Each depends on its id alone. */
export function trainingImages(count: number, firstId = 0): Image[] {
  const originals = readImages('train', TRAINING_IMAGES);
  return Array.from({ length: count }, (_, offset) => {
    const id = firstId + offset;
    return originals[id] ?? variantOf(originals[id % TRAINING_IMAGES], seeded(id));
  });
}

export function asVector(image: Image): Buffer {
  return Buffer.from(new Float32Array(image).buffer);
}

/** In integers, so it is exact and owes nothing to the code being measured. May stop once it is above `limit`. */
export function squaredDistance(a: Image, b: Image, limit = Infinity): number {
  let sum = 0;
  for (let start = 0; start < DIMENSIONS && sum <= limit; start += 56) {
    for (let i = start; i < start + 56; i++) {
      const difference = a[i] - b[i];
      sum += difference * difference;
    }
  }
  return sum;
}

export function dotProduct(a: Image, b: Image): number {
  let sum = 0;
  for (let i = 0; i < DIMENSIONS; i++) sum += a[i] * b[i];
  return sum;
}
