import assert from 'node:assert/strict';
import { beforeEach, test } from 'node:test';
import { DEFAULT, IGNORE, openRig } from './harness.js';

const rig = await openRig();
const client = await rig.connect();
const numbers = (count: number) => Array.from({ length: count }, (_, i) => i + 1);
const contents = () => client.rows('SELECT * FROM t ORDER BY id');

beforeEach(() =>
  client.run('CREATE OR REPLACE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, u INT UNIQUE, n INT NOT NULL DEFAULT 5)'),
);

test('a load takes its ids at once, and writes once for each chunk', async () => {
  const rows = numbers(5000).map((u) => [u]);
  const calls = await rig.callsOf(() => client.bulk('INSERT INTO t (u) VALUES (?)', rows));
  assert.deepEqual(calls, ['takeIds', 'write', 'write', 'write']);
  assert.deepEqual(await client.rows('SELECT COUNT(*), LAST_INSERT_ID() FROM t WHERE id = u'), [[5000, 1]]);
});

test('upserts, updates and deletes by key lock all their rows together', async () => {
  const rows = numbers(500).map((u) => [u]);
  await client.bulk('INSERT INTO t (u) VALUES (?)', rows);
  const callsOf = (sql: string) => rig.callsOf(() => client.bulk(sql, rows));
  assert.deepEqual(await callsOf('INSERT INTO t (id) VALUES (?) ON DUPLICATE KEY UPDATE n = 6'), ['lock', 'write']);
  assert.deepEqual(await callsOf('UPDATE t SET n = n + u WHERE id = ?'), ['lock', 'write']);
  assert.deepEqual(await callsOf('DELETE FROM t WHERE u = ? AND n > 8'), ['lock', 'lock', 'write']);
  assert.deepEqual(await contents(), [
    [1, 1, 7],
    [2, 2, 8],
  ]);
});

test('each row of parameters sees those before it, also across chunks', async () => {
  const rows = numbers(5000).map((i) => [i % 2]);
  await client.bulk('INSERT INTO t (u, n) VALUES (?, 1) ON DUPLICATE KEY UPDATE n = n + 1', rows);
  await client.bulk('UPDATE t SET n = n + 1 WHERE u = ?', rows);
  await client.bulk('UPDATE t SET u = u + 10 WHERE u = ?', [[1], [11], [1], [null], [21.5], ['21']]);
  await client.bulk('UPDATE t SET n = n + 1 WHERE n >= ? AND u > 0', [[5000], [5001], [5003]]);
  assert.deepEqual(await contents(), [
    [1, 31, 5002],
    [2, 0, 5000],
  ]);
});

test('unit results give the new id and the affected rows of each', async () => {
  const upsert = 'INSERT INTO t (u) VALUES (?) ON DUPLICATE KEY UPDATE n = 6';
  const upserted = await client.bulk(upsert, [[1], [2], [1], [1]], true);
  assert.deepEqual(upserted.rows.join(' '), '1,1 2,1 0,2 0,0');
  const deleted = await client.bulk('DELETE FROM t WHERE u < ?', [[0], [3], [3]], true);
  assert.deepEqual(deleted.rows.join(' '), '0,0 0,2 0,0');
});

test("indicators stand for a column's whole value, and nothing else", async () => {
  await client.bulk('INSERT INTO t VALUES (?, ?, ?)', [
    [DEFAULT, 1, 9],
    [IGNORE, 2, IGNORE],
  ]);
  await client.bulk('UPDATE t SET u = ?, n = ? WHERE id = ?', [
    [IGNORE, DEFAULT, 1],
    [DEFAULT, 7, 2],
  ]);
  assert.deepEqual(await contents(), [
    [1, 1, 5],
    [2, null, 7],
  ]);
  await assert.rejects(client.bulk('UPDATE t SET u = ? + 1', [[null], [DEFAULT]]), { code: 4032 });
  await assert.rejects(client.bulk('DELETE FROM t WHERE id = ?', [[1], [IGNORE]]), { code: 4032 });
});

test('the first bad row is reported, and no chunk stays', async () => {
  const rows: (number | string)[][] = numbers(5000).map((u) => [u]);
  rows[4500] = ['x'];
  await assert.rejects(client.bulk('INSERT INTO t (u) VALUES (?)', rows), { code: 1366, message: /at row 4501$/ });
  rows[4400] = [7];
  await assert.rejects(client.bulk('INSERT INTO t (u) VALUES (?)', rows), { code: 1062, message: /'7' for key 'u'/ });
  assert.deepEqual(await contents(), []);
});

test('RETURNING gives one result, and may use the parameters of each row', async () => {
  const { rows } = await client.bulk('INSERT INTO t (u) VALUES (?) RETURNING id, u + ?', [
    [10, 1],
    [20, 2],
  ]);
  assert.deepEqual(rows.join(' '), '1,11 2,22');
});

test('only writes run in bulk', async () => {
  await assert.rejects(client.bulk('SELECT ?', [[1]]), { code: 1295 });
});

test('the subqueries of each row of parameters see the rows before it', async () => {
  await client.bulk('INSERT INTO t (u, n) VALUES (?, (SELECT COUNT(*) FROM t))', [[1], [2], [3]]);
  const updated = await client.bulk('UPDATE t SET n = (SELECT MAX(n) + 1 FROM t) WHERE u <= ?', [[1], [2]], true);
  assert.deepEqual(updated.rows.join(' '), '0,1 0,2');
  assert.deepEqual(await contents(), [
    [1, 1, 4],
    [2, 2, 4],
    [3, 3, 2],
  ]);
  await assert.rejects(client.bulk('UPDATE t SET u = ? WHERE id = (SELECT MIN(id) FROM t)', [[9], [2]]), {
    code: 1062,
  });
  assert.deepEqual(await client.rows('SELECT u FROM t WHERE id = 1'), [[1]]);
});
