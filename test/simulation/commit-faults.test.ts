/** The commit protocol under random faults. The bank checks safety throughout; recovery is checked last. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Bank } from './bank.js';
import { SimulatedCluster } from './cluster.js';
import { weather } from './storm.js';
import { seeds, simulate, type World } from './world.js';

const STORM_MS = 12_000;

async function storm(world: World) {
  const tuning = { compactEntries: world.pick([8, 1000]), tailEntries: world.pick([0, 20]) };
  const cluster = new SimulatedCluster(world, tuning);
  const bank = new Bank(cluster);
  await cluster.found();
  const endsAt = world.now + STORM_MS;
  return weather(cluster, bank, world.pick([600, 2000, 5000]), () => world.now >= endsAt);
}

test('transactions are atomic, durable and never read stale, through any faults', async (t) => {
  const chosen = seeds(24);
  const totals = { committed: 0, refused: 0, unknown: 0, audits: 0 };
  for (const seed of chosen) {
    const outcome = await simulate(seed, storm);
    for (const name of Object.keys(totals)) totals[name] += outcome[name];
  }
  t.diagnostic(`${chosen.length} seeds: ${JSON.stringify(totals)}`);
  if (chosen.length >= 20) assert.ok(Object.values(totals).every((total) => total > 0));
});

test('a seed replays exactly', async () => {
  assert.deepEqual(await simulate(5, storm), await simulate(5, storm));
});
