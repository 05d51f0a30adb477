/** Rows that are there for their size, which makes partitions split. None that was acknowledged may be lost. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'mariadb';
import type { Client } from './client.js';
import type { Workload } from './workload.js';

const ROWS_PER_MIB = 1024;
const BATCH_ROWS = 256;
const IDLE_MS = 100;
/** A KiB that follows from the row's id. */
const PADDING = 'REPEAT(MD5(id), 32)';

export const CREATE_BALLAST = 'CREATE OR REPLACE TABLE ballast (id INT PRIMARY KEY, padding BLOB NOT NULL)';

/** Fills one MiB after another. Running a statement again changes nothing. */
export function ballastInserts(mebibytes: number): string[] {
  return Array.from({ length: (mebibytes * ROWS_PER_MIB) / BATCH_ROWS }, (_, batch) => {
    const ids = `SELECT seq AS id FROM seq_${batch * BATCH_ROWS + 1}_to_${(batch + 1) * BATCH_ROWS}`;
    return `INSERT IGNORE INTO ballast SELECT id, ${PADDING} FROM (${ids}) AS ids`;
  });
}

export class Ballast implements Workload {
  readonly name = 'ballast';
  readonly jobs = [this.insert.bind(this)];
  private inserts: string[] = [];
  private acknowledged = 0;

  async create(connection: Connection): Promise<void> {
    await connection.query(CREATE_BALLAST);
  }

  /** Its clients are idle until this is called. */
  growTo(mebibytes: number): void {
    this.inserts = ballastInserts(mebibytes);
  }

  hasEnough(): boolean {
    return this.acknowledged === this.inserts.length;
  }

  async verify(connection: Connection): Promise<string> {
    const rows = this.acknowledged * BATCH_ROWS;
    const [counts] = await connection.query(
      `SELECT COUNT(*), COUNT(DISTINCT id), SUM(padding = ${PADDING}) FROM ballast`,
    );
    assert.deepEqual(counts.map(Number), [rows, rows, rows], 'rows of ballast were lost, repeated or changed');
    return `all ${rows} rows are there, unchanged`;
  }

  private async insert(client: Client): Promise<void> {
    const next = this.acknowledged;
    if (this.hasEnough()) return sleep(IDLE_MS);
    await client.query(this.inserts[next]);
    this.acknowledged = Math.max(this.acknowledged, next + 1);
  }
}
