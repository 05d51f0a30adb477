/** Growing, restarting and shrinking a cluster of real processes, under SQL clients. The tests run in order. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { rookery } from '../support/command.js';
import { eventually, startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { numberFrom, untilReady } from './scenario.js';

const ROWS = 6000;
const cluster = await serverForFile(startCluster());
const admin = await cluster.connect({ rowsAsArray: true });
const seeds = () => cluster.dataNodes.map(({ address }) => address).join();

const vectorOf = (number: string) =>
  `VEC_FromText(CONCAT('[', ${[1, 2, 3, 5, 7, 11].map((n) => `SIN(${number} * ${n})`).join(`, ',', `)}, ']'))`;
await admin.query(`CREATE TABLE item (id INT PRIMARY KEY, code INT UNIQUE, words TEXT, v VECTOR(6) NOT NULL,
  VECTOR INDEX (v), FULLTEXT (words))`);
await admin.query(`INSERT INTO item SELECT seq, -seq, CONCAT('word', seq % 7, ' term', seq % 501), ${vectorOf('seq')}
  FROM seq_1_to_${ROWS}`);
await admin.query('CREATE TABLE event (id INT AUTO_INCREMENT PRIMARY KEY, note TEXT)');

const scores = () =>
  admin.query(`SELECT id, MATCH (words) AGAINST ('word3 term10') AS score FROM item
    WHERE MATCH (words) AGAINST ('word3 term10') ORDER BY score DESC, id LIMIT 30`);
const scoresAtFirst = await scores();

async function expectSameAnswers(): Promise<void> {
  assert.deepEqual(await scores(), scoresAtFirst);
  assert.equal(await numberFrom(admin, 'SELECT COUNT(DISTINCT id) + COUNT(*) FROM item'), 2 * ROWS);
  await assert.rejects(admin.query(`INSERT INTO item VALUES (0, -77, '', ${vectorOf('0')})`), { errno: 1062 });
  let found = 0;
  for (let query = 0; query < 20; query++) {
    const nearest = async (hint) =>
      (
        await admin.query(
          `SELECT id FROM item ${hint} ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ${vectorOf(`${query}.5`)}) LIMIT 10`,
        )
      ).flat();
    const exact = await nearest('IGNORE INDEX (v)');
    found += (await nearest('')).filter((id) => exact.includes(id)).length;
  }
  assert.ok(found >= 196, `recall is ${found / 200}`);
}

/** Runs `work` while a client inserts. No insert may fail, and each must be there once. */
async function underInserts(work: () => Promise<unknown>): Promise<void> {
  const client = await cluster.connect();
  const before = await numberFrom(admin, 'SELECT COUNT(*) FROM event');
  let inserted = 0;
  let isOver = false;
  const inserting = (async () => {
    for (; !isOver; inserted += 2)
      await client.query("INSERT INTO event (note) SELECT SLEEP(0.01) UNION ALL SELECT 'b'");
  })();
  await Promise.all([inserting, work().finally(() => (isOver = true))]);
  assert.equal(await numberFrom(admin, 'SELECT COUNT(*) FROM event'), before + inserted);
}

async function replicasByNode(): Promise<Map<string, number>> {
  const rows = await admin.query('SELECT ADDRESS, COUNT(*) FROM information_schema.CLUSTER_REPLICAS GROUP BY ADDRESS');
  return new Map(rows.map(([address, count]) => [address, Number(count)]));
}

test('a cluster of three refuses to give up a node', async () => {
  const { code, stderr } = await rookery(['decommission', '--join', seeds(), cluster.dataNodes[0].address]);
  assert.equal(code, 1);
  assert.match(stderr, /^rookery: Cannot decommission .* needs 3 nodes/);
});

test('a new node takes its share by itself, and a prepared branch survives the splits and moves', async () => {
  const branch = await cluster.connect();
  for (const sql of ["XA START 'x'", 'UPDATE item SET code = id WHERE id <= 40', "XA END 'x'", "XA PREPARE 'x'"])
    await branch.query(sql);
  await branch.end();
  await underInserts(async () => {
    await cluster.addDataNode();
    await eventually(async () => {
      assert.deepEqual([...(await replicasByNode()).values()].sort(), [4, 4, 5, 5]);
    }, 'the replicas to be spread');
  });
  await assert.rejects(admin.query('SELECT * FROM item WHERE id = 7 FOR UPDATE NOWAIT'), { errno: 1205 });
  await admin.query("XA COMMIT 'x'");
  assert.equal(await numberFrom(admin, 'SELECT COUNT(*) FROM item WHERE code > 0'), 40);
  await expectSameAnswers();
});

test('a node that is told to stop exits cleanly, and is ready again only once it has caught up', async () => {
  const node = cluster.dataNodes[1];
  await underInserts(async () => {
    assert.equal(await node.terminate(), 0);
    await admin.query("INSERT INTO item SELECT id + 100000, NULL, '', v FROM item WHERE id <= 600");
    await admin.query('DELETE FROM item WHERE id > 100000');
    await node.start();
    await untilReady(node);
  });
  await expectSameAnswers();
});

test('a decommissioned node holds nothing, and is no longer needed', async () => {
  const [node] = cluster.dataNodes;
  await underInserts(async () => {
    const { code, stdout, stderr } = await rookery(['decommission', '--join', seeds(), node.address]);
    assert.equal(code, 0, stderr);
    assert.match(stdout, /Replicas left to move: \d+\n(.|\n)*has left the cluster/);
    await node.kill();
  });
  await eventually(async () => assert.deepEqual([...(await replicasByNode()).values()], [6, 6, 6]), 'three full nodes');
  assert.equal(
    await numberFrom(admin, "SELECT COUNT(*) FROM information_schema.CLUSTER_NODES WHERE ROLE = 'datanode'"),
    3,
  );
  await expectSameAnswers();
});
