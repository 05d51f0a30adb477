/** One transaction on three partitions, with a crash at each message that it sends, of each process and of all. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Bank, type Style } from './bank.js';
import { SimulatedCluster } from './cluster.js';
import { seeds, simulate, type World } from './world.js';

const VICTIMS = ['coordinator-1', 'node-1', 'node-2', 'node-3', 'all'];

/** Returns the transfer's fate as its client knew it, or undefined if it ended before the step was reached. */
async function crashAt(world: World, style: Style, victim: string, step: number) {
  const cluster = new SimulatedCluster(world);
  const bank = new Bank(cluster);
  await cluster.found();

  // A step is a call or an answer. The Raft messages between two steps make the moment vary from seed to seed.
  let steps = 0;
  const { network } = world;
  const carry = network.carry.bind(network);
  network.carry = (from, to, arrive, onLoss) => {
    if (onLoss && steps++ === step) {
      const victims = cluster.machines.filter(({ address }) => victim === 'all' || address === victim);
      world.after(world.delay(3), () => {
        for (const machine of victims) cluster.bounce(machine, world.pick([10, 1500]));
      });
    }
    carry(from, to, arrive, onLoss);
  };
  const { fate } = await bank.transfer(cluster.coordinators[0]!, style, 0, 1);
  if (steps <= step) return undefined;
  await world.run(5);
  await cluster.ready();
  await bank.expectSettled();
  return fate;
}

for (const style of ['autocommit', 'explicit', 'xa', 'xa rollback'] as const) {
  test(`${style}: a crash at any step leaves all of it or none`, async (t) => {
    const fates = new Map<string, number>();
    for (const seed of seeds(1)) {
      for (const victim of VICTIMS) {
        for (let step = 0; ; step++) {
          const fate = await simulate(seed, (world) => crashAt(world, style, victim, step)).catch((cause) => {
            throw new Error(`${victim} crashed at step ${step}: ${cause.message}`, { cause });
          });
          if (!fate) break;
          fates.set(fate, (fates.get(fate) ?? 0) + 1);
          if (style === 'autocommit' && victim.startsWith('node')) {
            assert.equal(fate, 'committed', `the client noticed the loss of ${victim} at step ${step}`);
          }
        }
      }
    }
    t.diagnostic(JSON.stringify(Object.fromEntries(fates)));
    assert.ok(fates.has('unknown') && fates.has(style === 'xa rollback' ? 'refused' : 'committed'));
  });
}
