/** A table of narrow rows, each of which follows from its id. It is the same for every server. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import { generatedRows, loadRows } from './driving.js';

export const NARROW_BATCH_ROWS = 10_000;
const MULTIPLIER = 7919;
const MODULUS = 1_000_003;

export class NarrowTable {
  constructor(
    private readonly client: Connection,
    readonly name: string,
    readonly rowCount: number,
  ) {}

  /** Makes the table, and returns the seconds that it took to fill. */
  async load(signal: AbortSignal, batchRows = NARROW_BATCH_ROWS): Promise<number> {
    const { client, name } = this;
    await client.query(`CREATE TABLE ${name} (id INT PRIMARY KEY, n INT NOT NULL, body VARCHAR(20) NOT NULL)`);
    const rows = generatedRows(this.rowCount, (id) => [id, (id * MULTIPLIER) % MODULUS, `row ${id}`]);
    return loadRows(client, `INSERT INTO ${name} VALUES (?, ?, ?)`, rows, name, signal, batchRows);
  }

  /** Fails unless it holds every row, with the right values, and no other. */
  async verify(): Promise<void> {
    const { client, name, rowCount } = this;
    const isRight = `n = id * ${MULTIPLIER} % ${MODULUS} AND body = CONCAT('row ', id)`;
    const sql = `SELECT COUNT(*), SUM(${isRight}), SUM(id) FROM ${name}`;
    const [found] = await client.query({ sql, rowsAsArray: true });
    const expected = [rowCount, rowCount, (rowCount * (rowCount - 1)) / 2];
    assert.deepEqual(found.map(Number), expected, `${name} does not hold what was acknowledged`);
  }

  /** Successive numbers read rows that lie far apart. */
  lookUp(number: number): Promise<unknown> {
    const id = (number * MULTIPLIER) % this.rowCount;
    return this.client.execute(`SELECT n, body FROM ${this.name} WHERE id = ?`, [id]);
  }
}
