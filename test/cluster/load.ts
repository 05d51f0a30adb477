/** Clients that keep a cluster busy and remember what they were told, so that it can be checked afterwards. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'mariadb';
import { eventually } from '../support/servers.js';
import type { Subject } from './subject.js';

const ACCOUNTS = 24;
const OPENING_BALANCE = 1000;
/** Deadlock or failover, snapshot conflict, and lock wait timeout: the transaction did not commit. */
const RETRY_ERRORS = [1213, 1020, 1205];

type Outcome = 'done' | 'refused' | 'unknown';
type Work = (connection: Connection, token: number) => Promise<void>;

export class Load {
  /** Errors that a client should not have seen, other than the loss of its own connection. */
  readonly surprises: string[] = [];
  private readonly transfers = new Map<number, Outcome>();
  /** With the id that each insert was given, if it was acknowledged. */
  private readonly events = new Map<number, number | undefined>();
  private readonly increments = { acknowledged: 0, sent: 0 };
  private readonly workers: { successes: number; ended?: Promise<void> }[] = [];
  private nextToken = 1;
  private stopping = false;

  private constructor(private readonly cluster: Subject) {}

  /** Starts each kind of client on each coordinator. */
  static async start(cluster: Subject): Promise<Load> {
    const connection = await cluster.connect({ multipleStatements: true });
    await connection.query(`
      CREATE TABLE accounts (id INT PRIMARY KEY, balance INT NOT NULL);
      CREATE TABLE transfers (token INT PRIMARY KEY);
      CREATE TABLE events (id INT PRIMARY KEY AUTO_INCREMENT, token INT NOT NULL);
      CREATE TABLE counter (id INT PRIMARY KEY, n INT NOT NULL);
      INSERT INTO counter VALUES (1, 0);
      INSERT INTO accounts VALUES ${Array.from({ length: ACCOUNTS }, (_, id) => `(${id}, ${OPENING_BALANCE})`)}`);
    const load = new Load(cluster);
    for (const coordinator of cluster.coordinators.keys()) {
      for (const work of [load.transfer, load.transfer, load.insertEvents, load.increment, load.audit]) {
        const worker: Load['workers'][number] = { successes: 0 };
        worker.ended = load.repeat(work, coordinator, worker);
        load.workers.push(worker);
      }
    }
    return load;
  }

  /** Waits until every client has had a few more successes. */
  async progress(): Promise<void> {
    const goals = this.workers.map(({ successes }) => successes + 5);
    await eventually(
      () =>
        assert.ok(
          this.workers.every(({ successes }, index) => successes >= goals[index]),
          this.surprises.at(-1),
        ),
      'every client to make progress',
    );
  }

  async stop(): Promise<void> {
    this.stopping = true;
    await Promise.all(this.workers.map(({ ended }) => ended));
  }

  /** After `stop`: all that was acknowledged is there exactly once, and nothing is there in part. */
  async verify(): Promise<void> {
    const connection = await this.cluster.connect({ rowsAsArray: true });
    const committed = new Set<number>((await connection.query('SELECT token FROM transfers')).flat());
    const balances = new Array(ACCOUNTS).fill(OPENING_BALANCE);
    for (const [token, outcome] of this.transfers) {
      if (outcome !== 'unknown')
        assert.equal(committed.has(token), outcome === 'done', `transfer ${token}, ${outcome}`);
      if (committed.has(token)) for (const [change, account] of legs(token)) balances[account] += change;
    }
    assert.deepEqual((await connection.query('SELECT balance FROM accounts ORDER BY id')).flat(), balances);

    const stored = new Map<number, number[]>();
    for (const [token, id] of await connection.query('SELECT token, id FROM events ORDER BY id')) {
      stored.set(token, [...(stored.get(token) ?? []), id]);
    }
    for (const [token, acknowledgedId] of this.events) {
      const id = acknowledgedId ?? stored.get(token)?.[0];
      if (id !== undefined) assert.deepEqual(stored.get(token), [id, id + 1, id + 2], `events ${token}`);
    }

    const [[count]] = await connection.query('SELECT n FROM counter');
    const { acknowledged, sent } = this.increments;
    assert.ok(count >= acknowledged && count <= sent, `${count} increments of ${acknowledged} to ${sent}`);
  }

  private async repeat(work: Work, coordinator: number, worker: { successes: number }): Promise<void> {
    let connection: Connection | undefined;
    while (!this.stopping) {
      try {
        connection ??= await this.cluster.connect({}, coordinator);
        await work(connection, this.nextToken++);
        worker.successes++;
      } catch (error) {
        if (!error.fatal) this.surprises.push(error.message);
        await connection?.end().catch(() => {});
        connection = undefined;
        await sleep(50);
      }
    }
  }

  /** Tries until a transfer commits. Its rows lie on up to three partitions. */
  private readonly transfer: Work = async (connection, firstToken) => {
    for (let token = firstToken; !this.stopping; token = this.nextToken++) {
      this.transfers.set(token, 'unknown');
      try {
        await connection.query('BEGIN');
        for (const leg of legs(token))
          await connection.execute('UPDATE accounts SET balance = balance + ? WHERE id = ?', leg);
        await connection.execute('INSERT INTO transfers VALUES (?)', [token]);
        await connection.query('COMMIT');
        this.transfers.set(token, 'done');
        return;
      } catch (error) {
        if (!RETRY_ERRORS.includes(error.errno)) throw error;
        this.transfers.set(token, 'refused');
        await connection.query('ROLLBACK');
      }
    }
  };

  private readonly insertEvents: Work = async (connection, token) => {
    this.events.set(token, undefined);
    const { insertId } = await connection.query(`INSERT INTO events (token) VALUES (${token}), (${token}), (${token})`);
    this.events.set(token, Number(insertId));
  };

  private readonly increment: Work = async (connection) => {
    this.increments.sent++;
    await connection.query('UPDATE counter SET n = n + 1 WHERE id = 1');
    this.increments.acknowledged++;
  };

  private readonly audit: Work = async (connection) => {
    const [{ total }] = await connection.query('SELECT SUM(balance) AS total FROM accounts');
    assert.equal(Number(total), ACCOUNTS * OPENING_BALANCE, `a snapshot added up to ${total}`);
  };
}

/** A transfer's two changes, each with its account, in the order of the accounts so that it cannot deadlock. */
function legs(token: number): [change: number, account: number][] {
  const first = (token * 7) % (ACCOUNTS - 1);
  const second = first + 1 + (token % (ACCOUNTS - 1 - first));
  const amount = (token % 19) - 9 || 10;
  return [
    [-amount, first],
    [amount, second],
  ];
}
