/** The queries of the filtered benchmark, and their true answers. */
import { dotProduct, type Image } from './fashion-mnist.js';
import { ProgressBar } from './progress.js';
import { cachedFigures, K } from './truth.js';

/** Each filter column holds the numbers below this, equally often. */
const BUCKETS = 1000;
const SELECTIVITIES = [0.001, 0.01, 0.1, 0.5];

export interface Row {
  readonly image: Image;
  /** Has nothing to do with the image. */
  readonly scattered: number;
  /** Rises with the image's class: the lowest tenth are the T-shirts. */
  readonly clustered: number;
}

export interface Case {
  readonly name: string;
  readonly metric: 'euclidean' | 'cosine';
  readonly filter?: { readonly column: 'scattered' | 'clustered'; readonly below: number };
}

export const CASES: readonly Case[] = [
  ...(['scattered', 'clustered'] as const).flatMap((column) =>
    SELECTIVITIES.map(
      (share): Case => ({
        name: `${100 * share}% ${column}`,
        metric: 'euclidean',
        filter: { column, below: share * BUCKETS },
      }),
    ),
  ),
  { name: 'cosine, no filter', metric: 'cosine' },
];

export function rowsOf(images: readonly Image[], labels: Uint8Array): Row[] {
  const clustered: number[] = [];
  const byClass = [...images.keys()].sort((a, b) => labels[a] - labels[b]);
  for (const [rank, id] of byClass.entries()) clustered[id] = Math.floor((rank * BUCKETS) / images.length);
  return images.map((image, id) => ({ image, scattered: id % BUCKETS, clustered: clustered[id] }));
}

function matches(row: Row, { filter }: Case): boolean {
  return !filter || row[filter.column] < filter.below;
}

/** Orders rows as their distances from one query do. */
function remoteness(metric: Case['metric'], product: number, square: number): number {
  return metric === 'cosine' ? -product / Math.sqrt(square) : square - 2 * product;
}

/** Brute force over integers, which owes nothing to the code being measured. */
export class Truth {
  private readonly squares: number[];
  /** For each query and then each case, the remoteness of the K-th nearest match. */
  private readonly radii: number[][];

  constructor(
    private readonly rows: readonly Row[],
    private readonly queries: readonly Image[],
  ) {
    this.squares = rows.map(({ image }) => dotProduct(image, image));
    this.radii = cachedFigures(`fashion-mnist-filtered-${rows.length}-${queries.length}-${K}`, () => this.findRadii());
  }

  /** How many of the rows match, and are no farther than the K-th nearest that does. */
  countFound(which: Case, query: number, ids: readonly number[]): number {
    const radius = this.radii[query][CASES.indexOf(which)];
    return [...new Set(ids)].filter((id) => {
      const product = dotProduct(this.queries[query], this.rows[id].image);
      return matches(this.rows[id], which) && remoteness(which.metric, product, this.squares[id]) <= radius;
    }).length;
  }

  private findRadii(): number[][] {
    const { rows, queries, squares } = this;
    const matching = CASES.map((which) => [...rows.keys()].filter((id) => matches(rows[id], which)));
    const bar = new ProgressBar('Exact neighbours (once)', queries.length);
    const radii = queries.map((query, index) => {
      bar.show(index);
      const products = rows.map(({ image }) => dotProduct(query, image));
      return CASES.map(({ metric }, number) => {
        const ascending = new Float64Array(matching[number].map((id) => remoteness(metric, products[id], squares[id])));
        return ascending.sort()[K - 1];
      });
    });
    bar.clear();
    return radii;
  }
}
