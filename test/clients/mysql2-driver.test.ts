import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import { type ConnectionOptions, createConnection } from 'mysql2/promise';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { vectorBytes } from '../support/vectors.js';

const password = 'pinnipéd';
const server = await serverForFile(startEmbedded({ env: { ROOKERY_ROOT_PASSWORD: password } }));

async function connect(context: TestContext, options: ConnectionOptions = {}) {
  const connection = await createConnection({
    host: '127.0.0.1',
    port: server.port,
    user: 'root',
    password,
    database: 'test',
    ...options,
  });
  context.after(() => connection.destroy());
  return connection;
}

test('once root has a password, it is needed even on loopback', async (context) => {
  for (const wrong of [{ password: '' }, { password: 'pinniped' }, { user: 'admin' }]) {
    await assert.rejects(connect(context, wrong), { errno: 1045 });
  }
  const connection = await connect(context);
  await connection.changeUser({ user: 'root', password });
  await connection.ping();
  await assert.rejects(connection.changeUser({ user: 'root', password: 'wrong' }), { errno: 1045 });
});

test('values keep their JavaScript types, as text and prepared', async (context) => {
  const connection = await connect(context, { timezone: 'Z' });
  await connection.query(
    'CREATE TABLE kinds (i INT, d DECIMAL(6, 2), f DOUBLE, s VARCHAR(9), b BLOB, t DATETIME(3), n INT)',
  );
  const row = {
    i: -7,
    d: '12.50',
    f: 1e-300,
    s: '海獅🦭',
    b: Buffer.of(0, 255),
    t: new Date('2024-05-06T07:08:09.123Z'),
    n: null,
  };
  for (const method of ['query', 'execute'] as const) {
    await connection[method]('INSERT INTO kinds VALUES (?, ?, ?, ?, ?, ?, ?)', Object.values(row));
    assert.deepEqual((await connection[method]('SELECT * FROM kinds'))[0], [row]);
    await connection[method]('DELETE FROM kinds');
  }
});

test('a vector search takes its query as bytes and its limit as a double', async (context) => {
  const connection = await connect(context);
  await connection.query('CREATE TABLE points (id INT PRIMARY KEY, v VECTOR(2) NOT NULL, VECTOR INDEX (v))');
  for (const id of [1, 2, 3]) await connection.execute('INSERT INTO points VALUES (?, ?)', [id, vectorBytes([id, 0])]);
  const sql = 'SELECT id, VEC_DISTANCE_EUCLIDEAN(v, ?) AS d FROM points ORDER BY d LIMIT ?';
  const [nearest] = await connection.execute(sql, [vectorBytes([3.5, 0]), 2]);
  assert.deepEqual(nearest, [
    { id: 3, d: 0.5 },
    { id: 2, d: 1.5 },
  ]);
});

test('several statements give several results, and UPDATE counts found rows on request', async (context) => {
  const connection = await connect(context, { multipleStatements: true });
  const [results] = await connection.query(
    'CREATE TABLE counted (n INT); INSERT INTO counted VALUES (1), (2); UPDATE counted SET n = 2; SELECT n FROM counted',
  );
  assert.deepEqual([results[2].affectedRows, results[2].changedRows], [2, 1]);
  assert.deepEqual(results[3], [{ n: 2 }, { n: 2 }]);
  const counting = await connect(context, { flags: ['-FOUND_ROWS'] });
  assert.equal((await counting.query('UPDATE counted SET n = 2'))[0].affectedRows, 0);
});
