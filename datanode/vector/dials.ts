/** What the user's two dials, M and ef_search, mean inside. */
import type { Shape } from './wasm.js';

export function shapeFor(dimensions: number, m: number): Shape {
  return { dimensions, degree: 20 + 2 * m, linkBreadth: 24 + 4 * m };
}

/** A node's header and the start of its links, its share of the upper levels, and its key, on the JavaScript heap. */
const NODE_OVERHEAD_BYTES = 256;

/** About what a row takes in a graph of this shape. */
export function bytesPerRow({ dimensions, degree }: Shape): number {
  return dimensions + 4 * degree + NODE_OVERHEAD_BYTES;
}

/** A walk for fewer rows than this would be too narrow to find even the nearest. */
const MIN_RANK = 10;
/** The descent cannot pause, so it must stay short. */
const MAX_UPPER_BREADTH = 128;

/** How far a walk goes. `advance` in kernel/search.ts defines the first four fields. */
export interface Effort {
  readonly rank: number;
  /** More than `rank + 2`, so that a settled walk always has rows to give until it is widened. */
  readonly least: number;
  readonly most: number;
  readonly stretch: number;
  /** The most nodes to settle on each upper level. */
  readonly upperBreadth: number;
}

/**
 * The effort that finds the nearest `rows`, when only a `share` of the nodes count. The rest are walked through all the
 * same, and so make up for some of the spare nodes that ef_search asks for.
 */
export function effortFor(rows: number, efSearch: number, share: number): Effort {
  const rank = Math.max(rows, MIN_RANK);
  return {
    rank,
    least: Math.ceil(1.15 * rank + 2 + (share * efSearch) / 4),
    most: Math.ceil(2 * rank + 6 * Math.sqrt(share) * efSearch),
    stretch: 1 + Math.sqrt(efSearch) / 30,
    upperBreadth: Math.min(12 + efSearch, MAX_UPPER_BREADTH),
  };
}
