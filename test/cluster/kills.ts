/** kill -9 under load. */
import assert from 'node:assert/strict';
import { eventually } from '../support/servers.js';
import { vectorBytes } from '../support/vectors.js';
import { Load } from './load.js';
import { untilReady } from './scenario.js';
import type { Scenario } from './subject.js';

export function killScenarios(scenario: Scenario): void {
  scenario('each data node in turn, then a coordinator, is killed under load', { coordinators: 2 }, async (cluster) => {
    const load = await Load.start(cluster);
    try {
      await load.progress();
      // Leadership moves only when a leader dies, so every group, the meta group too, loses its leader on the way.
      for (const process of [...cluster.dataNodes, cluster.coordinators[1]]) {
        await process.kill();
        if (cluster.dataNodes.includes(process)) await load.progress();
        await process.restart();
        await untilReady(process);
        await load.progress();
      }
    } finally {
      await load.stop();
    }
    await load.verify();
    assert.deepEqual(load.surprises, []);
  });

  scenario('everything is killed at once, and comes back unaided', {}, async (cluster) => {
    const point = (id: number) => vectorBytes([id % 50, Math.floor(id / 50), (id * id) % 7, 1]);
    const writer = await cluster.connect();
    await writer.query('CREATE TABLE points (id INT PRIMARY KEY, v VECTOR(4) NOT NULL, VECTOR INDEX (v))');
    await writer.batch(
      'INSERT INTO points VALUES (?, ?)',
      Array.from({ length: 2500 }, (_, id) => [id, point(id)]),
    );

    const processes = [...cluster.dataNodes, ...cluster.coordinators];
    const load = await Load.start(cluster);
    try {
      await load.progress();
      await Promise.all(processes.map((process) => process.kill()));
      await Promise.all(processes.toReversed().map((process) => process.restart()));
      await load.progress();
    } finally {
      await load.stop();
    }
    await load.verify();

    const reader = await cluster.connect();
    await eventually(async () => {
      const [{ Value }] = await reader.query("SHOW GLOBAL STATUS LIKE 'Vector_index_pending_rows'");
      assert.equal(Value, '0');
    }, 'the graphs to be complete');
    for (const id of [0, 777, 2499]) {
      const nearest = await reader.execute('SELECT id FROM points ORDER BY VEC_DISTANCE(v, ?) LIMIT 5', [point(id)]);
      assert.deepEqual([nearest[0].id, nearest.length], [id, 5]);
    }
  });
}
