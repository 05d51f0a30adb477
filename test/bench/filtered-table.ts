/** Loads and searches the table of the filtered benchmark. It is the same for every server. */
import type { Connection } from 'mariadb';
import { loadRows, queriesPerSecond, searchClients, untilLinked } from './driving.js';
import { asVector, DIMENSIONS } from './fashion-mnist.js';
import type { Case, Row, Truth } from './filtered-cases.js';
import type { BenchServer } from './servers.js';
import { K } from './truth.js';

const TIMED_MS = 600;

export interface FilteredWorkload {
  readonly rows: readonly Row[];
  readonly queries: readonly Buffer[];
  readonly truth: Truth;
  /** Ends the run between two statements. */
  readonly signal: AbortSignal;
}

export interface Setting {
  readonly efSearch: number;
  /** The vector index is ruled out by a hint. */
  readonly isExact: boolean;
}

export interface Trial extends Setting {
  readonly recall: number;
  readonly elapsedMs: number;
}

export class FilteredTable {
  /** Timed turns go on through the queries, so that a slow plan is not judged by the first few alone. */
  private nextQuery = 0;

  constructor(
    readonly server: BenchServer,
    private readonly workload: FilteredWorkload,
  ) {}

  /** Returns the seconds that it took. */
  async load(m: number): Promise<number> {
    const { rows, signal } = this.workload;
    const [client] = await this.server.clients(1);
    await client.query(`CREATE TABLE images (
      id INT PRIMARY KEY, scattered INT NOT NULL, clustered INT NOT NULL, v VECTOR(${DIMENSIONS}) NOT NULL,
      INDEX (scattered), INDEX (clustered), VECTOR INDEX (v) M=${m})`);
    const values = rows.map(({ scattered, clustered, image }, id) => [id, scattered, clustered, asVector(image)]);
    const seconds = await loadRows(client, 'INSERT INTO images VALUES (?, ?, ?, ?)', values, this.server.name, signal);
    await client.query('ANALYZE TABLE images');
    return seconds;
  }

  /** Runs each query once, and waits for any graph that this has started. Undefined if it passes `maxMs`. */
  async trial(which: Case, setting: Setting, maxMs = Infinity): Promise<Trial | undefined> {
    const { queries, truth, signal } = this.workload;
    const [client] = await searchClients(this.server, 1, setting.efSearch);
    const search = this.searchFor(which, setting);
    const answers: number[][] = [];
    const startMs = performance.now();
    for (const query of queries.keys()) {
      answers.push((await search(client, query)).map(([id]) => id));
      if (performance.now() - startMs > maxMs) return undefined;
    }
    const elapsedMs = performance.now() - startMs;
    await untilLinked(client, signal);
    const found = answers.reduce((sum, ids, query) => sum + truth.countFound(which, query, ids), 0);
    return { ...setting, recall: found / (K * queries.length), elapsedMs };
  }

  async queriesPerSecond(which: Case, setting: Setting, clientCount: number): Promise<number> {
    const clients = await searchClients(this.server, clientCount, setting.efSearch);
    const search = this.searchFor(which, setting);
    const { length } = this.workload.queries;
    return queriesPerSecond(clients, TIMED_MS, (client) => search(client, this.nextQuery++ % length));
  }

  private searchFor({ metric, filter }: Case, { isExact }: Setting) {
    const { queries, signal } = this.workload;
    const from = `images${isExact ? ' IGNORE INDEX (v)' : ''}${filter ? ` WHERE ${filter.column} < ?` : ''}`;
    const sql = `SELECT id, VEC_DISTANCE_${metric.toUpperCase()}(v, ?) AS d FROM ${from} ORDER BY d LIMIT ${K}`;
    const statement = { sql, rowsAsArray: true };
    return (client: Connection, query: number): Promise<[number][]> => {
      signal.throwIfAborted();
      return client.execute(statement, filter ? [queries[query], filter.below] : [queries[query]]);
    };
  }
}
