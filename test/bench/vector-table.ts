/** Loads and searches one table of images. This is all the client code, and it is the same for every server. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'mariadb';
import { asVector, DIMENSIONS, type Image, squaredDistance } from './fashion-mnist.js';
import { ProgressBar } from './progress.js';
import type { BenchServer } from './servers.js';

export const K = 10;
const BATCH_ROWS = 1000;
const POLL_MS = 20;
const TIMED_MS = 1500;

export interface Workload {
  readonly rows: readonly Image[];
  readonly queries: readonly Image[];
  /** The squared distance of each query's K-th nearest row. */
  readonly radii: readonly number[];
  /** Ends the run between two statements. */
  readonly signal: AbortSignal;
}

/** MariaDB has no such counter, because it links a row as it inserts it. */
async function pendingRows(client: Connection): Promise<number> {
  const [status] = await client.query("SHOW GLOBAL STATUS LIKE 'Vector_index_pending_rows'");
  return Number(status?.Value ?? 0);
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
    const bar = new ProgressBar(`Loading ${this.label}`, rows.length);
    const startMs = performance.now();
    for (let sent = 0; sent < rows.length; sent += BATCH_ROWS) {
      signal.throwIfAborted();
      bar.show(sent);
      await client.batch(`INSERT INTO ${this.name} (id, v) VALUES (?, ?)`, values.slice(sent, sent + BATCH_ROWS));
    }
    while ((await pendingRows(client)) > 0) await sleep(POLL_MS, undefined, { signal });
    const seconds = (performance.now() - startMs) / 1000;
    bar.clear();
    return seconds;
  }

  /** Runs each query once, which also warms the server. A row that ties with the K-th nearest counts as found. */
  async recall(efSearch: number): Promise<number> {
    const { rows, queries, radii } = this.workload;
    const [client] = await this.clients(1, efSearch);
    let found = 0;
    for (const [index, query] of queries.entries()) {
      const ids = new Set((await this.search(client, index)).map(([id]) => id));
      for (const id of ids) if (squaredDistance(query, rows[id]) <= radii[index]) found++;
    }
    return found / (K * queries.length);
  }

  /** Each client sends its next query when it has the answer to the last. */
  async queriesPerSecond(efSearch: number, clientCount: number): Promise<number> {
    const clients = await this.clients(clientCount, efSearch);
    const startMs = performance.now();
    let sent = 0;
    const run = async (client: Connection) => {
      while (performance.now() - startMs < TIMED_MS) await this.search(client, sent++ % this.queryVectors.length);
    };
    await Promise.all(clients.map(run));
    return (1000 * sent) / (performance.now() - startMs);
  }

  private async clients(count: number, efSearch: number): Promise<Connection[]> {
    const clients = await this.server.clients(count);
    for (const client of clients) await client.query(`SET mhnsw_ef_search = ${efSearch}`);
    return clients;
  }

  private search(client: Connection, query: number): Promise<[number][]> {
    this.workload.signal.throwIfAborted();
    return client.execute(this.statement, [this.queryVectors[query]]);
  }
}
