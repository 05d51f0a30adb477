/** Zalando's Fashion-MNIST as Debian packages it, and the exact neighbours of its test images. */
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { ProgressBar } from './progress.js';

export const DIMENSIONS = 784;
export const TRAINING_IMAGES = 60_000;
const FOLDER = process.env.FASHION_MNIST_DIR ?? '/usr/share/datasets/fashion-mnist';
const IMAGES_HEADER_BYTES = 16;
const LABELS_HEADER_BYTES = 8;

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

function kthSquaredDistance(query: Image, rows: readonly Image[], k: number): number {
  const best = new Float64Array(k).fill(Infinity);
  for (const row of rows) {
    const distance = squaredDistance(query, row, best[k - 1]);
    if (distance >= best[k - 1]) continue;
    best[k - 1] = distance;
    best.sort();
  }
  return best[k - 1];
}

/** Works figures out once, and keeps them in the user's cache folder. */
export function cachedFigures<Figures>(name: string, compute: () => Figures): Figures {
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const path = join(cache, 'rookery-bench', `fashion-mnist-${name}.json`);
  if (existsSync(path)) return JSON.parse(readFileSync(path, 'utf8'));
  const figures = compute();
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, JSON.stringify(figures));
  renameSync(`${path}.${process.pid}`, path);
  return figures;
}

/** For each query, the squared distance of its k-th nearest row, by brute force. */
export function exactRadii(queries: readonly Image[], rows: readonly Image[], k: number): number[] {
  return cachedFigures(`${rows.length}-${queries.length}-${k}`, () => {
    const bar = new ProgressBar('Exact neighbours (once)', queries.length);
    const radii = queries.map((query, index) => {
      bar.show(index);
      return kthSquaredDistance(query, rows, k);
    });
    bar.clear();
    return radii;
  });
}
