/** A table of vectors on Rookery or MariaDB. This is all the client code, and it is the same for both. */
import { generatedRows, loadRows, searchClients } from './driving.js';
import { type Search, SearchedTable } from './searched-table.js';
import type { BenchServer } from './servers.js';
import { K } from './truth.js';
import type { VectorData } from './vector-data.js';

export const DEFAULT_M = 6;
export const DEFAULT_EF_SEARCH = 20;

export class VectorTable extends SearchedTable {
  constructor(
    readonly server: BenchServer,
    m: number,
    data: VectorData,
    signal: AbortSignal,
  ) {
    super(server.name, m, data, signal);
  }

  get indexDefinition(): string {
    return `VECTOR INDEX (v) M=${this.m} DISTANCE=${this.data.metric}`;
  }

  async isLoaded(): Promise<boolean> {
    const [client] = await this.server.clients(1);
    if ((await client.query('SHOW TABLES LIKE ?', [this.tableName])).length === 0) return false;
    const [{ count }] = await client.query(`SELECT COUNT(*) AS count FROM ${this.tableName}`);
    return Number(count) === this.data.rowCount;
  }

  async load(): Promise<number> {
    const { server, tableName, data } = this;
    const [client] = await server.clients(1);
    const columns = `id INT PRIMARY KEY, v VECTOR(${data.dimensions}) NOT NULL`;
    await client.query(`DROP TABLE IF EXISTS ${tableName}`);
    await client.query(`CREATE TABLE ${tableName} (${columns}, ${this.indexDefinition})`);
    await server.settle();
    const rows = generatedRows(data.rowCount, (id) => [id, data.vector(id)]);
    const seconds = await loadRows(
      client,
      `INSERT INTO ${tableName} (id, v) VALUES (?, ?)`,
      rows,
      this.name,
      this.signal,
    );
    await server.settle();
    return seconds;
  }

  async searches(count: number, efSearch: number): Promise<Search[]> {
    const { metric, queries } = this.data;
    const sql = `SELECT id FROM ${this.tableName} ORDER BY VEC_DISTANCE_${metric.toUpperCase()}(v, ?) LIMIT ${K}`;
    const statement = { sql, rowsAsArray: true };
    return (await searchClients(this.server, count, efSearch)).map((client) => (number) => {
      this.signal.throwIfAborted();
      return client.execute(statement, [queries[number % queries.length]]);
    });
  }
}
