/** The bank under random faults, while the cluster grows, splits its partitions, loses a disk and shrinks. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { comeToRest, expectEven } from './balance.js';
import { Bank } from './bank.js';
import { SimulatedCluster } from './cluster.js';
import { weather } from './storm.js';
import { seeds, simulate, type World } from './world.js';

const STAGE_MS = 15_000;

async function storm(world: World) {
  const tuning = { compactEntries: world.pick([8, 1000]), tailEntries: world.pick([0, 20]) };
  const balancing = { splitBytes: world.pick([1500, 1e9]), replaceAfterMs: world.pick([4000, 20_000]) };
  const cluster = new SimulatedCluster(world, tuning, balancing);
  const bank = new Bank(cluster);
  await cluster.found();
  const stage = async (change: () => unknown) => {
    const endsAt = world.now + STAGE_MS;
    const changing = world.run(1000).then(change);
    const outcome = await weather(cluster, bank, world.pick([1500, 5000, 12_000]), () => world.now >= endsAt);
    await changing;
    await comeToRest(cluster);
    expectEven(cluster);
    await bank.expectSettled();
    return outcome;
  };
  const drain = async () => {
    const node = world.pick(cluster.nodes.slice(1));
    // It is refused while too many nodes are down.
    while (!(await cluster.decommission(node.address).catch(() => false))) await world.run(500);
    cluster.dropNode(node);
  };

  await stage(() => ['node-4', 'node-5'].map((address) => cluster.addNode(address)));
  cluster.seeds = cluster.nodes.map(({ address }) => address);
  cluster.dropNode(world.pick(cluster.nodes.slice(1)));
  const outcome = await stage(drain);
  return { ...outcome, splits: (cluster.topology.lastPartition - 3) / 2 };
}

test('transactions stay atomic and durable while partitions split and move, through any faults', async (t) => {
  for (const seed of seeds(4)) {
    const outcome = await simulate(seed, storm);
    t.diagnostic(`seed ${seed}: ${JSON.stringify(outcome)}`);
    assert.ok(outcome.committed > 0 && outcome.splits >= 3);
  }
});
