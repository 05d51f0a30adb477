/** Fills one table a row at a time. This is all the client code, and it is the same for every server. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import { queriesPerSecond } from './driving.js';
import type { BenchServer } from './servers.js';

export type Ids = 'AUTO_INCREMENT' | 'client-chosen ids';

export interface InsertLoad {
  readonly clients: number;
  readonly prepared: boolean;
  /** Ends the run between two statements. */
  readonly signal: AbortSignal;
}

const TEXT_LENGTH = 60;

export class InsertTable {
  readonly name: string;
  private readonly tableName: string;
  private readonly sql: string;
  private rows = 0;
  private sumOfIds = 0;

  private constructor(
    private readonly server: BenchServer,
    private readonly ids: Ids,
    private readonly load: InsertLoad,
  ) {
    this.name = `${server.name}, ${ids}`;
    this.tableName = ids === 'AUTO_INCREMENT' ? 'generated_ids' : 'chosen_ids';
    this.sql = `INSERT INTO ${this.tableName} ${ids === 'AUTO_INCREMENT' ? '(n, body) VALUES (?, ?)' : '(id, n, body) VALUES (?, ?, ?)'}`;
  }

  static async create(server: BenchServer, ids: Ids, load: InsertLoad): Promise<InsertTable> {
    const table = new InsertTable(server, ids, load);
    const [client] = await server.clients(1);
    const id = `id BIGINT NOT NULL ${ids === 'AUTO_INCREMENT' ? ids : ''} PRIMARY KEY`;
    await client.query(
      `CREATE TABLE ${table.tableName} (${id}, n INT NOT NULL, body VARCHAR(100) NOT NULL) ENGINE=InnoDB`,
    );
    return table;
  }

  /** Each client sends its next insert when it has the answer to the last. */
  async insertsPerSecond(seconds: number): Promise<number> {
    const clients = await this.server.clients(this.load.clients);
    const rate = await queriesPerSecond(clients, 1000 * seconds, (client) => this.insert(client));
    await this.server.settle();
    return rate;
  }

  /** Fails unless the table holds the rows that were acknowledged, under the ids that were reported. */
  async verify(): Promise<void> {
    const [client] = await this.server.clients(1);
    const [found] = await client.query({
      sql: `SELECT COUNT(*), SUM(id), SUM(n) FROM ${this.tableName}`,
      rowsAsArray: true,
    });
    const expected = [this.rows, this.sumOfIds, (this.rows * (this.rows + 1)) / 2];
    assert.deepEqual(found.map(Number), expected, `${this.name} does not hold what it acknowledged`);
  }

  private async insert(client: Connection): Promise<void> {
    this.load.signal.throwIfAborted();
    const number = ++this.rows;
    const body = String(number).padEnd(TEXT_LENGTH, '-');
    const values = this.ids === 'AUTO_INCREMENT' ? [number, body] : [number, number, body];
    const { insertId } = await (this.load.prepared ? client.execute(this.sql, values) : client.query(this.sql, values));
    this.sumOfIds += this.ids === 'AUTO_INCREMENT' ? Number(insertId) : number;
  }
}
