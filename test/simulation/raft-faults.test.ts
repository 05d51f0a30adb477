/** The Raft driver under random faults. The ledgers and clients check safety throughout; recovery is checked last. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RaftCluster } from './raft-cluster.js';
import { seeds, simulate, type World } from './world.js';

const STORM_MS = 15_000;
const RECOVERY_MS = 15_000;

function smallLimits(world: World) {
  return {
    messageBytes: world.pick([64, 512, 1_000_000]),
    windowBytes: world.pick([256, 4096, 1_000_000]),
    cacheBytes: world.pick([0, 512, 1_000_000]),
    compactEntries: world.pick([4, 40, 1000]),
    compactBytes: world.pick([2000, 1_000_000]),
    tailEntries: world.pick([0, 10, 100]),
    tailBytes: world.pick([500, 1_000_000]),
    maxLogEntries: world.pick([50, 1_000_000]),
    snapshotChunkMs: 2000,
    snapshotInstallMs: 4000,
  };
}

function faultsOf({ world, nodes, histories }: RaftCluster): (() => void)[] {
  const { network } = world;
  const anyNode = () => world.pick(nodes);
  const aLeader = () => {
    const groupId = world.integer(0, histories.length - 1);
    return nodes.find((node) => node.members[groupId]?.ledger.isLeading) ?? anyNode();
  };
  const bounce = (node) => {
    node.crash();
    const life = node.machine.runtime;
    world.after(world.delay(4000), () => node.machine.runtime === life && node.start().catch(world.fail));
  };
  return [
    () => bounce(anyNode()),
    () => bounce(aLeader()),
    () => nodes.filter(() => world.chance(0.8)).forEach(bounce),
    () => aLeader().machine.pause(world.integer(100, 3000)),
    () => anyNode().machine.pause(world.integer(10, 1000)),
    () => network.isolate(aLeader().machine.address),
    () => network.cut(anyNode().machine.address, anyNode().machine.address),
    () => network.heal(),
    () => network.heal(),
    () => {
      network.loss = world.pick([0, 0, 0.02, 0.2]);
      network.duplication = world.pick([0, 0.05, 0.3]);
      network.maxDelayMs = world.pick([2, 20, 300]);
    },
    () => {
      anyNode().machine.maxSyncMs = world.pick([2, 50, 500]);
    },
    () => world.pick(anyNode().members)?.group.transferLeadership(anyNode().id),
    () => world.pick(anyNode().members)?.group.campaign(),
  ];
}

async function storm(world: World) {
  const cluster = new RaftCluster(world, world.pick([1, 2, 3, 3, 3, 3, 5]), world.integer(1, 2), smallLimits(world));
  await cluster.start();
  const faults = faultsOf(cluster);
  const faultChance = world.pick([0.01, 0.03, 0.08]);
  while (world.now < STORM_MS) {
    if (world.chance(faultChance)) world.pick(faults)();
    for (const member of cluster.members) {
      // A client's request waits with the process that it was sent to.
      member.node.machine.runtime.run(() => {
        if (world.chance(0.15)) cluster.read(member).catch(world.fail);
        while (world.chance(member.ledger.isLeading ? 0.5 : 0.01)) {
          cluster.write(member, world.pick([0, 0, 300])).catch(world.fail);
        }
      });
    }
    await world.run(world.random() * 40);
  }

  Object.assign(world.network, { loss: 0, duplication: 0, maxDelayMs: 2 }).heal();
  for (const { machine } of cluster.nodes) machine.maxSyncMs = 10;
  await cluster.start();
  await cluster.expectRecovery(RECOVERY_MS);
  return {
    writes: cluster.histories.reduce((sum, history) => sum + history.acknowledged, 0),
    snapshots: cluster.histories.reduce((sum, history) => sum + history.snapshotsInstalled, 0),
    reads: cluster.reads,
    finalState: cluster.members[0]!.ledger.state,
    endedAt: world.now,
  };
}

test('replicas agree, keep what was acknowledged, never read stale, and recover', async (t) => {
  const chosen = seeds(40);
  const totals = { writes: 0, reads: 0, snapshots: 0 };
  for (const seed of chosen) {
    const outcome = await simulate(seed, storm);
    for (const name of Object.keys(totals)) totals[name] += outcome[name];
  }
  t.diagnostic(`${chosen.length} seeds: ${JSON.stringify(totals)}`);
  if (chosen.length >= 20) assert.ok(Object.values(totals).every((total) => total > 0));
});

test('a seed replays exactly', async () => {
  assert.deepEqual(await simulate(3, storm), await simulate(3, storm));
});
