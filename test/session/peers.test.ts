/** KILL, locks and temporary tables, between two coordinators and through the loss of processes. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Connection } from 'mariadb';
import { COM, RawClient, u32 } from '../clients/raw-client.js';
import { eventually, startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const cluster = await serverForFile(startCluster({ nodes: 1, coordinators: 2 }));
const connect = (coordinator: number) => cluster.connect({ rowsAsArray: true, bigIntAsNumber: true }, coordinator);
const value = async (connection: Connection, sql: string) => (await connection.query(sql))[0]?.[0];
const stored = () => value(here, 'SELECT SUM(ROW_COUNT) FROM information_schema.CLUSTER_REPLICAS');
const [here, there] = [await connect(0), await connect(1)];
await here.query('CREATE TABLE t (id INT PRIMARY KEY)');
await here.query('INSERT INTO t VALUES (1)');

/** Waits until the first coordinator's process list says so of a connection. */
function shows({ threadId }: Connection, column: string, expected: unknown): Promise<void> {
  const sql = `SELECT ${column} FROM information_schema.PROCESSLIST WHERE ID = ${threadId}`;
  return eventually(async () => assert.equal(await value(here, sql), expected), `${column} to be ${expected}`);
}

test('KILL QUERY stops a lock wait, a sleep and a long query on the other coordinator', async () => {
  await here.query('BEGIN');
  await here.query('DELETE FROM t');
  for (const sql of ['DELETE FROM t', 'DO SLEEP(1000)', 'SELECT SUM(seq) FROM seq_1_to_1000000000000']) {
    const stopped = assert.rejects(there.query(sql), { errno: 1317 });
    await shows(there, 'INFO', sql);
    await here.query(`KILL QUERY ${there.threadId}`);
    await stopped;
  }
  await assert.rejects(there.query('SET STATEMENT max_statement_time = 0.05 FOR DELETE FROM t'), { errno: 1969 });
  await here.query('ROLLBACK');
  assert.equal(await value(there, 'SELECT id FROM t FOR UPDATE'), 1);
});

test('KILL closes the connection, and frees all that it held', async () => {
  const victim = await connect(1);
  for (const sql of ["DO GET_LOCK('k', 0)", 'SET autocommit = 0', 'LOCK TABLES t WRITE', 'DELETE FROM t']) {
    await victim.query(sql);
  }
  assert.equal(await value(here, "SELECT IS_USED_LOCK('k')"), victim.threadId);
  await here.query(`KILL ${victim.threadId}`);
  await assert.rejects(victim.query('DO 1'));
  assert.equal(await value(here, 'SELECT COUNT(*) FROM t'), 1);
  assert.equal(await value(here, "SELECT GET_LOCK('k', 60) + RELEASE_LOCK('k')"), 2);
  await shows(victim, 'ID', undefined);
});

test('COM_PROCESS_KILL closes a connection of the other coordinator', async () => {
  const victim = await connect(1);
  const killer = await RawClient.logIn(cluster.port);
  assert.equal((await killer.command(COM.processKill, u32(victim.threadId!))).error, undefined);
  await shows(victim, 'ID', undefined);
  await assert.rejects(victim.query('DO 1'));
  assert.equal((await killer.command(COM.processKill, u32(victim.threadId!))).error, 1094);
});

test('an ordinary user sees and kills only their own connections, and nobody sees a password', async () => {
  await here.query('CREATE USER guest');
  const guest = await cluster.connect({ user: 'guest', database: undefined }, 1);
  assert.deepEqual(
    (await guest.query('SHOW PROCESSLIST')).map(({ User }) => User),
    ['guest'],
  );
  await assert.rejects(guest.query(`KILL ${here.threadId}`), { errno: 1095 });
  const stopped = assert.rejects(there.query("DO SLEEP(1000), PASSWORD('secret')"), { errno: 1317 });
  await shows(there, 'INFO', 'DO SLEEP(1000), PASSWORD( <hidden>');
  await here.query(`KILL QUERY ${there.threadId}`);
  await stopped;
  assert.equal((await here.query('KILL USER guest')).affectedRows, 1);
});

test('table locks and named locks each let one session at a time add to a count', async () => {
  await here.query('CREATE TABLE counter (n INT)');
  await here.query('INSERT INTO counter VALUES (0)');
  const workers = await Promise.all([0, 1, 0, 1].map(connect));
  const guards = [
    ['LOCK TABLES counter WRITE', 'UNLOCK TABLES'],
    ["DO GET_LOCK('counter', 60)", "DO RELEASE_LOCK('counter')"],
  ];
  for (const [lock, unlock] of guards) {
    const count = async (worker: Connection) => {
      for (let round = 0; round < 5; round++) {
        await worker.query(lock);
        await worker.query(`UPDATE counter SET n = ${(await value(worker, 'SELECT n FROM counter')) + 1}`);
        await worker.query(unlock);
      }
    };
    await Promise.all(workers.map(count));
  }
  assert.equal(await value(here, 'SELECT n FROM counter'), 40);
});

test('FLUSH TABLES WITH READ LOCK holds back writers everywhere', async () => {
  await here.query('FLUSH TABLES WITH READ LOCK');
  await assert.rejects(here.query('INSERT INTO t VALUES (2)'), { errno: 1223 });
  const inserted = there.query('INSERT INTO t VALUES (2)');
  await shows(there, 'STATE', 'Waiting for table metadata lock');
  await here.query('UNLOCK TABLES');
  await inserted;
});

test('a reset drops temporary tables and locks, and the rows are erased', async () => {
  await there.query('CREATE TEMPORARY TABLE scratch SELECT seq FROM seq_1_to_500');
  await there.query("DO GET_LOCK('k', 0)");
  await eventually(async () => assert.ok((await stored()) > 500), 'the rows to be counted');
  await there.reset();
  await assert.rejects(there.query('SELECT * FROM scratch'), { errno: 1146 });
  assert.equal(await value(here, "SELECT IS_FREE_LOCK('k')"), 1);
  await eventually(async () => assert.ok((await stored()) < 500), 'the rows to be erased');
});

test('locks and temporary tables outlast a restart of the meta leader, but not their coordinator', async () => {
  await there.query('CREATE TEMPORARY TABLE orphan SELECT seq FROM seq_1_to_500');
  await there.query("DO GET_LOCK('k', 0)");
  await there.query('LOCK TABLES t WRITE');
  await cluster.dataNodes[0].kill();
  await cluster.dataNodes[0].start();
  await eventually(async () => assert.equal(await value(here, "SELECT GET_LOCK('k', 0)"), 0), 'a leader');
  await assert.rejects(here.query('SET STATEMENT lock_wait_timeout = 0 FOR SELECT * FROM t'), { errno: 1205 });
  assert.equal(await value(there, 'SELECT COUNT(*) FROM orphan'), 500);
  await eventually(async () => assert.ok((await stored()) > 500), 'the rows to be counted');
  await cluster.coordinators[1].kill();
  assert.equal(await value(here, "SELECT GET_LOCK('k', 60)"), 1);
  assert.equal(await value(here, 'SELECT COUNT(*) FROM t'), 2);
  await eventually(async () => assert.ok((await stored()) < 500), 'the rows to be erased');
});
