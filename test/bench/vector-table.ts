/** Loads and searches one table of images. This is all the client code, and it is the same for every server. */
import type { Connection } from 'mariadb';
import { loadRows, queriesPerSecond, searchClients } from './driving.js';
import { asVector, DIMENSIONS, type Image, squaredDistance } from './fashion-mnist.js';
import type { BenchServer } from './servers.js';

export const K = 10;
const TIMED_MS = 1500;

export interface Workload {
  readonly rows: readonly Image[];
  readonly queries: readonly Image[];
  /** The squared distance of each query's K-th nearest row. */
  readonly radii: readonly number[];
  /** Ends the run between two statements. */
  readonly signal: AbortSignal;
}

export class VectorTable {
  readonly label: string;
  private readonly name: string;
  private readonly queryVectors: Buffer[];
  private readonly statement: { sql: string; rowsAsArray: true };

  constructor(
    readonly server: BenchServer,
    private readonly m: number,
    private readonly workload: Workload,
  ) {
    this.label = `${server.name}, M=${m}`;
    this.name = `images_m${m}`;
    this.queryVectors = workload.queries.map(asVector);
    const sql = `SELECT id FROM ${this.name} ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ?) LIMIT ${K}`;
    this.statement = { sql, rowsAsArray: true };
  }

  /** Returns the seconds from the first insert until no row is pending. */
  async load(): Promise<number> {
    const { rows, signal } = this.workload;
    const [client] = await this.server.clients(1);
    await client.query(
      `CREATE TABLE ${this.name} (id INT PRIMARY KEY, v VECTOR(${DIMENSIONS}) NOT NULL, VECTOR INDEX (v) M=${this.m})`,
    );
    const values = rows.map((image, id) => [id, asVector(image)]);
    return loadRows(client, `INSERT INTO ${this.name} (id, v) VALUES (?, ?)`, values, this.label, signal);
  }

  /** Runs each query once, which also warms the server. A row that ties with the K-th nearest counts as found. */
  async recall(efSearch: number): Promise<number> {
    const { rows, queries, radii } = this.workload;
    const [client] = await searchClients(this.server, 1, efSearch);
    let found = 0;
    for (const [index, query] of queries.entries()) {
      const ids = new Set((await this.search(client, index)).map(([id]) => id));
      for (const id of ids) if (squaredDistance(query, rows[id]) <= radii[index]) found++;
    }
    return found / (K * queries.length);
  }

  async queriesPerSecond(efSearch: number, clientCount: number): Promise<number> {
    const clients = await searchClients(this.server, clientCount, efSearch);
    return queriesPerSecond(clients, TIMED_MS, (client, sent) => this.search(client, sent % this.queryVectors.length));
  }

  private search(client: Connection, query: number): Promise<[number][]> {
    this.workload.signal.throwIfAborted();
    return client.execute(this.statement, [this.queryVectors[query]]);
  }
}
