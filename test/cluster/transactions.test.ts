/** XA branches, locks, ids and placement on real processes. The tests share one cluster, and run in order. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Connection } from 'mariadb';
import { eventually, startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { numberFrom, untilReady } from './scenario.js';

const cluster = await serverForFile(startCluster({ coordinators: 2 }));
const connect = (coordinator: number) => cluster.connect({ rowsAsArray: true }, coordinator);
/** Enough rows to put some on every partition. */
const ROWS = Array.from({ length: 30 }, (_, id) => `(${id}, 0)`).join();

async function runAll(connection: Connection, ...statements: string[]): Promise<void> {
  for (const sql of statements) await connection.query(sql);
}

async function insertId(connection: Connection, table: string, values = '()'): Promise<bigint> {
  return (await connection.query(`INSERT INTO ${table} VALUES ${values}`)).insertId;
}

test('SLICES and DISTRIBUTE decide how many partitions get rows, and generated ids reach all', async () => {
  const client = await connect(0);
  const rowsByPartition = async () =>
    (
      await client.query(
        'SELECT MAX(ROW_COUNT) FROM information_schema.CLUSTER_REPLICAS GROUP BY PARTITION_ID ORDER BY PARTITION_ID',
      )
    ).flat();
  const definitions: [definition: string, partitions: number][] = [
    ['(a INT AUTO_INCREMENT PRIMARY KEY, b INT)', 3],
    ['(a BIGINT(0) UNSIGNED AUTO_UNIQUE PRIMARY KEY, b INT)', 3],
    ['(a INT AUTO_INCREMENT PRIMARY KEY, b INT) SLICES = 2', 2],
    ['(a INT AUTO_INCREMENT PRIMARY KEY, b INT) /*$ SLICES=1 */', 1],
    ['(a INT AUTO_INCREMENT UNIQUE, b INT, PRIMARY KEY (b, a) /*$ DISTRIBUTE=1 */)', 1],
  ];
  for (const [number, [definition, partitions]] of definitions.entries()) {
    const before = await rowsByPartition();
    await client.query(`CREATE TABLE placed_${number} ${definition}`);
    await client.query(`INSERT INTO placed_${number} (b) VALUES ${Array(60).fill('(0)').join()}`);
    await eventually(async () => {
      const added = (await rowsByPartition()).map((rows, i) => Number(rows - before[i])).filter((rows) => rows > 0);
      assert.deepEqual([added.length, added.reduce((sum, rows) => sum + rows)], [partitions, 60]);
    }, definition);
  }
});

test('a replica count that cannot be honoured warns, and says what is used', async () => {
  const client = await connect(0);
  assert.equal((await client.query('CREATE TABLE everywhere (a INT) REPLICAS = ALLNODES')).warningStatus, 0);
  await client.query('CREATE TABLE twice (a INT) /*$ REPLICAS=2 */');
  assert.match((await client.query('SHOW WARNINGS'))[0][2], /REPLICAS=2 cannot be honoured: REPLICAS=3 is used/);
});

test('a deadlock between two coordinators loses one transaction, and a dead client its locks', async () => {
  const [first, second] = [await connect(0), await connect(1)];
  await runAll(first, 'CREATE TABLE ring (id INT PRIMARY KEY, n INT)', `INSERT INTO ring VALUES ${ROWS}`);
  await runAll(first, 'BEGIN', `UPDATE ring SET n = 1 WHERE id < 20`);
  await runAll(second, 'BEGIN', 'UPDATE ring SET n = 2 WHERE id = 25');
  await Promise.all([
    assert.rejects(second.query('UPDATE ring SET n = 2 WHERE id < 20'), { errno: 1213 }),
    first.query('UPDATE ring SET n = 1 WHERE id = 25'),
  ]);
  first.destroy();
  assert.equal(await numberFrom(second, 'SELECT SUM(n) FROM ring FOR UPDATE'), 0);
});

test('workers on a queue take each job once', async () => {
  const workers = await Promise.all([0, 1, 0, 1].map(connect));
  await runAll(
    workers[0],
    'CREATE TABLE job (id INT PRIMARY KEY, runs INT, KEY (runs))',
    `INSERT INTO job VALUES ${ROWS}`,
  );
  const work = async (worker: Connection) => {
    for (;;) {
      await worker.query('BEGIN');
      const ids = (
        await worker.query('SELECT id FROM job WHERE runs = 0 ORDER BY id LIMIT 2 FOR UPDATE SKIP LOCKED')
      ).flat();
      if (ids.length === 0) return worker.query('COMMIT');
      await runAll(worker, `UPDATE job SET runs = runs + 1 WHERE id IN (${ids})`, 'COMMIT');
    }
  };
  await Promise.all(workers.map(work));
  assert.equal(await numberFrom(workers[0], 'SELECT COUNT(*) FROM job WHERE runs = 1'), 30);
});

test('COMMIT RELEASE commits, and closes the connection', async () => {
  const client = await connect(0);
  await runAll(client, 'CREATE TABLE farewell (a INT)', 'BEGIN', 'INSERT INTO farewell VALUES (1)', 'COMMIT RELEASE');
  await assert.rejects(client.query('SELECT 1'), { fatal: true });
  assert.equal(await numberFrom(await connect(1), 'SELECT COUNT(*) FROM farewell'), 1);
});

test('prepared branches and ids outlast a disconnect, leader changes and a full stop', async () => {
  const [owner, resetting, other] = [await connect(0), await connect(0), await connect(1)];
  for (const [xid, client] of Object.entries({ kept: owner, undone: resetting })) {
    await runAll(client, `CREATE TABLE ${xid} (id INT PRIMARY KEY, n INT)`, `INSERT INTO ${xid} VALUES ${ROWS}`);
    await runAll(client, `XA START '${xid}'`, `UPDATE ${xid} SET n = 1`, `XA END '${xid}'`, `XA PREPARE '${xid}'`);
  }
  await runAll(other, 'CREATE TABLE counted (id INT AUTO_INCREMENT PRIMARY KEY)');
  await runAll(other, 'CREATE TABLE scattered (id BIGINT(0) UNSIGNED AUTO_UNIQUE PRIMARY KEY)');
  let latestId = await insertId(other, 'counted', '(5000)');
  const scatteredIds = [await insertId(other, 'scattered')];

  const assertHolds = async (client: Connection) => {
    const xids = (await client.query("XA RECOVER FORMAT = 'SQL'")).map((row) => row[3]);
    assert.deepEqual(xids.sort(), ["'kept'", "'undone'"]);
    assert.equal(await numberFrom(client, 'SELECT SUM(n) FROM kept'), 0);
    assert.deepEqual(await client.query('SELECT id FROM kept FOR UPDATE SKIP LOCKED'), []);
    await assert.rejects(
      client.query('SET STATEMENT innodb_lock_wait_timeout = 0 FOR INSERT INTO kept VALUES (99, 0)'),
      { errno: 1205 },
    );
    const id = await insertId(client, 'counted');
    assert.ok(id > latestId, `${id} after ${latestId}`);
    latestId = id;
    scatteredIds.push(await insertId(client, 'scattered'));
  };

  await assert.rejects(other.query("XA COMMIT 'kept'"), { errno: 1397 });
  owner.destroy();
  await resetting.reset();
  await assertHolds(resetting);
  await other.query('INSERT INTO counted VALUES (9000)');
  latestId = 9000n;

  const [meta] = cluster.dataNodes.toSorted((a, b) => (a.address < b.address ? -1 : 1));
  await meta.kill();
  await assertHolds(other);

  const processes = [...cluster.dataNodes, ...cluster.coordinators];
  await Promise.all(processes.map((process) => process.kill()));
  await Promise.all(processes.map((process) => process.restart()));
  await untilReady(...processes);
  const finisher = await connect(1);
  await assertHolds(finisher);
  assert.equal(new Set(scatteredIds).size, scatteredIds.length);

  await runAll(finisher, "XA COMMIT 'kept'", "XA ROLLBACK 'undone'");
  const reader = await connect(0);
  assert.equal(await numberFrom(reader, 'SELECT SUM(n) FROM kept'), 30);
  assert.equal(await numberFrom(reader, 'SELECT SUM(n) FROM undone FOR UPDATE'), 0);
  assert.deepEqual(await reader.query('XA RECOVER'), []);
});

test("a dead coordinator's locks are freed, and its prepared branch can be finished", async () => {
  const [locker, preparer, survivor] = [await connect(0), await connect(0), await connect(1)];
  await runAll(locker, 'BEGIN', 'UPDATE kept SET n = 7');
  await runAll(preparer, "XA START 'last'", 'UPDATE undone SET n = 2', "XA END 'last'", "XA PREPARE 'last'");
  await cluster.coordinators[0].kill();
  await survivor.query("XA COMMIT 'last'");
  assert.equal(await numberFrom(survivor, 'SELECT SUM(n) FROM undone'), 60);
  assert.equal(await numberFrom(survivor, 'SELECT SUM(n) FROM kept FOR UPDATE'), 30);
});
