/** One story each about the Raft driver. All times are virtual. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LogKeys } from '../../datanode/raft/log-format.js';
import { raftMethods } from '../../datanode/raft/peers.js';
import { type Member, RaftCluster } from './raft-cluster.js';
import { seeds, simulate, type World } from './world.js';

const SHORT_LOG = { compactEntries: 10, tailEntries: 10 };

function story(name: string, scenario: (world: World) => Promise<void>, seedCount = 3): void {
  test(name, async () => {
    for (const seed of seeds(seedCount)) await simulate(seed, scenario);
  });
}

async function started(world: World, nodeCount: number, tuning = {}) {
  const cluster = new RaftCluster(world, nodeCount, 1, tuning);
  await cluster.start();
  const leader = await cluster.leader();
  await world.run(200);
  return { cluster, leader, followers: cluster.members.filter((member) => member !== leader) };
}

async function writeMany(cluster: RaftCluster, leader: Member, count: number, paddingBytes = 0): Promise<void> {
  const outcomes = await Promise.all(Array.from({ length: count }, () => cluster.write(leader, paddingBytes)));
  assert.ok(outcomes.every(Boolean));
}

/** Calls `watch` with the arguments of each later call to `owner[name]`. */
function spy(owner, name: string, watch): void {
  const original = owner[name].bind(owner);
  owner[name] = (...values) => {
    watch(...values);
    return original(...values);
  };
}

function storedEntries({ node }: Member): number {
  const { start, end } = new LogKeys(0).entries;
  let count = 0;
  node.machine.disk('log').scan(start, end, false, () => ++count > 0);
  return count;
}

story('a group of one leads before any tick, and concurrent proposals to two groups share one sync', async (world) => {
  const cluster = new RaftCluster(world, 1, 2, { tickMs: 60_000 });
  await cluster.start();
  await world.until(() => cluster.members.every(({ ledger }) => ledger.isLeading), 200, 'both groups to lead');
  let syncs = 0;
  spy(cluster.nodes[0].machine.disk('log'), 'write', () => syncs++);
  await Promise.all(cluster.members.map((member) => writeMany(cluster, member, 20)));
  await world.run(1000);
  assert.equal(syncs, 1);
  // A larger crowd starts one sync early, and the rest share the next.
  await Promise.all(cluster.members.map((member) => writeMany(cluster, member, 64)));
  await world.run(1000);
  assert.equal(syncs, 3);
  assert.equal(cluster.members[0].group.readBarrier(), undefined);
});

story('a write costs each of three replicas one sync, and a commit index none', async (world) => {
  const { cluster, leader } = await started(world, 3);
  const syncs = [0, 0, 0];
  for (const { id, machine } of cluster.nodes) spy(machine.disk('log'), 'write', () => syncs[id - 1]++);
  await writeMany(cluster, leader, 1);
  await world.run(2000);
  assert.deepEqual(syncs, [1, 1, 1]);
  assert.ok(cluster.members.every(({ group }) => group.appliedIndex === leader.history.lastIndex));
});

story(
  'a killed leader is replaced sooner than the election timeout would allow',
  async (world) => {
    const { cluster, leader } = await started(world, 3);
    await writeMany(cluster, leader, 5);
    leader.node.crash();
    await cluster.expectRecovery(1500);
  },
  20,
);

story('a leader that stalls for most of a second keeps its place', async (world) => {
  const { cluster, leader } = await started(world, 3);
  spy(leader.ledger, 'stopLeading', () => world.fail(new Error('the leader was deposed')));
  for (let i = 0; i < 10; i++) {
    leader.node.machine.pause(800);
    await world.run(1100);
  }
  await writeMany(cluster, leader, 1);
});

story('reads and heartbeats go on while every disk is stuck in a sync', async (world) => {
  const { cluster, leader } = await started(world, 3);
  for (const { machine } of cluster.nodes) machine.disk('log').write = () => new Promise(() => {});
  void cluster.write(leader);
  await world.run(5000);
  for (const member of cluster.members) assert.ok(await world.settle(cluster.read(member), 20));
});

story('a leader that is cut off serves no read, and says that its proposal may yet commit', async (world) => {
  const { cluster, leader } = await started(world, 3);
  world.network.isolate(leader.node.machine.address);
  await Promise.all([
    assert.rejects(leader.group.propose(Buffer.from('stranded')), { proposed: true }),
    assert.rejects(leader.group.readBarrier()),
  ]);
  await assert.rejects(leader.group.propose(Buffer.from('refused')), { proposed: false });
  world.network.heal();
  await cluster.expectRecovery(5000);
});

story('leadership passes to the chosen node', async (world) => {
  const { cluster, leader, followers } = await started(world, 3);
  leader.group.transferLeadership(followers[1].node.id);
  assert.equal(await cluster.leader(300, leader), followers[1]);
});

story('a follower that was away briefly catches up from the tail of the log', async (world) => {
  const { cluster, leader, followers } = await started(world, 3, { ...SHORT_LOG, tailEntries: 50 });
  await writeMany(cluster, leader, 200);
  await world.run(1000);
  followers[0].node.crash();
  await writeMany(cluster, leader, 40);
  await world.run(5000);
  assert.equal(storedEntries(leader), 50);
  await cluster.start();
  await cluster.expectRecovery(5000);
  assert.equal(leader.history.snapshotsInstalled, 0);
});

story('one slow snapshot is enough, though writes and compaction go on', async (world) => {
  const { cluster, leader, followers } = await started(world, 3, SHORT_LOG);
  const { node } = followers[0];
  node.crash();
  await writeMany(cluster, leader, 100);
  await world.run(4000);
  await node.start();
  node.machine.maxSyncMs = 1000;
  for (const end = world.now + 5000; world.now < end; await world.run(40)) await writeMany(cluster, leader, 5);
  node.machine.maxSyncMs = 10;
  await cluster.expectRecovery(10_000);
  assert.equal(leader.history.snapshotsInstalled, 1);
  await world.run(1000);
  assert.ok(storedEntries(leader) <= SHORT_LOG.tailEntries);
});

story('a follower survives a crash after any write of a snapshot installation', async (world) => {
  const { cluster, leader, followers } = await started(world, 3, SHORT_LOG);
  const { node } = followers[0];
  for (const fatalWrite of [1, 2, 3]) {
    node.crash();
    await writeMany(cluster, leader, 100);
    await world.run(4000);
    await node.start();
    let writes = 0;
    for (const disk of [node.machine.disk('log'), node.machine.disk('state')]) {
      const write = disk.write.bind(disk);
      disk.write = (batch) => write(batch).then(() => void (++writes === fatalWrite && node.crash()));
    }
    await world.until(() => !node.machine.up, 5000, 'the crash');
    await node.start();
    await cluster.expectRecovery(10_000);
  }
});

story('a follower that stops answering is sent no more than a window', async (world) => {
  const { cluster, leader, followers } = await started(world, 3, { messageBytes: 2000, windowBytes: 10_000 });
  const { node } = followers[0];
  node.machine.pause(900);
  let bytes = 0;
  spy(leader.node.machine.rpc, 'send', (address, method, message) => {
    if (address !== node.machine.address || method !== raftMethods.append) return;
    for (const { command } of message.entries) bytes += command.length;
  });
  await writeMany(cluster, leader, 100, 1000);
  assert.ok(bytes >= 10_000 && bytes <= 12_000, `sent ${bytes}`);
  await cluster.expectRecovery(5000);
});

story('a node of another cluster gets no entries and gives no votes', async (world) => {
  const cluster = new RaftCluster(world, 2);
  cluster.nodes[1].clusterId = 'another';
  await cluster.start();
  await world.run(10_000);
  assert.ok(cluster.members.every(({ group }) => group.leaderId === 0 && group.appliedIndex === 0));
});

story('a failing disk stops the node once, and acknowledges nothing', async (world) => {
  const { cluster, leader } = await started(world, 3);
  const failures: string[] = [];
  leader.node.onFatal = (error) => failures.push(error.message);
  leader.node.machine.disk('log').isBroken = true;
  assert.equal(await cluster.write(leader), false);
  await cluster.leader(5000, leader);
  await leader.node.host.close();
  assert.deepEqual(failures, ['the disk has failed']);
});

story('a changed or missing entry keeps the group from opening', async (world) => {
  const { cluster, leader } = await started(world, 1);
  await writeMany(cluster, leader, 3);
  const { node } = leader;
  const key = new LogKeys(0).entry(3);
  const changed = Buffer.from(node.machine.disk('log').get(key));
  changed[changed.length - 1] ^= 1;
  for (const value of [changed, null]) {
    await node.machine.disk('log').write([[key, value]]);
    await assert.rejects(node.start(), /The Raft log of group 0 is damaged: entry 3/);
  }
});

story('founding a group again changes nothing, and closing the host ends its leadership', async (world) => {
  const { cluster, leader } = await started(world, 1);
  const { host } = leader.node;
  await writeMany(cluster, leader, 3);
  await Promise.all([0, 255, 255, 2 ** 32 - 1].map((groupId) => host.createGroup(groupId, [1])));
  assert.deepEqual(host.groupIds(), [0, 255, 2 ** 32 - 1]);
  await host.close();
  assert.equal(leader.ledger.isLeading, false);
  await leader.node.start();
  await cluster.expectRecovery(1000);
});
