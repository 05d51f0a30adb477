/** PostgreSQL with pgvector as a peer, driven the fastest way that its driver allows. */
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { type Search, SearchedTable } from './searched-table.js';
import { databaseName, localUrl } from './servers.js';
import { K } from './truth.js';
import type { VectorData } from './vector-data.js';

const DEFAULT_M = 16;
const COPY_BATCH_ROWS = 100;
const COPY_HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const COPY_TRAILER = Buffer.from([0xff, 0xff]);
const METRICS = {
  euclidean: { operator: '<->', operatorClass: 'vector_l2_ops' },
  cosine: { operator: '<=>', operatorClass: 'vector_cosine_ops' },
};
/** The graph is built in memory, and a search uses the index without being planned again. */
const SESSION_SETTINGS = `SET maintenance_work_mem = '2GB'; SET enable_seqscan = off; SET jit = off;
  SET plan_cache_mode = force_generic_plan; SET synchronous_commit = on`;

async function connect(url: URL): Promise<pg.Client> {
  const client = new pg.Client(url.href);
  await client.connect().catch((error) => {
    throw new StartupError(`Cannot connect to PostgreSQL: ${error.message}`);
  });
  return client;
}

/** A server, and a database on it for the benchmark. */
export class PgvectorServer {
  private readonly url: URL;
  private readonly database: string;
  private readonly connections: pg.Client[] = [];
  private admin: pg.Client | undefined;

  constructor(
    url: string,
    private readonly keepsTables: boolean,
  ) {
    this.url = localUrl(url, '--pgvector', 'postgres://postgres@127.0.0.1:5432/postgres');
    this.database = databaseName(keepsTables);
  }

  /** Makes the database. A server that does not sync its commits is refused. */
  async open(): Promise<this> {
    this.admin = await connect(this.url);
    const { rows } = await this.admin.query('SHOW fsync');
    if (rows[0].fsync !== 'on') throw new StartupError('PostgreSQL must run with fsync=on.');
    const { rowCount } = await this.admin.query('SELECT FROM pg_database WHERE datname = $1', [this.database]);
    if (rowCount === 0) await this.admin.query(`CREATE DATABASE ${this.database}`);
    const [client] = await this.clients(1);
    await client.query('CREATE EXTENSION IF NOT EXISTS vector');
    return this;
  }

  async clients(count: number): Promise<pg.Client[]> {
    const url = new URL(this.url);
    url.pathname = this.database;
    while (this.connections.length < count) {
      const client = await connect(url);
      this.connections.push(client);
      await client.query(SESSION_SETTINGS);
    }
    return this.connections.slice(0, count);
  }

  /** Leaves it as it was found, unless its tables are to be kept. */
  async close(): Promise<void> {
    await Promise.allSettled(this.connections.map((client) => client.end()));
    try {
      if (!this.keepsTables) await this.admin?.query(`DROP DATABASE IF EXISTS ${this.database} WITH (FORCE)`);
    } finally {
      await this.admin?.end();
    }
  }
}

/** pgvector's binary form: the number of dimensions, two unused bytes, and big-endian floats. */
function binaryVector(packed: Buffer): Buffer {
  const header = Buffer.alloc(4);
  header.writeUInt16BE(packed.length / Float32Array.BYTES_PER_ELEMENT);
  const bytes = Buffer.concat([header, packed]);
  bytes.subarray(header.length).swap32();
  return bytes;
}

/** A row of binary COPY: the number of fields, and each one's length and bytes. */
function copiedRow(id: number, packed: Buffer): Buffer[] {
  const vector = binaryVector(packed);
  const head = Buffer.alloc(14);
  head.writeInt16BE(2);
  head.writeInt32BE(Int32Array.BYTES_PER_ELEMENT, 2);
  head.writeInt32BE(id, 6);
  head.writeInt32BE(vector.length, 10);
  return [head, vector];
}

function* copiedRows({ rowCount, vector }: VectorData): Generator<Buffer> {
  const parts: Buffer[] = [COPY_HEADER];
  for (let id = 0; id < rowCount; id++) {
    parts.push(...copiedRow(id, vector(id)));
    if (id % COPY_BATCH_ROWS === 0) yield Buffer.concat(parts.splice(0));
  }
  yield Buffer.concat([...parts, COPY_TRAILER]);
}

export class PgvectorTable extends SearchedTable {
  /** With less, it returns fewer than K rows. */
  protected override readonly leastEfSearch = K;

  constructor(
    private readonly server: PgvectorServer,
    data: VectorData,
    signal: AbortSignal,
  ) {
    super('pgvector', DEFAULT_M, data, signal);
  }

  async isLoaded(): Promise<boolean> {
    const [client] = await this.server.clients(1);
    const { rowCount } = await client.query('SELECT FROM pg_indexes WHERE indexname = $1', [`${this.tableName}_v`]);
    return rowCount === 1;
  }

  /** The index is built after the rows are in, which is far quicker than inserting into it. */
  async load(): Promise<number> {
    const { tableName, data, signal } = this;
    const [client] = await this.server.clients(1);
    // By default a vector this long is stored out of line, which slows searches and keeps the build to one process.
    const columns = `id int PRIMARY KEY, v vector(${data.dimensions}) STORAGE PLAIN NOT NULL`;
    await client.query(`DROP TABLE IF EXISTS ${tableName}; CREATE TABLE ${tableName} (${columns})`);
    const startMs = performance.now();
    await pipeline(copiedRows(data), client.query(copyFrom(`COPY ${tableName} FROM STDIN (FORMAT binary)`)), {
      signal,
    });
    await client.query(
      `CREATE INDEX ${tableName}_v ON ${tableName} USING hnsw (v ${METRICS[data.metric].operatorClass})`,
    );
    const seconds = (performance.now() - startMs) / 1000;
    // Both would otherwise run by themselves, in somebody's timed turn.
    await client.query(`VACUUM ANALYZE ${tableName}`);
    await client.query('CHECKPOINT');
    return seconds;
  }

  async searches(count: number, efSearch: number): Promise<Search[]> {
    const { tableName: name, data } = this;
    const text = `SELECT id FROM ${name} ORDER BY v ${METRICS[data.metric].operator} $1 LIMIT ${K}`;
    const queries = data.queries.map(binaryVector);
    const clients = await this.server.clients(count);
    for (const client of clients) await client.query(`SET hnsw.ef_search = ${efSearch}`);
    return clients.map((client) => async (number) => {
      this.signal.throwIfAborted();
      const values = [queries[number % queries.length]];
      return (await client.query<[number]>({ name, text, values, rowMode: 'array' })).rows;
    });
  }
}
