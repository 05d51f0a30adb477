import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LocalSession, placeholders, SessionPool } from '../../coordinator/local/index.js';
import { errors } from '../../shared/errors/index.js';
import { openRig } from '../session/harness.js';

const { engine, connect } = await openRig();
const root = await connect();
await root.run('CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (1), (2)');
const pool = new SessionPool(engine, { database: 'test', size: 1 });

test('values go in as parameters and come back, whatever the global settings', async (context) => {
  await root.run(
    "SET GLOBAL sql_mode = 'EMPTY_STRING_IS_NULL', GLOBAL time_zone = '+05:00', GLOBAL sql_select_limit = 0",
  );
  context.after(() =>
    root.run('SET GLOBAL sql_mode = DEFAULT, GLOBAL time_zone = DEFAULT, GLOBAL sql_select_limit = DEFAULT'),
  );
  const values = [null, true, 0.5, 2n ** 60n, '', "'\\\0🦭\ud800", Buffer.of(255), Float32Array.of(1), new Date(1500)];
  const labels = values.map((_, index) => `? AS c${index}`).join();
  const [row] = await pool.query(`SELECT ${labels}, FROM_UNIXTIME(1) AS epoch, 1.50 AS exact`, values);
  assert.deepEqual(Object.values(row!), [
    ...[null, 1, 0.5, 2n ** 60n, '', "'\\\0🦭\ufffd", Buffer.of(255), Buffer.of(0, 0, 128, 63)],
    ...['1970-01-01 00:00:01.500000', '1970-01-01 00:00:01', '1.50'],
  ]);
  await assert.rejects(pool.query(`SELECT ${placeholders([1, 2])}`, [1]), { code: 1210 });
  await assert.rejects(pool.query('SELECT 1; SELECT 2'), { code: 1064 });
});

test('a transaction is undone by an error, and run again after a deadlock', async () => {
  let attempts = 0;
  const insert = (id: number, failure: Error) =>
    pool.transaction(async (sql) => {
      await sql.execute('INSERT INTO t VALUES (?)', [id]);
      if (attempts++ < 2) throw failure;
    });
  await assert.rejects(insert(3, new Error('mine')), /mine/);
  await insert(4, errors.deadlock());
  assert.equal(attempts, 3);
  assert.deepEqual(await pool.query('SELECT id FROM t WHERE id > 2'), [{ id: 4 }]);
});

test('callers take turns, and a session that is killed is replaced', async () => {
  const connectionId = async () => (await pool.query<{ id: number }>('SELECT CONNECTION_ID() AS id'))[0]!.id;
  const [first, second] = await Promise.all([connectionId(), connectionId()]);
  assert.equal(first, second);
  await root.run(`KILL ${first}`);
  assert.notEqual(await connectionId(), first);
});

test("a role's session has that role's rights and no others", async (context) => {
  await root.run('CREATE ROLE reader; GRANT SELECT ON test.t TO reader');
  const session = await LocalSession.openAsRole(engine, 'reader');
  context.after(() => session.close());
  assert.deepEqual(await session.query('SELECT id FROM test.t WHERE id = ?', [1]), [{ id: 1 }]);
  await assert.rejects(session.execute('DELETE FROM test.t'), { code: 1142 });
  await assert.rejects(session.query('SELECT * FROM mysql.user'), { code: 1142 });
  await root.run('DROP ROLE reader');
  await assert.rejects(session.query('SELECT id FROM test.t WHERE id = ?', [1]), { code: 1142 });
  await assert.rejects(LocalSession.openAsRole(engine, 'root'), { code: 1959 });
});

test("a consumer's error stops the statement, and leaves the session usable", async (context) => {
  const session = await LocalSession.open(engine, { database: 'test' });
  context.after(() => session.close());
  const many = `SELECT 1 FROM ${[...'abcdefghijklmn'].map((alias) => `t AS ${alias}`).join()}`;
  for (const text of ['SELECT 1', many]) {
    const consume = ({ rows }) => (rows.length > 0 ? Promise.reject(new Error('enough')) : undefined);
    await assert.rejects(session.stream(text, [], consume), /enough/);
  }
  assert.deepEqual(await session.query('SELECT 1 AS one'), [{ one: 1 }]);
});

test('the pool outlives root, and refuses work once it is closed', async () => {
  await root.run('DROP USER root@localhost');
  await pool.execute('CREATE DATABASE still_allowed');
  await pool.close();
  await assert.rejects(pool.query('SELECT 1'), { code: 1317 });
});
