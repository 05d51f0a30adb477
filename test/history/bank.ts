/** Transfers that read two balances and write back what the client worked out, so that a lost update makes money. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import type { Client } from './client.js';
import type { Workload } from './workload.js';

const ACCOUNTS = 10;
const OPENING_BALANCE = 100;
const ENOUGH = 30;

function expectWhole(balances: readonly number[]): void {
  const total = balances.reduce((sum, balance) => sum + balance, 0);
  const isWhole = balances.length === ACCOUNTS && total === ACCOUNTS * OPENING_BALANCE && Math.min(...balances) >= 0;
  assert.ok(isWhole, `a snapshot showed the balances ${balances}`);
}

export class Bank implements Workload {
  readonly name = 'bank';
  readonly jobs = [this.transfer, this.audit].map((job) => job.bind(this));
  private transfers = 0;
  private audits = 0;

  async create(connection: Connection): Promise<void> {
    await connection.query('CREATE OR REPLACE TABLE bank (id INT PRIMARY KEY, balance INT NOT NULL)');
    const accounts = Array.from({ length: ACCOUNTS }, (_, id) => `(${id}, ${OPENING_BALANCE})`);
    await connection.query(`INSERT INTO bank VALUES ${accounts}`);
  }

  hasEnough(): boolean {
    return Math.min(this.transfers, this.audits) >= ENOUGH;
  }

  async verify(connection: Connection): Promise<string> {
    expectWhole((await connection.query('SELECT balance FROM bank')).flat());
    return `${this.audits} audits found the same total, through ${this.transfers} transfers`;
  }

  private async transfer(client: Client): Promise<void> {
    const { chance } = client;
    const [payer, payee] = chance.shuffled(Array.from({ length: ACCOUNTS }, (_, id) => id));
    const level = chance.pick(['READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE']);
    const select = `SELECT balance FROM bank WHERE id = ? ${level === 'READ COMMITTED' ? 'FOR UPDATE' : ''}`;
    await client.query(`SET SESSION TRANSACTION ISOLATION LEVEL ${level}`);
    await client.query('BEGIN');
    const [[payerBalance]] = await client.query(select, [payer]);
    const [[payeeBalance]] = await client.query(select, [payee]);
    const amount = chance.integer(0, payerBalance);
    await client.query('UPDATE bank SET balance = ? WHERE id = ?', [payerBalance - amount, payer]);
    await client.query('UPDATE bank SET balance = ? WHERE id = ?', [payeeBalance + amount, payee]);
    await client.query('COMMIT');
    this.transfers++;
  }

  /** In two statements, which REPEATABLE READ must serve from one snapshot. */
  private async audit(client: Client): Promise<void> {
    const split = [client.chance.integer(0, ACCOUNTS)];
    await client.query('START TRANSACTION READ ONLY');
    const low = await client.query('SELECT balance FROM bank WHERE id < ?', split);
    const high = await client.query('SELECT balance FROM bank WHERE id >= ?', split);
    await client.query('COMMIT');
    expectWhole([...low, ...high].flat());
    this.audits++;
  }
}
