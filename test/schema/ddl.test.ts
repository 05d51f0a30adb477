/** What the golden scripts cannot show: races between coordinators, and where we go beyond MariaDB. */
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { createConnection } from 'mysql2/promise';
import { startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const server = await serverForFile(startCluster({ coordinators: 2 }));

async function connect(coordinator: number) {
  const connection = await createConnection({
    host: '127.0.0.1',
    port: server.coordinators[coordinator].port,
    user: 'root',
    rowsAsArray: true,
  });
  after(() => connection.destroy());
  return async (sql: string) => (await connection.query(sql))[0];
}

const [a, b] = await Promise.all([connect(0), connect(1)]);
const vector = (...coordinates) => `VEC_FromText('${JSON.stringify(coordinates)}')`;

async function inNewDatabase(name: string): Promise<void> {
  await a(`CREATE DATABASE ${name}`);
  await Promise.all([a(`USE ${name}`), b(`USE ${name}`)]);
}

test('the initial database can be dropped and made again', async () => {
  assert.deepEqual(await a('SHOW DATABASES'), [['information_schema'], ['test']]);
  await a('DROP DATABASE test');
  await assert.rejects(b('USE test'), { errno: 1049 });
  await a('CREATE DATABASE test');
  await b('USE test');
});

test('of two statements that create one table, one does', async () => {
  await inNewDatabase('twice');
  const results = await Promise.allSettled([a('CREATE TABLE t (x INT)'), b('CREATE TABLE t (y INT)')]);
  assert.deepEqual(results.map(({ reason }) => reason?.errno).sort(), [1050, undefined]);
});

test('a table that races the drop of its database is never left behind', async () => {
  for (let round = 0; round < 10; round++) {
    await a('CREATE DATABASE racing');
    const create = b('CREATE TABLE racing.t (x INT)').catch((error) => assert.equal(error.errno, 1049));
    if (round % 2 === 1) await a('DO SLEEP(0.002)');
    await Promise.all([a('DROP DATABASE racing'), create]);
    await assert.rejects(a('SELECT * FROM racing.t'), { errno: 1146 });
  }
});

test('an index that is built while another coordinator writes has every row', async () => {
  await inNewDatabase('busy');
  await a('CREATE TABLE t (id INT PRIMARY KEY, n INT)');
  await a(`INSERT INTO t VALUES ${Array.from({ length: 3000 }, (_, id) => `(${id}, ${id})`)}`);
  let next = 3000;
  let building = true;
  const writer = async () => {
    for (; building; next++) await b(`INSERT INTO t VALUES (${next}, ${next})`);
    await b(`INSERT INTO t VALUES (${next}, ${next++})`);
  };
  const build = a('CREATE UNIQUE INDEX by_n ON t (n)').finally(() => {
    building = false;
  });
  await Promise.all([writer(), build]);
  assert.deepEqual(await a('SELECT COUNT(*) FROM t FORCE INDEX (by_n) WHERE n >= 0'), [[next]]);
  const [[rows]] = await a("SELECT table_rows FROM information_schema.tables WHERE table_schema = 'busy'");
  assert.ok(rows >= 3000, `${rows} rows`);
  const { affectedRows } = await b('INSERT IGNORE INTO t SELECT id + 100000, n FROM t');
  assert.equal(affectedRows, 0);
});

test('a snapshot from before a TRUNCATE is refused, and does not see an empty table', async () => {
  await inNewDatabase('emptied');
  await a('CREATE TABLE t (x INT)');
  await a('INSERT INTO t VALUES (1)');
  await b('START TRANSACTION WITH CONSISTENT SNAPSHOT');
  await a('TRUNCATE t');
  await assert.rejects(b('SELECT * FROM t'), { errno: 1412 });
  await b('ROLLBACK');
});

test('the counter survives a change of primary key', async () => {
  await inNewDatabase('rekeyed');
  await a('CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, name CHAR(1), KEY (id))');
  await a("INSERT INTO t VALUES (40, 'a')");
  await a('ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (name)');
  assert.equal((await a("INSERT INTO t (name) VALUES ('b')")).insertId, 41);
});

test('on a BLOB, the first committed row fixes the dimension of a vector index', async () => {
  await inNewDatabase('preview');
  await a('CREATE TABLE t (id INT PRIMARY KEY, v BLOB NOT NULL, VECTOR INDEX (v))');
  await a('BEGIN');
  await a(`INSERT INTO t VALUES (1, ${vector(1, 2, 3)})`);
  await a('ROLLBACK');
  await b(`INSERT INTO t VALUES (1, ${vector(1, 2)}), (2, ${vector(5, 5)})`);
  for (const wrong of [vector(1, 2, 3), "'abc'", "''", "x'0000C07F0000803F'"]) {
    await assert.rejects(a(`INSERT INTO t VALUES (3, ${wrong})`), { errno: 1292 }, wrong);
    await assert.rejects(a(`UPDATE t SET v = ${wrong}`), { errno: 1292 }, wrong);
  }
  assert.deepEqual(await a(`SELECT id FROM t ORDER BY VEC_DISTANCE(v, ${vector(4, 4)}) LIMIT 1`), [[2]]);

  await a('DROP INDEX v ON t');
  await a(`INSERT INTO t VALUES (3, ${vector(1, 2, 3)})`);
  await assert.rejects(a('CREATE VECTOR INDEX v ON t (v)'), { errno: 1292 });
  await a('DELETE FROM t WHERE id < 3');
  await a('CREATE VECTOR INDEX v ON t (v)');
  await assert.rejects(b(`INSERT INTO t VALUES (4, ${vector(1, 2)})`), { errno: 1292 });
});

test('a table may have several vector indexes', async () => {
  await inNewDatabase('several');
  await a(
    'CREATE TABLE t (name CHAR(1) PRIMARY KEY, v VECTOR(1) NOT NULL, w VECTOR(1) NOT NULL, VECTOR (v), VECTOR (w))',
  );
  await a(`INSERT INTO t VALUES ('a', ${vector(1)}, ${vector(9)}), ('b', ${vector(9)}, ${vector(1)})`);
  const nearest = (column) => b(`SELECT name FROM t ORDER BY VEC_DISTANCE(${column}, ${vector(0)}) LIMIT 1`);
  assert.deepEqual([await nearest('v'), await nearest('w')], [[['a']], [['b']]]);
});

test('TIMESTAMP columns get their old implicit defaults on request', async () => {
  await inNewDatabase('stamps');
  await a('SET STATEMENT explicit_defaults_for_timestamp = OFF FOR CREATE TABLE t (a TIMESTAMP, b TIMESTAMP)');
  assert.deepEqual(await a('DESCRIBE t'), [
    ['a', 'timestamp', 'NO', '', 'current_timestamp()', 'on update current_timestamp()'],
    ['b', 'timestamp', 'NO', '', '0000-00-00 00:00:00', ''],
  ]);
});

test('the cluster describes itself', async () => {
  const nodes = await a(
    "SELECT COUNT(*) FROM information_schema.cluster_nodes WHERE role = 'datanode' AND state = 'up'",
  );
  assert.deepEqual(nodes, [[3]]);
  const replicas = await a(
    'SELECT COUNT(*), MAX(is_leader) FROM information_schema.CLUSTER_REPLICAS GROUP BY partition_id',
  );
  assert.deepEqual(replicas, Array(3).fill([3, 1]));
  const [[name, pending]] = await a("SHOW GLOBAL STATUS LIKE 'vector_index_pending%'");
  assert.match(`${name}=${pending}`, /^Vector_index_pending_rows=\d+$/);
});
