/** One process to three nodes and back, while the source goes on working. Each test starts where the last ended. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { logIn, RAG_ENV, USER_PASSWORD } from '../rag/support/api.js';
import { eventually, startCluster, startEmbedded, type TestServer } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { command, fetchFrames, sendFrames, succeeds } from './commands.js';
import { checkShop, createShop, describeShop, rowsOf } from './shop.js';

const ACCOUNTS = 20;
const BALANCE = 100;
/** More than the sockets between a server and its client hold, so that a backup can be kept waiting in it. */
const BALLAST_MIB = 12;

const lateEnv: NodeJS.ProcessEnv = {};
const [origin, cluster, copy] = await Promise.all([
  serverForFile(startEmbedded({ env: RAG_ENV })),
  serverForFile(startCluster()),
  serverForFile(startEmbedded({ env: lateEnv })),
]);

/** Moves money between accounts for as long as `work` takes, and notes each transfer in a second table. */
async function duringTransfers<Result>(server: TestServer, work: () => Promise<Result>): Promise<Result> {
  let isOver = false;
  const teller = async (number: number) => {
    const connection = await server.connect({ database: 'shop' });
    for (let round = 0; !isOver; round++) {
      const [from, to] = [1 + ((round + number) % 10), 11 + ((round * 3) % 10)];
      try {
        await connection.query('BEGIN');
        await connection.query('UPDATE account SET balance = balance - 1 WHERE id = ?', [from]);
        await connection.query('INSERT INTO transfer VALUES (?)', [to]);
        await connection.query('UPDATE account SET balance = balance + 1 WHERE id = ?', [to]);
        await connection.query('COMMIT');
      } catch (error) {
        if (![1020, 1180, 1213, 1297].includes(error.errno)) throw error;
        await connection.query('ROLLBACK');
      }
    }
  };
  const watcher = await server.connect({ database: 'shop' });
  const count = () => rowsOf(watcher, 'SELECT COUNT(*) FROM transfer');
  const before = await count();
  const working = eventually(async () => assert.notDeepEqual(await count(), before), 'a transfer')
    .then(work)
    .finally(() => {
      isOver = true;
    });
  return (await Promise.all([working, teller(0), teller(5)]))[0];
}

async function checkBank(server: TestServer): Promise<void> {
  const connection = await server.connect({ database: 'shop' });
  const [[total, gained, transfers]] = await rowsOf(
    connection,
    `SELECT SUM(balance), SUM(IF(id > 10, balance - ${BALANCE}, 0)), (SELECT COUNT(*) FROM transfer) FROM account`,
  );
  assert.equal(Number(total), ACCOUNTS * BALANCE);
  assert.equal(Number(gained), transfers);
  assert.notEqual(transfers, 0);
}

test('a backup of one process, taken under writes, is restored into three nodes', async () => {
  await createShop(origin);
  const source = await origin.connect({ database: 'shop' });
  await source.query(`CREATE TABLE account (id INT PRIMARY KEY, balance INT)
    SELECT seq AS id, ${BALANCE} AS balance FROM seq_1_to_${ACCOUNTS}`);
  await source.query('CREATE TABLE transfer (payee INT)');
  await (await logIn(origin.process)).register('reader@example.com');
  // The target has used the spaces that the backup's tables had.
  const target = await cluster.connect();
  await target.query('CREATE TABLE former (id INT PRIMARY KEY, a INT UNIQUE, b INT UNIQUE) SELECT 1 AS id');
  await target.query('DROP TABLE former');

  const folder = join(origin.directory, 'backups', 'first');
  const saved = await duringTransfers(origin, () => succeeds(command('backup', folder, origin)));
  assert.match(saved.stdout, /^Backed up [\d,]+ rows \(0\.\d MiB\) to .*first\.\n$/);
  const restored = await succeeds(command('restore', folder, cluster));
  assert.match(restored.stderr, /^Verifying the backup\.\n.*Restoring\.\n/s);
  assert.match(restored.stdout, /^Restored [\d,]+ rows /);

  assert.deepEqual(await describeShop(cluster), await describeShop(origin));
  await checkShop(cluster);
  await checkBank(cluster);
  const shares = await rowsOf(
    target,
    'SELECT MAX(ROW_COUNT) > 0 FROM information_schema.CLUSTER_REPLICAS GROUP BY PARTITION_ID',
  );
  assert.deepEqual(shares, [[1], [1], [1]]);
});

test('a backup of the cluster keeps its snapshot through writes, DDL and splits, and goes back into one process', async () => {
  const source = await cluster.connect({ database: 'shop' });
  // By name it lies between the accounts and all the other tables of the shop.
  await source.query(`CREATE TABLE ballast SELECT REPEAT('x', 65536) AS filling FROM seq_1_to_${16 * BALLAST_MIB}`);
  const expected = await describeShop(cluster);

  const frames = await duringTransfers(cluster, () =>
    fetchFrames(cluster, async () => {
      await source.query('DROP TABLE line');
      await source.query('TRUNCATE TABLE log');
      await source.query('ALTER TABLE item DROP INDEX about, MODIFY weight DOUBLE');
      await source.query('DROP USER anna');
      await cluster.addDataNode();
      const partitions = 'SELECT COUNT(DISTINCT PARTITION_ID) > 3 FROM information_schema.CLUSTER_REPLICAS';
      await eventually(async () => assert.deepEqual(await rowsOf(source, partitions), [[1]]), 'a split');
    }),
  );
  await sendFrames(copy, frames);

  assert.deepEqual(await describeShop(copy), expected);
  await checkShop(copy);
  await checkBank(copy);
});

test('the RAG API goes on from its restored tables, and takes the tokens that it gave before', async () => {
  const reader = await logIn(origin.process, 'reader@example.com', USER_PASSWORD);
  Object.assign(lateEnv, RAG_ENV);
  await copy.process.restart();
  assert.equal((await reader.at(copy.process).get('/users/me')).email, 'reader@example.com');
});
