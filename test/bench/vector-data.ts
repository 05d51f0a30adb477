/** The sets of vectors that are loaded and searched. */
import { CLUSTERED_DIMENSIONS, clusteredPoints, negatedProduct } from './clustered.js';
import { asVector, DIMENSIONS, readImages, squaredDistance, trainingImages } from './fashion-mnist.js';
import { nearestTest } from './truth.js';

export interface VectorData {
  /** Fit to be part of a table's name. */
  readonly name: string;
  readonly metric: 'euclidean' | 'cosine';
  readonly dimensions: number;
  readonly rowCount: number;
  /** Vectors are packed little-endian float32. */
  readonly queries: readonly Buffer[];
  vector(id: number): Buffer;
  /** A row that ties with the K-th nearest counts. */
  isNearest(query: number, id: number): boolean;
}

/** Above this, the floats are made as they are sent: all of them would take gigabytes. */
const MAX_PACKED_ROWS = 100_000;

export function fashionMnist(rowCount: number, queryCount: number): VectorData {
  const rows = trainingImages(rowCount);
  const queries = readImages('t10k', queryCount);
  const packed = rows.slice(0, MAX_PACKED_ROWS).map(asVector);
  return {
    name: 'fashion_mnist',
    metric: 'euclidean',
    dimensions: DIMENSIONS,
    rowCount,
    queries: queries.map(asVector),
    vector: (id) => packed[id] ?? asVector(rows[id]),
    isNearest: nearestTest('fashion-mnist', queries, rows, squaredDistance),
  };
}

export function clustered(rowCount: number, queryCount: number): VectorData {
  const next = clusteredPoints();
  const rows = Array.from({ length: rowCount }, next);
  const queries = Array.from({ length: queryCount }, next);
  return {
    name: 'clustered',
    metric: 'cosine',
    dimensions: CLUSTERED_DIMENSIONS,
    rowCount,
    queries: queries.map((point) => Buffer.from(point.buffer)),
    vector: (id) => Buffer.from(rows[id].buffer),
    isNearest: nearestTest('clustered', queries, rows, negatedProduct),
  };
}
