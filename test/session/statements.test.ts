import assert from 'node:assert/strict';
import { afterEach, beforeEach, test } from 'node:test';
import { errors } from '../../shared/errors/index.js';
import { deferred } from '../../shared/runtime/deferred.js';
import { openRig } from './harness.js';

const rig = await openRig();
const client = await rig.connect();

beforeEach(() => client.run('CREATE OR REPLACE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT)'));
afterEach(() => {
  rig.intercept = () => {};
});

/** Makes one call fail: the `nth` of `method` from now on. */
function failOnce(method: string, nth: number, error: Error = errors.deadlock()): void {
  let seen = 0;
  rig.intercept = (called) => {
    if (called === method && ++seen === nth) throw error;
  };
}

test('an attempt that is given up leaves no warnings, variables, ids or rows', async () => {
  await client.run('SET @count = 0');
  failOnce('write', 1);
  const { rows } = await client.run("INSERT IGNORE INTO t (n) VALUES (@count := @count + 1), ('x') RETURNING *");
  assert.deepEqual(rows, [
    [3, 1],
    [4, 0],
  ]);
  assert.deepEqual(await client.rows('SELECT @count, @@warning_count, LAST_INSERT_ID()'), [[1, 1, 3]]);
});

test('a statement whose rows have gone to the client is not run again', async () => {
  failOnce('write', 2);
  await assert.rejects(client.run(`INSERT INTO t (n) VALUES ${'(1), '.repeat(3000)} (1) RETURNING id`), { code: 1213 });
  assert.deepEqual(await client.rows('SELECT COUNT(*) FROM t'), [[0]]);
});

test('a defect becomes error 1815, and the session goes on', async () => {
  failOnce('write', 1, new TypeError('broken'));
  await assert.rejects(client.run('INSERT INTO t (n) VALUES (1)'), { code: 1815, message: 'Internal error: broken' });
  assert.equal((await client.run('INSERT INTO t (n) VALUES (1)')).affectedRows, 1);
});

test('explicit ids below the counter need no round trip for it', async () => {
  assert.deepEqual(await rig.callsOf(() => client.run('INSERT INTO t VALUES (9, 0)')), ['takeIds', 'write']);
  assert.deepEqual(await rig.callsOf(() => client.run('INSERT INTO t VALUES (8, 0)')), ['write']);
});

test('statements of one shape share a plan only where it is right for all of them', async () => {
  const other = await rig.connect();
  await other.run('CREATE DATABASE other; USE other; CREATE TABLE t (id INT, n INT); INSERT INTO t VALUES (1, 9)');
  await client.run('INSERT INTO t (n) VALUES (1), (2)');
  assert.deepEqual(await client.rows('SELECT n + 1 FROM t WHERE id = 1'), [[2]]);
  assert.deepEqual(await client.rows('SELECT n + 5 FROM t WHERE id = 2'), [[7]]);
  assert.deepEqual(await other.rows('SELECT n + 1 FROM t WHERE id = 1'), [[10]]);

  await other.run('USE test; SET NAMES utf8mb4 COLLATE utf8mb4_bin');
  assert.deepEqual(await client.rows("SELECT COUNT(*) FROM t WHERE 'a' = 'A'"), [[2]]);
  assert.deepEqual(await other.rows("SELECT COUNT(*) FROM t WHERE 'a' = 'A'"), [[0]]);
});

test('a prepared statement follows its table and the types of its parameters, and keeps its database', async () => {
  const select = await client.prepare('SELECT *, ? + 1 FROM t');
  await client.run('INSERT INTO t (n) VALUES (7)');
  assert.deepEqual((await select(1)).rows, [[1, 7, 2]]);
  assert.deepEqual((await select(0.5)).rows, [[1, 7, 1.5]]);
  await client.run("CREATE OR REPLACE TABLE t (s CHAR(1)); INSERT INTO t VALUES ('a'); USE information_schema");
  assert.deepEqual((await select(1)).rows, [['a', 2]]);
  await client.run('USE test; DROP TABLE t');
  await assert.rejects(select(1), { code: 1146 });
});

test('BEGIN and ROLLBACK can be prepared', async () => {
  const [begin, rollback] = [await client.prepare('BEGIN'), await client.prepare('ROLLBACK')];
  await begin();
  await client.run('INSERT INTO t (n) VALUES (1)');
  await rollback();
  assert.deepEqual(await client.rows('SELECT * FROM t'), []);
});

test('SET GLOBAL is for new sessions, and leaves the open transaction open', async () => {
  await client.run('BEGIN; INSERT INTO t (n) VALUES (1); SET GLOBAL mhnsw_min_limit = 77; ROLLBACK');
  const read = 'SELECT @@mhnsw_ef_search, @@global.mhnsw_ef_search, COUNT(*) FROM t';
  assert.deepEqual(await client.rows(read), [[20, 77, 0]]);
  assert.deepEqual(await (await rig.connect()).rows(read), [[77, 77, 0]]);
});

test('a setting that would not be honoured is refused', async () => {
  await assert.rejects(client.run("SET sql_mode = 'ansi,mssql'"), { code: 1235, message: /MSSQL/ });
  await assert.rejects(client.run('SET sql_auto_is_null = 1'), { code: 1235, message: /sql_auto_is_null/ });
});

test('closing a session stops its statement and frees its locks', async () => {
  await client.run('INSERT INTO t (n) VALUES (1)');
  const leaver = await rig.connect();
  await leaver.run('BEGIN; UPDATE t SET n = 2');
  const started = deferred<void>();
  rig.intercept = () => started.resolve();
  const stopped = assert.rejects(leaver.run('UPDATE t SET n = SLEEP(600)'), { code: 1317 });
  await started.promise;
  await leaver.session.close();
  await stopped;
  assert.deepEqual(await client.rows('SELECT n FROM t FOR UPDATE NOWAIT'), [[1]]);
});

test('the first row fixes the dimension of a vector index on a BLOB', async () => {
  await client.run('CREATE TABLE loose (id INT PRIMARY KEY, v BLOB NOT NULL, VECTOR INDEX (v))');
  await client.run("BEGIN; INSERT INTO loose VALUES (1, VEC_FromText('[1]')); ROLLBACK");
  await client.run("INSERT INTO loose VALUES (1, VEC_FromText('[1, 2]'))");
  await assert.rejects(client.run("INSERT INTO loose VALUES (2, VEC_FromText('[1]'))"), { code: 1292 });
  await assert.rejects(client.run("UPDATE loose SET v = x'0000C07F0000803F'"), { code: 1292 });
});

test('user variables have a bound on their memory', async () => {
  const hoarder = await rig.connect();
  await hoarder.run("SET @big = REPEAT('x', 60000000)");
  await assert.rejects(hoarder.run('SET @a = @big, @b = @big, @c = @big, @d = @big'), { code: 1041 });
  await hoarder.run('SET @big = NULL, @b = @big, @c = @big, @d = @big');
  assert.deepEqual(await hoarder.rows('SELECT @a, LENGTH(@d)'), [[null, 60_000_000]]);
});
