/** What clients notice when data nodes are killed, and when they are restarted in order. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'mariadb';
import { numberFrom, untilReady } from '../../cluster/scenario.js';
import { isRefusal } from '../../history/client.js';
import { Layout } from '../../support/layout.js';
import type { ServerProcess } from '../../support/server-process.js';
import { eventually, type TestCluster } from '../../support/servers.js';
import { whole } from '../report.js';
import { metaLeaderAmong } from './meta-leader.js';

/** Enough to put some on every partition. */
const PROBE_ROWS = 100;
const CLIENTS_OF_A_KIND = 2;
const UNDISTURBED_MS = 2000;

/** Waits until the node has caught up, and has been given back a partition to lead. */
async function untilBack(node: ServerProcess, cluster: TestCluster, client: Connection): Promise<void> {
  await untilReady(node);
  await eventually(async () => {
    const layout = await Layout.atRest(client, cluster.dataNodes);
    assert.ok(layout.on(node).some(({ isLeader }) => isLeader));
  }, `${node.name} to lead again`);
}

/** Times, for each node, how long after its death a write to every partition commits. A lone node has to start again. */
export async function reportFailovers(cluster: TestCluster, signal: AbortSignal): Promise<void> {
  const { dataNodes } = cluster;
  const isAlone = dataNodes.length === 1;
  const client = await cluster.connect();
  await client.query('CREATE TABLE probe (id INT PRIMARY KEY, n INT NOT NULL)');
  await client.query(`INSERT INTO probe SELECT seq, 0 FROM seq_1_to_${PROBE_ROWS}`);
  const write = (): Promise<unknown> =>
    client.query('UPDATE probe SET n = n + 1').catch((error) => {
      signal.throwIfAborted();
      return isRefusal(error) ? write() : Promise.reject(error);
    });

  const times = [];
  for (const node of dataNodes) {
    signal.throwIfAborted();
    const wasMetaLeader = node === (await metaLeaderAmong(dataNodes));
    await write();
    const startMs = performance.now();
    await node.kill();
    await Promise.all([write(), isAlone && node.start()]);
    times.push(`${whole(performance.now() - startMs)}${wasMetaLeader && !isAlone ? ' (meta leader)' : ''}`);
    if (!isAlone) await node.start();
    await untilBack(node, cluster, client);
  }
  console.log(`${isAlone ? 'Restart' : 'Failover'} after kill -9, in ms: ${times.join(', ')}`);
}

/** Clients that never retry, and that do not wait for each other's rows. */
class Traffic {
  readonly errors: string[] = [];
  transactions = 0;
  private longestMs = 0;
  private isStopping = false;
  private readonly running: Promise<void>[] = [];

  /** Each transaction adds one row to `entry`. */
  start(client: Connection, statements: readonly string[]): void {
    this.running.push(this.repeat(client, statements));
  }

  /** The longest that a whole transaction has taken since the last call. */
  takeLongestMs(): number {
    const { longestMs } = this;
    this.longestMs = 0;
    return longestMs;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await Promise.all(this.running);
  }

  private async repeat(client: Connection, statements: readonly string[]): Promise<void> {
    while (!this.isStopping && client.isValid()) {
      const startMs = performance.now();
      try {
        for (const sql of statements) await client.query(sql);
        this.transactions++;
      } catch (error) {
        this.errors.push(`${error.errno} ${error.text}`);
        await client.query('ROLLBACK').catch(() => {});
      }
      this.longestMs = Math.max(this.longestMs, performance.now() - startMs);
    }
  }
}

export async function reportRollingRestart(cluster: TestCluster, signal: AbortSignal): Promise<void> {
  const admin = await cluster.connect();
  await admin.query('CREATE TABLE entry (id INT AUTO_INCREMENT PRIMARY KEY)');
  await admin.query('CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL)');
  await admin.query(`INSERT INTO account SELECT seq, 0 FROM seq_1_to_${PROBE_ROWS}`);
  const insert = 'INSERT INTO entry VALUES ()';
  const transfer = (payer: number) => [
    'BEGIN',
    'SELECT SUM(balance) FROM account',
    `UPDATE account SET balance = balance - 3 WHERE id = ${payer}`,
    `UPDATE account SET balance = balance + 1 WHERE id IN (${payer + 1}, ${payer + 2}, ${payer + 3})`,
    insert,
    'COMMIT',
  ];

  const traffic = new Traffic();
  let undisturbedMs: number;
  try {
    for (let number = 0; number < CLIENTS_OF_A_KIND; number++) {
      traffic.start(await cluster.connect(), [insert]);
      traffic.start(await cluster.connect(), transfer(1 + 4 * number));
    }
    await sleep(UNDISTURBED_MS);
    undisturbedMs = traffic.takeLongestMs();
    for (const node of cluster.dataNodes) {
      signal.throwIfAborted();
      assert.equal(await node.terminate(), 0, `${node.name} did not stop cleanly`);
      await node.start();
      await untilReady(node);
    }
    await untilBack(cluster.dataNodes.at(-1), cluster, admin);
  } finally {
    await traffic.stop();
  }

  const { errors, transactions } = traffic;
  const longest = `the longest took ${whole(traffic.takeLongestMs())} ms, against ${whole(undisturbedMs)} ms before`;
  console.log(`SIGTERM to each in turn: ${errors.length} errors in ${whole(transactions)} transactions; ${longest}`);
  for (const error of new Set(errors)) console.log(`  ${error}`);
  const unexplained = (await numberFrom(admin, 'SELECT COUNT(*) FROM entry')) - transactions;
  assert.ok(unexplained >= 0 && unexplained <= errors.length, 'a transaction was lost or repeated');
  assert.equal(await numberFrom(admin, 'SELECT SUM(balance) FROM account'), 0, 'a transaction committed in part');
}
