/** How a table of vectors is measured, whichever server holds it. */
import { queriesPerSecond } from './driving.js';
import { K } from './truth.js';
import type { VectorData } from './vector-data.js';

export const TARGET_RECALL = 0.99;
const EF_SEARCHES = [1, 5, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 120, 160, 200, 300, 400, 600, 1000];

/** Runs the query of that number, or of its remainder, on one connection. Each row holds an id. */
export type Search = (number: number) => Promise<[number][]>;

export interface Setting {
  readonly efSearch: number;
  readonly recall: number;
}

export abstract class SearchedTable {
  protected readonly leastEfSearch: number = 1;
  /** Timed turns go on through the queries, so that a slow server is not judged by the first few alone. */
  private nextQuery = 0;

  constructor(
    readonly serverName: string,
    readonly m: number,
    readonly data: VectorData,
    /** Ends the run between two statements. */
    protected readonly signal: AbortSignal,
  ) {}

  get name(): string {
    return `${this.serverName}, M=${this.m}`;
  }

  /** It says all that the contents depend on, so that a kept table cannot be taken for another. */
  get tableName(): string {
    return `${this.data.name}_${this.data.rowCount}_m${this.m}`;
  }

  /** Whether an earlier run has left it complete. */
  abstract isLoaded(): Promise<boolean>;

  /** Makes it afresh. Returns the seconds from sending the first row until the index has them all. */
  abstract load(): Promise<number>;

  /** One for each of `count` connections. */
  abstract searches(count: number, efSearch: number): Promise<Search[]>;

  /** Runs each query once, which also warms the server. */
  async recall(efSearch: number): Promise<number> {
    const { queries, isNearest } = this.data;
    const [search] = await this.searches(1, efSearch);
    let found = 0;
    for (const query of queries.keys()) {
      for (const id of new Set((await search(query)).flat())) if (isNearest(query, id)) found++;
    }
    return found / (K * queries.length);
  }

  /** Rising settings that each improve on the last, up to the first that reaches `enoughRecall`. */
  async sweep(enoughRecall: number): Promise<Setting[]> {
    const settings: Setting[] = [];
    for (const efSearch of EF_SEARCHES.filter((value) => value >= this.leastEfSearch)) {
      const recall = await this.recall(efSearch);
      if (recall > (settings.at(-1)?.recall ?? 0)) settings.push({ efSearch, recall });
      if (recall >= enoughRecall) break;
    }
    return settings;
  }

  async queriesPerSecond(efSearch: number, clientCount: number, durationMs: number): Promise<number> {
    const searches = await this.searches(clientCount, efSearch);
    return queriesPerSecond(searches, durationMs, (search) => search(this.nextQuery++));
  }
}
