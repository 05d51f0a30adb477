/** AUTO_INCREMENT: an insert gets higher ids than every insert that was acknowledged before it was sent. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import { type Client, isRefusal } from './client.js';
import type { Workload } from './workload.js';

const ENOUGH_INSERTS = 50;

interface Insert {
  readonly rows: number;
  /** The highest id that had been acknowledged when it was sent. */
  readonly floor: number;
  /** Its first id, once it is acknowledged. */
  outcome: number | 'refused' | 'unknown';
}

export class RisingIds implements Workload {
  readonly name = 'AUTO_INCREMENT';
  readonly jobs = [this.insert.bind(this)];
  /** A row's `token` is the position of its insert here. */
  private readonly inserts: Insert[] = [];
  private acknowledged = 0;
  private highestId = 0;

  async create(connection: Connection): Promise<void> {
    await connection.query('CREATE OR REPLACE TABLE ids (id INT PRIMARY KEY AUTO_INCREMENT, token INT NOT NULL)');
  }

  hasEnough(): boolean {
    return this.acknowledged >= ENOUGH_INSERTS;
  }

  async verify(connection: Connection): Promise<string> {
    const stored = this.inserts.map((): number[] => []);
    for (const [id, token] of await connection.query('SELECT id, token FROM ids ORDER BY id')) stored[token].push(id);
    for (const [token, { rows, floor, outcome }] of this.inserts.entries()) {
      const first = outcome === 'unknown' ? (stored[token][0] ?? 'refused') : outcome;
      const expected = first === 'refused' ? [] : Array.from({ length: rows }, (_, index) => first + index);
      assert.deepEqual(stored[token], expected, `insert ${token} (${outcome}) left the ids [${stored[token]}]`);
      assert.ok(first === 'refused' || first > floor, `insert ${token} got ${first} after ${floor} was acknowledged`);
    }
    return `ids rose in real-time order through ${this.acknowledged} inserts`;
  }

  private async insert(client: Client): Promise<void> {
    const insert: Insert = { rows: client.chance.pick([1, 1, 3]), floor: this.highestId, outcome: 'unknown' };
    const tokens = new Array(insert.rows).fill(this.inserts.push(insert) - 1);
    try {
      const { insertId } = await client.query(`INSERT INTO ids (token) VALUES ${tokens.map(() => '(?)')}`, tokens);
      insert.outcome = Number(insertId);
    } catch (error) {
      if (isRefusal(error)) insert.outcome = 'refused';
      throw error;
    }
    this.highestId = Math.max(this.highestId, insert.outcome + insert.rows - 1);
    this.acknowledged++;
  }
}
