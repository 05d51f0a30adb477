/** Transactions too large for a leader's memory, whose writes and locks move to the store. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Connection } from 'mariadb';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const SMALL_LIMITS = new URL('./small-limits.js', import.meta.url);
const server = await serverForFile(startEmbedded({ env: { NODE_OPTIONS: `--import=${SMALL_LIMITS}` } }));
const connect = () => server.connect({ rowsAsArray: true, initSql: 'SET innodb_lock_wait_timeout = 0' });
const ROWS = 300;
const LOCKED = { errno: 1205 };

/** Writes enough to another table that all which the transaction has written so far is spilled. */
async function pushOut(client: Connection): Promise<void> {
  for (let i = 0; i < 3; i++) await client.query("INSERT INTO ballast (body) VALUES (REPEAT('x', 4200000))");
}

async function insertRows(client: Connection, table: string, first: number, count: number): Promise<void> {
  await client.query(`INSERT INTO ${table} VALUES ${Array.from({ length: count }, (_, i) => `(${first + i}, 0)`)}`);
}

/** Two connections, of which the first has run `begin` and then spilled the rows 0 to 299. Row -1 is committed. */
async function spilled(begin = 'BEGIN'): Promise<[Connection, Connection]> {
  const [writer, other] = [await connect(), await connect()];
  await writer.query('CREATE OR REPLACE TABLE t (id INT PRIMARY KEY, n INT NOT NULL, KEY (n))');
  await writer.query('CREATE OR REPLACE TABLE ballast (id INT PRIMARY KEY AUTO_INCREMENT, body LONGBLOB)');
  await insertRows(writer, 't', -1, 1);
  await writer.query(begin);
  await insertRows(writer, 't', 0, ROWS);
  await pushOut(writer);
  return [writer, other];
}

async function expectRows(client: Connection, count: number, changed: number[][] = []): Promise<void> {
  const ids = (await client.query('SELECT id FROM t ORDER BY id')).flat();
  assert.equal(ids.length, count);
  assert.deepEqual((await client.query('SELECT id FROM t ORDER BY id DESC')).flat().reverse(), ids);
  assert.deepEqual(await client.query('SELECT id, n FROM t IGNORE INDEX (n) WHERE n > 0 ORDER BY id'), changed);
  assert.deepEqual(await client.query('SELECT id, n FROM t FORCE INDEX (n) WHERE n > 0 ORDER BY id'), changed);
}

test('it reads its own writes, and others neither see nor touch them until it commits', async () => {
  const [writer, other] = await spilled();
  await writer.query('UPDATE t SET n = 1 WHERE id IN (-1, 7)');
  await writer.query('DELETE FROM t WHERE id = 8');
  await assert.rejects(insertRows(writer, 't', 9, 1), { errno: 1062 });
  await pushOut(writer);
  const changed = [-1, 7].map((id) => [id, 1]);
  await expectRows(writer, ROWS, changed);
  await expectRows(other, 1);
  await assert.rejects(insertRows(other, 't', 9, 1), LOCKED);
  await assert.rejects(other.query('SELECT n FROM t WHERE id = -1 LOCK IN SHARE MODE'), LOCKED);
  await assert.rejects(other.query('SELECT n FROM t WHERE id BETWEEN 100 AND 105 FOR UPDATE'), LOCKED);
  await insertRows(other, 't', 1000, 1);
  await other.query('SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED');
  await expectRows(other, ROWS + 1, changed);
  await writer.query('COMMIT');
  await insertRows(other, 't', 8, 1);
  await expectRows(writer, ROWS + 2, changed);
});

test('a savepoint undoes spilled writes, brings back those that they hid, and keeps their locks', async () => {
  const [writer, other] = await spilled();
  await writer.query('UPDATE t SET n = 1 WHERE id = 7');
  await writer.query('SAVEPOINT s');
  await writer.query('UPDATE t SET n = 2 WHERE id IN (-1, 7, 8)');
  await writer.query('DELETE FROM t WHERE id = 7');
  await insertRows(writer, 't', ROWS, 10);
  await pushOut(writer);
  await writer.query('ROLLBACK TO s');
  await expectRows(writer, ROWS + 1, [[7, 1]]);
  await assert.rejects(other.query('DELETE FROM t WHERE id = -1'), LOCKED);

  // These take the positions of the writes that were undone.
  await insertRows(writer, 't', ROWS + 5, 20);
  await pushOut(writer);
  await expectRows(writer, ROWS + 21, [[7, 1]]);
  await writer.query('COMMIT');
  await expectRows(other, ROWS + 21, [[7, 1]]);
});

test('a rollback and a crash leave nothing behind', async () => {
  const [writer, other] = await spilled();
  await writer.query('ROLLBACK');
  await expectRows(other, 1);
  await insertRows(other, 't', 0, ROWS);

  await spilled();
  await server.process.restart();
  const survivor = await connect();
  await expectRows(survivor, 1);
  await insertRows(survivor, 't', 0, ROWS);
});

test('a prepared branch keeps spilled writes and locks through a crash, and so does its commit', async () => {
  const [writer] = await spilled("XA START 'large'");
  await writer.query('UPDATE t SET n = 1 WHERE id = 7');
  await writer.query("XA END 'large'");
  await writer.query("XA PREPARE 'large'");
  await server.process.restart();
  const manager = await connect();
  await expectRows(manager, 1);
  await assert.rejects(insertRows(manager, 't', 9, 1), LOCKED);
  await eventually(() => manager.query("XA COMMIT 'large'"), 'the branch to be detached');
  await server.process.restart();
  await expectRows(await connect(), ROWS + 1, [[7, 1]]);
});

test('past the limit on bytes a statement is refused, and what came before it can still commit', async () => {
  const [writer, other] = await spilled();
  const keepWriting = async () => {
    for (let round = 0; round < 10; round++) await pushOut(writer);
  };
  await assert.rejects(keepWriting, { errno: 1197 });
  await writer.query('COMMIT');
  await expectRows(other, ROWS + 1);
});

test('the limit on locks counts those in memory, and not those of spilled writes', async () => {
  const writer = await connect();
  await writer.query('CREATE OR REPLACE TABLE t (id INT PRIMARY KEY, n INT NOT NULL)');
  await writer.query('BEGIN');
  for (let first = 0; first < 110_000; first += 10_000) await insertRows(writer, 't', first, 10_000);
  await writer.query('COMMIT');
  await writer.query('SET TRANSACTION ISOLATION LEVEL READ COMMITTED');
  await assert.rejects(writer.query('SELECT SUM(n) FROM t FOR UPDATE'), { errno: 1197 });
});
