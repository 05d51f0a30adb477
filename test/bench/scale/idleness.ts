/** What a data node uses while no client is there, with few partitions and with many. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { ballastInserts, CREATE_BALLAST } from '../../history/ballast.js';
import { Layout } from '../../support/layout.js';
import { eventually, type TestCluster } from '../../support/servers.js';
import { startTable } from '../report.js';
import { startCpuWatch } from './costs.js';

/** Too much for half as many partitions of 1 MiB, and too little for twice as many. */
const MIB_PER_PARTITION = 2 / 3;
/** For retired partitions to be erased, and for groups to slow their heartbeats. */
const SETTLING_MS = 5000;

/** The cluster must be empty, and split at 1 MiB. */
export async function reportIdleness(
  cluster: TestCluster,
  partitions: number,
  seconds: number,
  signal: AbortSignal,
): Promise<void> {
  const { dataNodes } = cluster;
  const client = await cluster.connect();
  const columns = Object.fromEntries(dataNodes.map(({ name }) => [name, 9]));
  const print = startTable('Idle data nodes, in parts of one core', { 'replicas on each': 16, ...columns });
  const measure = async () => {
    const layout = await Layout.atRest(client, dataNodes);
    await sleep(SETTLING_MS, undefined, { signal });
    const [readCpu, startMs] = [startCpuWatch(dataNodes), performance.now()];
    await sleep(1000 * seconds, undefined, { signal });
    const shares = [...readCpu().values()].map((usedMs) => usedMs / (performance.now() - startMs));
    print(String(layout.partitions.length), ...shares.map((share) => `${(100 * share).toFixed(1)}%`));
  };

  await measure();
  await client.query(CREATE_BALLAST);
  for (const sql of ballastInserts(Math.round(partitions * MIB_PER_PARTITION))) {
    signal.throwIfAborted();
    await client.query(sql);
  }
  for (let count = 0; count < partitions; ) {
    signal.throwIfAborted();
    count = await eventually(async () => {
      const { length } = (await Layout.read(client)).partitions;
      assert.ok(length > count);
      return length;
    }, 'another split');
  }
  await measure();
}
