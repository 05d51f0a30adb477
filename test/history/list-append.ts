/** List-append transactions in SQL, by every path that reads or writes a row. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import type { Branches } from './branches.js';
import type { Chance } from './chance.js';
import { checkHistory, type Model } from './checker.js';
import { type Client, isRefusal, now } from './client.js';
import type { Append, Read, Transaction } from './history.js';
import type { Workload } from './workload.js';

/** The keys in use are a window that slides on as lists grow, so that lists stay short and new rows keep appearing. */
const WINDOW_KEYS = 12;
const APPENDS_PER_KEY = 10;
const ENOUGH_COMMITS = 200;

export type Level = 'SERIALIZABLE' | 'REPEATABLE READ';
const MODELS: Record<Level, Model> = {
  SERIALIZABLE: 'strict serializability',
  'REPEATABLE READ': 'snapshot isolation',
};

/** All three hold the key. The entry for `indexed` moves at every append, and `claimed` lies on another partition. */
const PATHS = [
  { column: 'id', hint: '' },
  { column: 'indexed', hint: 'FORCE INDEX (by_length)' },
  { column: 'claimed', hint: 'FORCE INDEX (claimed)' },
];

/** A key without a row counts as read too, so that a phantom is a dependency like any other. */
function readsOf(first: number, last: number, rows: readonly [number, string][]): Read[] {
  const lists = new Map(rows);
  assert.equal(lists.size, rows.length, `a row came twice in ${JSON.stringify(rows)}`);
  return Array.from({ length: last - first + 1 }, (_, index) => ({
    key: first + index,
    list:
      lists
        .get(first + index)
        ?.split(',')
        .map(Number) ?? [],
  }));
}

export class ListAppend implements Workload {
  readonly name: string;
  readonly jobs = [this.transact, this.transact].map((job) => job.bind(this));
  private readonly table: string;
  private readonly history: Transaction[] = [];
  private values = 0;

  constructor(
    private readonly level: Level,
    private readonly branches: Branches,
  ) {
    this.name = `list-append at ${level}`;
    this.table = `lists_${level.toLowerCase().replace(' ', '_')}`;
  }

  async create(connection: Connection): Promise<void> {
    await connection.query(`CREATE OR REPLACE TABLE ${this.table} (
      id INT PRIMARY KEY, indexed INT NOT NULL, claimed INT NOT NULL, length INT NOT NULL, list TEXT NOT NULL,
      KEY by_length (indexed, length), UNIQUE KEY claimed (claimed))`);
  }

  /** Snapshot isolation must also have shown write skew, which proves that this workload and the checker can find it. */
  hasEnough(): boolean {
    if (this.count('committed') < ENOUGH_COMMITS) return false;
    return this.level === 'SERIALIZABLE' || checkHistory(this.history, 'strict serializability').length > 0;
  }

  async verify(connection: Connection): Promise<string> {
    const final = this.begin('the final read');
    const rows = await connection.query(`SELECT id, list FROM ${this.table}`);
    final.operations.push(...readsOf(0, this.firstKey + WINDOW_KEYS, rows));
    Object.assign(final, { outcome: 'committed', endedAt: now() });
    for (const { column, hint } of PATHS) {
      const found = await connection.query(`SELECT id, list FROM ${this.table} ${hint} WHERE ${column} >= 0`);
      assert.deepEqual(new Map(found), new Map(rows), `the index on ${column} disagrees with the table`);
    }

    const model = MODELS[this.level];
    const anomalies = checkHistory(this.history, model).map(({ name, explanation }) => `${name}: ${explanation}`);
    assert.ok(anomalies.length === 0, `${this.name} breaks ${model}.\n${anomalies.slice(0, 5).join('\n')}`);
    const counts = `${this.count('committed')} committed, ${this.count('aborted')} aborted, ${this.count('unknown')} unknown`;
    if (this.level === 'SERIALIZABLE') return `${model} holds; ${counts}`;
    const [skew] = checkHistory(this.history, 'strict serializability');
    assert.match(skew.name, /^G2-item/);
    return `${model} holds; ${counts}; and it allowed this ${skew.name}:\n  ${skew.explanation}`;
  }

  private get firstKey(): number {
    return Math.floor(this.values / APPENDS_PER_KEY);
  }

  private count(wanted: Transaction['outcome']): number {
    return this.history.filter(({ outcome }) => outcome === wanted).length;
  }

  /** It counts as aborted until its commit is sent. */
  private begin(kind: string): Transaction {
    const name = `T${this.history.length} (${kind})`;
    const transaction: Transaction = { name, operations: [], outcome: 'aborted', startedAt: now(), endedAt: Infinity };
    this.history.push(transaction);
    return transaction;
  }

  private async transact(client: Client): Promise<void> {
    const kind = client.chance.pick(['autocommit', 'explicit', 'explicit', 'XA'] as const);
    await client.query(`SET SESSION TRANSACTION ISOLATION LEVEL ${this.level}`);
    const transaction = this.begin(kind);
    if (kind === 'XA') return this.branches.run(client, transaction, () => this.steps(client, transaction));
    if (kind === 'explicit') {
      await client.query('BEGIN');
      await this.steps(client, transaction);
    }
    transaction.outcome = 'unknown';
    try {
      await (kind === 'explicit' ? client.query('COMMIT') : this.step(client, transaction));
    } catch (error) {
      if (isRefusal(error)) transaction.outcome = 'aborted';
      throw error;
    }
    Object.assign(transaction, { outcome: 'committed', endedAt: now() });
  }

  private async steps(client: Client, transaction: Transaction): Promise<void> {
    for (let left = client.chance.integer(2, 4); left > 0; left--) {
      if (client.chance.oneIn(10)) await this.appendAndUndo(client);
      await this.step(client, transaction);
    }
  }

  private step(client: Client, transaction: Transaction): Promise<void> {
    return client.chance.oneIn(2) ? this.read(client, transaction) : this.append(client, transaction);
  }

  private pickKey(chance: Chance): number {
    return this.firstKey + chance.integer(0, WINDOW_KEYS - 1);
  }

  private async read(client: Client, { operations }: Transaction): Promise<void> {
    const { chance } = client;
    const { column, hint } = chance.pick(PATHS);
    const first = this.pickKey(chance);
    const last = first + chance.pick([0, 0, 1, 3]);
    const [condition, values] = first === last ? ['= ?', [first]] : ['BETWEEN ? AND ?', [first, last]];
    const order = chance.oneIn(4) ? `ORDER BY ${column} DESC` : '';
    const lock = chance.oneIn(8) ? chance.pick(['FOR UPDATE', 'LOCK IN SHARE MODE']) : '';
    const sql = `SELECT id, list FROM ${this.table} ${hint} WHERE ${column} ${condition} ${order} ${lock}`;
    operations.push(...readsOf(first, last, await client.query(sql, values)));
  }

  private async append(client: Client, { operations }: Transaction): Promise<void> {
    const { chance } = client;
    const keys = Array.from({ length: chance.pick([1, 1, 2]) }, () => this.pickKey(chance));
    const appends = keys.map((key): Append => ({ key, value: ++this.values }));
    operations.push(...appends);
    await client.query(
      `INSERT INTO ${this.table} VALUES ${keys.map(() => '(?, ?, ?, 1, ?)')}
       ON DUPLICATE KEY UPDATE list = CONCAT(list, ',', VALUES(list)), length = length + 1`,
      appends.flatMap(({ key, value }) => [key, key, key, String(value)]),
    );
  }

  /** To the checker, what a savepoint undoes is an aborted transaction of its own. */
  private async appendAndUndo(client: Client): Promise<void> {
    await client.query('SAVEPOINT before_append');
    await this.append(client, this.begin('undone to a savepoint'));
    await client.query('ROLLBACK TO before_append');
  }
}
