/** The commit protocol under random faults. The bank checks safety throughout; recovery is checked last. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ACCOUNTS, Bank, STYLES } from './bank.js';
import { SimulatedCluster } from './cluster.js';
import { seeds, simulate, type World } from './world.js';

const STORM_MS = 12_000;

function faultsOf(cluster: SimulatedCluster): (() => void)[] {
  const { world, machines, nodes } = cluster;
  const { network } = world;
  const anyMachine = () => world.pick(machines);
  return [
    () => cluster.bounce(anyMachine(), world.delay(4000)),
    () => cluster.bounce(world.pick(nodes), world.delay(4000)),
    () => {
      for (const machine of machines) if (world.chance(0.7)) cluster.bounce(machine, world.delay(1000));
    },
    () => anyMachine().pause(world.integer(10, 6000)),
    () => network.isolate(anyMachine().address),
    () => network.cut(anyMachine().address, anyMachine().address),
    () => network.heal(),
    () => network.heal(),
    () => {
      network.loss = world.pick([0, 0, 0.01, 0.1]);
      network.duplication = world.pick([0, 0.1]);
      network.maxDelayMs = world.pick([2, 20, 200]);
    },
    () => {
      world.pick(nodes).maxSyncMs = world.pick([2, 50, 300]);
    },
  ];
}

async function storm(world: World) {
  const tuning = { compactEntries: world.pick([8, 1000]), tailEntries: world.pick([0, 20]) };
  const cluster = new SimulatedCluster(world, tuning);
  const bank = new Bank(cluster);
  await cluster.found();
  const endsAt = world.now + STORM_MS;
  const repeat = async (pauseMs: number, action: () => unknown) => {
    while (world.now < endsAt) {
      await action();
      await world.run(world.random() * pauseMs);
    }
  };
  const transfer = () => {
    const style = world.pick(STYLES.filter((each) => each !== 'large' || world.chance(0.05)));
    const [from, to] = [world.integer(0, ACCOUNTS - 1), world.integer(0, ACCOUNTS - 1)];
    const coordinator = world.pick(cluster.coordinators);
    return coordinator.connection && bank.transfer(coordinator, style, from, world.chance(0.2) ? from : to);
  };
  const faults = faultsOf(cluster);
  const faultPauseMs = world.pick([600, 2000, 5000]);
  const clients = Promise.all([
    ...Array.from({ length: 4 }, () => repeat(300, transfer)),
    repeat(1000, () => bank.audit(world.pick(cluster.coordinators))),
  ]);
  clients.catch(world.fail);
  await repeat(faultPauseMs, () => world.pick(faults)());

  Object.assign(world.network, { loss: 0, duplication: 0, maxDelayMs: 2 }).heal();
  for (const node of cluster.nodes) node.maxSyncMs = 10;
  await world.settle(clients, 60_000);
  await cluster.ready();
  await bank.expectSettled();
  const count = (fate) => bank.transfers.filter((each) => each.fate === fate).length;
  return { committed: count('committed'), refused: count('refused'), unknown: count('unknown'), audits: bank.audits };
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
