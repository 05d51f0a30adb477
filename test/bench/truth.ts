/** True neighbours, by brute force in the client, so that they owe nothing to the code being measured. */
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { ProgressBar } from './progress.js';

/** The rows that a search asks for. */
export const K = 10;

/** Orders rows as their distances from one query do. It may stop once it is above `limit`. */
export type Remoteness<Point> = (query: Point, row: Point, limit: number) => number;

/** Works figures out once, and keeps them in the user's cache folder. */
export function cachedFigures<Figures>(name: string, compute: () => Figures): Figures {
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const path = join(cache, 'rookery-bench', `${name}.json`);
  if (existsSync(path)) return JSON.parse(readFileSync(path, 'utf8'));
  const figures = compute();
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, JSON.stringify(figures));
  renameSync(`${path}.${process.pid}`, path);
  return figures;
}

function radiusOf<Point>(query: Point, rows: readonly Point[], remoteness: Remoteness<Point>): number {
  const best = new Float64Array(K).fill(Infinity);
  for (const row of rows) {
    const value = remoteness(query, row, best[K - 1]);
    if (value >= best[K - 1]) continue;
    best[K - 1] = value;
    best.sort();
  }
  return best[K - 1];
}

/** Returns a test of whether a row is no farther from a query than its K-th nearest. `name` must identify the data. */
export function nearestTest<Point>(
  name: string,
  queries: readonly Point[],
  rows: readonly Point[],
  remoteness: Remoteness<Point>,
): (query: number, id: number) => boolean {
  const radii = cachedFigures(`${name}-${rows.length}-${queries.length}-${K}`, () => {
    const bar = new ProgressBar('Exact neighbours (once)', queries.length);
    const found = queries.map((query, index) => {
      bar.show(index);
      return radiusOf(query, rows, remoteness);
    });
    bar.clear();
    return found;
  });
  return (query, id) => remoteness(queries[query], rows[id], Infinity) <= radii[query];
}
