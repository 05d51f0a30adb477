/** SLICES = n confines a table to n points of the hash space. Disk format. */
import { hashKey, spacePrefix } from '../../shared/codec/keys.js';
import type { TableDef } from './schema.js';

const HASH_SPACE = 2 ** 32;

/** Evenly spaced, so that they fall on as many partitions as they can, and starting elsewhere for each table. */
export function slicePoints({ id, placement }: TableDef): number[] | undefined {
  const count = placement?.slices;
  if (count === undefined) return undefined;
  const first = hashKey(spacePrefix(id));
  return Array.from({ length: count }, (_, slice) => (first + Math.floor((slice * HASH_SPACE) / count)) % HASH_SPACE);
}

/** Gives the point of the hash space where a table keeps these encoded key parts. */
export function keyHasher(points: readonly number[] | undefined): typeof hashKey {
  return points ? (parts) => points[hashKey(parts) % points.length]! : hashKey;
}
