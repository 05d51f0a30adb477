/** Nodes that are paused, far behind or missing. */
import assert from 'node:assert/strict';
import { eventually } from '../support/servers.js';
import { numberFrom, untilReady } from './scenario.js';
import type { Scenario } from './subject.js';

export const ROWS = 30;
export const CREATE = 'CREATE TABLE t (id INT PRIMARY KEY, n INT NOT NULL, padding MEDIUMBLOB)';
export const FILL = `INSERT INTO t (id, n) VALUES ${Array.from({ length: ROWS }, (_, id) => `(${id}, 0)`)}`;

export function absenceScenarios(scenario: Scenario): void {
  scenario('a leader that was paused gives no stale read', { coordinators: 2 }, async (cluster) => {
    const [writer, reader] = [await cluster.connect({}, 0), await cluster.connect({}, 1)];
    await writer.query(CREATE);
    await writer.query(FILL);
    for (const [round, node] of cluster.dataNodes.slice(0, 2).entries()) {
      assert.equal(await numberFrom(reader, 'SELECT SUM(n) FROM t'), round * ROWS);
      // The reader's coordinator sleeps too, so that it wakes still believing in the old leader.
      const sleepers = [node, cluster.coordinators[1]];
      for (const process of sleepers) await process.pause();
      await writer.query('UPDATE t SET n = n + 1');
      const total = numberFrom(reader, 'SELECT SUM(n) FROM t');
      await Promise.all(sleepers.map((process) => process.resume()));
      assert.equal(await total, (round + 1) * ROWS);
      await untilReady(node);
    }
  });

  scenario(
    'a node that is behind the log catches up by snapshot',
    { env: { ROOKERY_RAFT_LOG_MIB: '1' } },
    async (cluster) => {
      const [first, , absent] = cluster.dataNodes;
      const connection = await cluster.connect();
      await connection.query(CREATE);
      await absent.kill();
      const count = 150;
      for (let id = 0; id < count; id++) {
        await connection.execute('INSERT INTO t VALUES (?, 1, ?)', [id, Buffer.alloc(64 << 10, id)]);
      }
      await absent.restart();
      await eventually(
        async () => assert.match(await absent.log, /installed a snapshot/),
        'a snapshot to be installed',
      );

      // With another node gone, nothing commits without the one that was away.
      await untilReady(absent);
      await first.kill();
      await connection.query('UPDATE t SET n = 2 WHERE id < 30');
      assert.equal(await numberFrom(connection, 'SELECT SUM(n) FROM t'), count + 30);
      const stored = `SELECT SUM(ROW_COUNT) FROM information_schema.CLUSTER_REPLICAS WHERE ADDRESS = '${absent.address}'`;
      await eventually(
        async () => assert.equal(await numberFrom(connection, stored), count),
        'the node to hold every row',
      );
    },
  );

  scenario('without a quorum a statement fails clearly, and works again with one', {}, async (cluster) => {
    const [first, second] = cluster.dataNodes;
    const connection = await cluster.connect();
    await connection.query(CREATE);
    await connection.query(FILL);
    await Promise.all([first.kill(), second.kill()]);
    await assert.rejects(connection.query('UPDATE t SET n = n + 1'), /quorum/);
    assert.equal((await cluster.coordinators[0].http('/healthz')).status, 200);
    assert.equal((await cluster.coordinators[0].http('/readyz')).status, 503);

    await second.restart();
    await untilReady(second, cluster.coordinators[0]);
    await connection.query('UPDATE t SET n = n + 1');
    assert.equal(await numberFrom(connection, 'SELECT SUM(n) FROM t'), ROWS);
  });
}
