import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const cluster = await serverForFile(startCluster({ nodes: 1, coordinators: 2 }));
const connect = (coordinator: number) => cluster.connect({ rowsAsArray: true, bigIntAsNumber: true }, coordinator);
const [first, second] = [await connect(0), await connect(1)];

test('SET GLOBAL reaches the other coordinator', async () => {
  await first.query('SET GLOBAL TRANSACTION ISOLATION LEVEL READ COMMITTED');
  const read = 'SELECT @@global.tx_isolation, @@tx_isolation';
  assert.equal((await second.query(read))[0][0], 'READ-COMMITTED');
  assert.deepEqual(await (await connect(1)).query(read), [['READ-COMMITTED', 'READ-COMMITTED']]);
});

test('ids rise in the order of statements, on whichever coordinator', async () => {
  await first.query('CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY)');
  await second.query('INSERT INTO t VALUES (), ()');
  await first.query('INSERT INTO t VALUES (NULL), (10)');
  await second.query('INSERT INTO t VALUES ()');
  assert.deepEqual((await first.query('SELECT id FROM t ORDER BY id')).flat(), [1, 2, 3, 10, 11]);
});

test("the other coordinator's change of another table leaves no gap in ids", async () => {
  await second.query('CREATE TABLE dense (id INT AUTO_INCREMENT PRIMARY KEY)');
  for (const other of ['x', 'y', 'z']) {
    await first.query(`CREATE TABLE ${other} (id INT)`);
    await second.query('INSERT INTO dense VALUES (), ()');
  }
  assert.deepEqual((await first.query('SELECT id FROM dense ORDER BY id')).flat(), [1, 2, 3, 4, 5, 6]);
});

test("a cached plan gives way to the other coordinator's change of the table", async () => {
  await first.query('CREATE TABLE u (a INT)');
  await second.query('INSERT INTO u VALUES (1)');
  await first.query('CREATE UNIQUE INDEX one ON u (a)');
  await assert.rejects(second.query('INSERT INTO u VALUES (1)'), { errno: 1062 });
});

test('a sequence gives each value once to all coordinators, and a change holds on both', async () => {
  await first.query('CREATE SEQUENCE ticket');
  const takers = await Promise.all([0, 1, 0, 1].map(connect));
  const taken = await Promise.all(takers.map((each) => each.query('SELECT NEXTVAL(ticket) FROM seq_1_to_10')));
  assert.deepEqual(
    taken.flat(2).sort((a, b) => a - b),
    Array.from({ length: 40 }, (_, index) => index + 1),
  );
  await second.query('ALTER SEQUENCE ticket INCREMENT BY 10');
  assert.deepEqual(await first.query('SELECT NEXTVAL(ticket), NEXTVAL(ticket)'), [[41, 51]]);
  await second.query('DROP SEQUENCE ticket');
  await assert.rejects(first.query('SELECT NEXTVAL(ticket)'), { errno: 4091 });
});

test('a slow INSERT gets through while other tables keep changing', async () => {
  await first.query('CREATE TABLE slow (id INT)');
  let isDone = false;
  const churn = async () => {
    while (!isDone) await second.query('CREATE OR REPLACE TABLE churned (id INT)');
  };
  const insert = first.query('INSERT INTO slow VALUES (SLEEP(1))').finally(() => {
    isDone = true;
  });
  await Promise.all([insert, churn()]);
  assert.deepEqual(await first.query('SELECT id FROM slow'), [[0]]);
});
