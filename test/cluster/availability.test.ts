/** Nodes that are paused, far behind, missing or new. */
import assert from 'node:assert/strict';
import { absenceScenarios, CREATE, FILL, ROWS } from './absences.js';
import { numberFrom, scenario, untilReady } from './scenario.js';

absenceScenarios(scenario);

scenario(
  'a later node joins, and init is harmless to repeat',
  { env: { ROOKERY_CLUSTER_SECRET: 'haul-out' } },
  async (cluster) => {
    const connection = await cluster.connect();
    await connection.query(CREATE);
    await connection.query(FILL);
    const newcomer = await cluster.addDataNode();
    await untilReady(newcomer);
    const nodes = await connection.query(
      "SELECT ADDRESS FROM information_schema.CLUSTER_NODES WHERE ROLE = 'datanode'",
    );
    assert.deepEqual(
      nodes.map(({ ADDRESS }) => ADDRESS).sort(),
      cluster.dataNodes.map(({ address }) => address).sort(),
    );
    const ids = 'SELECT COUNT(DISTINCT NODE_ID) FROM information_schema.CLUSTER_NODES';
    assert.equal(await numberFrom(connection, ids), cluster.dataNodes.length + cluster.coordinators.length);

    const { code, stdout } = await cluster.init();
    assert.equal(code, 0);
    assert.match(stdout, /exists already/);
    assert.equal(await numberFrom(connection, 'SELECT COUNT(*) FROM t'), ROWS);
    for (const process of [...cluster.coordinators, ...cluster.dataNodes]) assert.equal(await process.terminate(), 0);
  },
);
