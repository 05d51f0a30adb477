/** What an operator does to a healthy cluster, and what its clients see of that. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isLive } from '../../shared/cluster/partition-map.js';
import { hashKey, numberKey, spacePrefix } from '../../shared/codec/keys.js';
import { errors } from '../../shared/errors/index.js';
import { comeToRest, expectEven, memberOn } from './balance.js';
import { ACCOUNTS, Bank, options } from './bank.js';
import { SimulatedCluster } from './cluster.js';
import { seeds, simulate, type World } from './world.js';

const TABLE = { id: 258, version: 0, name: 'rows' };
const VALUES = JSON.stringify({ kind: 'values' });

function story(name: string, scenario: (cluster: SimulatedCluster, world: World) => Promise<unknown>): void {
  test(name, async () => {
    for (const seed of seeds(1)) {
      await simulate(seed, async (world) => {
        const cluster = new SimulatedCluster(world);
        await cluster.found();
        await scenario(cluster, world);
      });
    }
  });
}

const keyOf = (number: number) => spacePrefix(TABLE.id) + numberKey(number);
const rows = (first: number, count: number, text: string) =>
  Array.from({ length: count }, (_, i) => ({
    key: keyOf(first + i),
    hash: hashKey(keyOf(first + i)),
    value: Buffer.from(text),
    insert: false,
  }));

/** A session whose calls run in the first coordinator's process. */
function sessionOn({ coordinators: [coordinator] }: SimulatedCluster) {
  const session = coordinator.connection.openSession();
  const serve = (work) => coordinator.serve(() => work(session));
  const run = (body, changes = {}) => serve(() => session.run({ ...options(), ...changes }, body));
  return { serve, run, write: (mutations, changes?) => run((each) => each.write(TABLE, mutations), changes) };
}

/** How many of the first `count` rows hold each text. */
async function tally(transaction, count: number, beforeEach = async () => {}) {
  const totals = {};
  for (const partition of transaction.partitions) {
    await beforeEach();
    const keys = Array.from({ length: count }, (_, number) => keyOf(number));
    for (let resume = ''; ; ) {
      const request = { fragment: VALUES, parameters: [], keys, ranges: [], limit: 0, resume };
      const page = await transaction.read(partition, TABLE, request);
      for (const [value] of page.rows) totals[value] = (totals[value] ?? 0) + 1;
      resume = page.next;
      if (!resume) break;
    }
  }
  return totals;
}

async function grow(cluster: SimulatedCluster): Promise<void> {
  cluster.addNode('node-4');
  const hasGrown = () =>
    cluster.topology.placements
      .filter(isLive)
      .every(({ ancestors, wanted }) => ancestors.length > 0 && wanted.length === 0) &&
    cluster.replicasOn(cluster.nodes[3]).length >= 4;
  await cluster.world.until(hasGrown, 60_000, 'every partition to split, and some to move');
}

/** Runs `work` under reads, and transfers that never deadlock. None may fail, and none may take a second. */
async function unnoticed(cluster: SimulatedCluster, work: () => Promise<unknown>): Promise<void> {
  const { world } = cluster;
  const bank = new Bank(cluster);
  let isOver = false;
  const client = async (style) => {
    while (!isOver) {
      const from = world.integer(0, ACCOUNTS - 2);
      const startedAt = world.now;
      const { fate, number } = await bank.transfer(
        world.pick(cluster.coordinators),
        style,
        from,
        world.integer(from, ACCOUNTS - 1),
      );
      assert.equal(fate, 'committed', `${style} transfer ${number}`);
      assert.ok(world.now - startedAt < 1000, `${style} transfer ${number} took ${world.now - startedAt} ms`);
      await world.run(world.random() * 150);
    }
  };
  const reader = async (coordinator) => {
    while (!isOver) {
      const startedAt = world.now;
      assert.ok(await bank.audit(coordinator), 'a read failed');
      assert.ok(world.now - startedAt < 1000, `a read took ${world.now - startedAt} ms`);
      await world.run(world.random() * 40);
    }
  };
  const clients = Promise.all([
    ...['autocommit', 'explicit', 'savepoint', 'xa'].map(client),
    ...cluster.coordinators.map(reader),
  ]);
  clients.catch(world.fail);
  await work();
  isOver = true;
  await clients;
  await bank.expectSettled();
}

story('growing to five nodes and shrinking back goes unnoticed', (cluster) =>
  unnoticed(cluster, async () => {
    for (const address of ['node-4', 'node-5']) cluster.addNode(address);
    await comeToRest(cluster);
    expectEven(cluster);
    for (const node of cluster.nodes.slice(0, 2)) {
      await cluster.decommission(node.address);
      await cluster.world.until(() => cluster.replicasOn(node).length === 0, 5000, 'its replicas to be erased');
      cluster.dropNode(node);
    }
    await comeToRest(cluster);
    expectEven(cluster);
  }),
);

story('restarting each node in turn goes unnoticed', (cluster) =>
  unnoticed(cluster, async () => {
    for (const node of [...cluster.nodes, ...cluster.nodes]) {
      await cluster.restart(node, 1500);
      await cluster.ready();
    }
  }),
);

for (const [event, happen] of Object.entries({
  'splits and moves': grow,
  'a restart of every node': async (cluster) => {
    for (const node of cluster.nodes) await cluster.restart(node, 100).then(() => cluster.ready());
  },
})) {
  story(`an open transaction keeps its writes, savepoints and locks through ${event}`, async (cluster) => {
    const [own, other] = [sessionOn(cluster), sessionOn(cluster)];
    await other.write(rows(0, 60, 'old'));
    await own.serve((session) => session.begin(options(), true));
    await own.write(rows(0, 20, 'kept'));
    await own.serve(async (session) => session.savepoint('mark'));
    await own.write(rows(10, 20, 'undone'));
    await own.run((transaction) => transaction.lock(TABLE, rows(30, 10, '')));
    await other.write(rows(50, 10, 'later'));

    await happen(cluster);
    for (const row of rows(0, 40, 'intruder')) {
      await assert.rejects(other.write([row], { lockWaitMs: 0 }), errors.lockWaitTimeout.is);
    }
    assert.deepEqual(await own.run((each) => tally(each, 60)), { kept: 10, undone: 20, old: 30 });
    await own.serve((session) => session.rollbackTo('mark'));
    await own.serve((session) => session.commit());
    assert.deepEqual(await other.run((each) => tally(each, 60)), { kept: 20, old: 30, later: 10 });
  });
}

story('a scan that began before its partitions split reads its snapshot to the end', async (cluster, world) => {
  const [reader, writer] = [sessionOn(cluster), sessionOn(cluster)];
  await writer.write(rows(0, 60, 'old'));
  let growing: Promise<unknown> | undefined;
  const meanwhile = async () => {
    growing ??= grow(cluster)
      .then(() => writer.write(rows(0, 60, 'new')))
      .then(() => world.run(5000));
    await growing;
  };
  assert.deepEqual(await reader.run((each) => tally(each, 60, meanwhile), { canRetry: () => false }), { old: 60 });
  await comeToRest(cluster);
  assert.deepEqual(await reader.run((each) => tally(each, 60)), { new: 60 });
});

story('a statement that cannot run again sends its later writes to the heirs', async (cluster) => {
  const session = sessionOn(cluster);
  const load = async (transaction) => {
    await transaction.write(TABLE, rows(0, 30, 'first'));
    await grow(cluster);
    await transaction.write(TABLE, rows(30, 30, 'second'));
  };
  await session.run(load, { canRetry: () => false });
  assert.deepEqual(await session.run((each) => tally(each, 60)), { first: 30, second: 30 });
});

for (const [count, text] of [
  [60, 'small'],
  [900, 'spilled'.padEnd(32 * 1024)],
] as const) {
  story(`a prepared branch of ${count} rows survives splits and moves, with its locks`, async (cluster) => {
    const [branch, other] = [sessionOn(cluster), sessionOn(cluster)];
    const xid = { format: 1, gtrid: Buffer.from('branch'), bqual: Buffer.alloc(0) };
    await branch.serve((session) => session.beginBranch(options(), xid));
    await branch.write(rows(0, count, text));
    await branch.serve((session) => session.prepareBranch(options()));
    await branch.serve((session) => session.rollback());

    await grow(cluster);
    await comeToRest(cluster);
    assert.deepEqual(await other.run((each) => tally(each, count)), {});
    for (const row of rows(0, 20, 'intruder')) {
      await assert.rejects(other.write([row], { lockWaitMs: 0 }), errors.lockWaitTimeout.is);
    }
    assert.ok(await other.serve((session) => session.finishBranch(xid, true)));
    assert.deepEqual(Object.values(await other.run((each) => tally(each, count))), [count]);
  });
}

story(
  'after a full stop, nodes return in any order, on new addresses, one with an empty disk',
  async (cluster, world) => {
    for (const address of ['node-4', 'node-5']) cluster.addNode(address);
    await sessionOn(cluster).write(rows(0, 60, 'kept'));
    await comeToRest(cluster);
    const former = cluster.nodes.toSorted(() => world.random() - 0.5);
    for (const node of former) cluster.dropNode(node);
    const addresses = former.map((_, i) => `moved-${i}`);
    cluster.seeds = addresses.slice(0, 3);
    for (const { machine } of cluster.coordinators) cluster.bounce(machine, 10);
    const emptied = world.integer(0, 4);
    for (const [i, address] of [...addresses.entries()].reverse()) {
      if (i !== emptied) world.machine(address).takeDisksOf(former[i]);
      cluster.addNode(address);
      await world.run(world.random() * 3000);
    }
    await cluster.ready();
    assert.deepEqual(await sessionOn(cluster).run((each) => tally(each, 60)), { kept: 60 });
    await comeToRest(cluster);
    expectEven(cluster);
    assert.equal(memberOn(cluster, { address: addresses[emptied] }).id, 6, 'the empty node is a new member');
  },
);

story('a node that stays dead is replaced, and starts afresh if it comes back', async (cluster, world) => {
  await sessionOn(cluster).write(rows(0, 60, 'kept'));
  await grow(cluster);
  await comeToRest(cluster);
  const [dead] = cluster.nodes;
  cluster.dropNode(dead);
  await world.run(55_000);
  assert.ok(cluster.topology.placements.every(({ wanted }) => wanted.length === 0));
  assert.ok(memberOn(cluster, dead), 'it may only be restarting');
  await comeToRest(cluster);
  assert.equal(memberOn(cluster, dead), undefined);

  dead.restart();
  cluster.addNode(dead.address);
  await comeToRest(cluster);
  expectEven(cluster);
  assert.deepEqual(await sessionOn(cluster).run((each) => tally(each, 60)), { kept: 60 });
});

story('replicas spread over zones', async (cluster) => {
  for (const node of [...cluster.nodes]) {
    cluster.dropNode(node);
    node.restart();
    cluster.addNode(node.address, 'east');
  }
  cluster.addNode('node-4', 'west');
  cluster.addNode('node-5', 'north');
  await cluster.ready();
  await comeToRest(cluster);
  const { members, placements } = cluster.topology;
  for (const { replicas } of placements) {
    assert.deepEqual(replicas.map((id) => members[id - 1].zone).sort(), ['east', 'north', 'west']);
  }
});

story('decommissioning is refused while too few nodes would be left', async (cluster, world) => {
  await assert.rejects(cluster.decommission('node-1'), /needs 3 nodes.*only 2 would be up/);
  await assert.rejects(cluster.decommission('node-9'), /no such data node/);
  await grow(cluster);
  cluster.bounce(cluster.nodes[1], 20_000);
  await world.run(6000);
  await assert.rejects(cluster.decommission('node-1'), /only 2 would be up/);
  assert.equal(await cluster.decommission('node-2'), 2, 'one that is down can go');
});

story('idle partitions send few messages, and still notice a dead leader', async (cluster, world) => {
  await grow(cluster);
  await comeToRest(cluster);
  let messages = 0;
  const carry = world.network.carry.bind(world.network);
  world.network.carry = (...args) => {
    messages++;
    carry(...args);
  };
  const perSecond = async () => {
    await world.run(5000);
    messages = 0;
    await world.run(10_000);
    return messages / 10;
  };
  const withSix = await perSecond();
  cluster.balancing.splitBytes = 1;
  for (const node of cluster.nodes) await cluster.restart(node, 100).then(() => cluster.ready());
  await sessionOn(cluster).write(rows(0, 24, 'x'));
  await comeToRest(cluster);
  const added = cluster.topology.placements.length - 7;
  assert.ok(added >= 20);
  // An active group sends forty a second.
  assert.ok((await perSecond()) - withSix < 3 * added);

  const crashedAt = world.now;
  world.network.isolate('node-1');
  await sessionOn(cluster).write(rows(0, 24, 'y'));
  assert.ok(world.now - crashedAt < 8000, 'a dozing group alone would take 20 s');
});

story('a node that belongs to another cluster than its seeds stops, and is not admitted', async (cluster, world) => {
  const strangers = ['stranger-1', 'stranger-2', 'stranger-3'];
  const other = new SimulatedCluster(world, {}, {}, strangers);
  await other.found();
  for (const machine of other.machines) other.crash(machine);
  const [stranger] = other.nodes;
  let failure: Error | undefined;
  other.onFatal = (error) => {
    failure = error;
  };
  other.seeds = cluster.seeds;
  stranger.restart();
  other.addNode(stranger.address);
  await world.until(() => failure !== undefined, 10_000, 'the node to give up');
  assert.match(failure.message, /belongs to another cluster/);
  assert.equal(cluster.topology.members.length, 3);
});

story('a node whose log disk hangs stops, and the others go on', async (cluster, world) => {
  const [node] = cluster.nodes;
  let failure: Error | undefined;
  cluster.onFatal = (error) => {
    failure = error;
    cluster.crash(node);
  };
  node.disk('log').write = () => new Promise(() => {});
  const session = sessionOn(cluster);
  session.write(rows(0, 30, 'stuck')).catch(() => {});
  await world.until(() => failure !== undefined, 35_000, 'the node to give up');
  assert.match(failure.message, /disk has not finished a write/);
  await world.run(5000);
  await session.write(rows(0, 30, 'after'));
});
