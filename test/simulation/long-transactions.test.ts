/** Long snapshots, and large or slow transactions: what the replicas keep on disk, and what readers see. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { SessionTransactions, Transaction } from '../../coordinator/transaction/index.js';
import { hashKey, numberKey, SPACE_BYTES, spacePrefix } from '../../shared/codec/keys.js';
import { limits } from '../../shared/limits.js';
import { options } from './bank.js';
import { type Coordinator, SimulatedCluster } from './cluster.js';
import { seeds, simulate, type World } from './world.js';

const TABLE = { id: 256, version: 0, name: 'steady' };
const KEYS = 12;
const REPLICAS = 3;
/** More than a leader keeps of one transaction in memory. */
const WIDE_BYTES = 8_500_000;
/** Long enough for the horizon to pass, and for a sweep to reach the disk. */
const SETTLE_MS = 10_000;
/** Old versions, commit records, decisions, prepares, and staged intents with their index. */
const PASSING_LETTERS = [...'hodpswe'];

const place = (number: number) => ({ key: spacePrefix(TABLE.id) + numberKey(number), hash: hashKey(String(number)) });
const keysFrom = (first: number) => Array.from({ length: KEYS }, (_, i) => first + i);

/** Sets the keys from `round` on to `round`, on all partitions, and deletes the one before them. */
function advance(round: number) {
  const value = Buffer.from(String(round));
  const writes = [round - 1, ...keysFrom(round)].map((n) => ({ ...place(n), value: n < round ? null : value }));
  return (transaction: Transaction) => transaction.write(TABLE, writes);
}

class Fixture {
  readonly cluster: SimulatedCluster;

  constructor(readonly world: World) {
    this.cluster = new SimulatedCluster(world);
  }

  /** The records of the given kinds, on all disks. */
  stored(...letters: string[]): number {
    let count = 0;
    for (const node of this.cluster.nodes) {
      node.disk('state').scan(spacePrefix(1), spacePrefix(1000), false, (key) => {
        if (letters.includes(key[SPACE_BYTES])) count++;
        return true;
      });
    }
    return count;
  }

  step(round: number): Promise<unknown> {
    return this.cluster.coordinators[0].serve((connection) => connection.openSession().run(options(), advance(round)));
  }

  async steps(first: number, count: number): Promise<void> {
    for (let round = first; round < first + count; round++) {
      await this.step(round);
      await this.world.run(250);
    }
  }

  async expectOnlyLiveRows(): Promise<void> {
    await this.world.run(SETTLE_MS);
    const left = PASSING_LETTERS.filter((letter) => this.stored(letter) > 0);
    assert.deepEqual(left, []);
    assert.equal(this.stored('l'), REPLICAS * KEYS, 'deletions are erased');
  }
}

/** A transaction whose snapshot stays open. */
async function openSnapshot(coordinator: Coordinator) {
  const session: SessionTransactions = await coordinator.serve(async (connection) => connection.openSession());
  await coordinator.serve(() => session.begin(options(), true));
  const readAll = (first: number) => async (transaction: Transaction) => {
    const pages = keysFrom(first).map((number) => {
      const { key, hash } = place(number);
      const page = { fragment: '{"kind":"values"}', parameters: [], keys: [key], ranges: [], limit: 0, resume: '' };
      return transaction.read(transaction.partitionOf(hash), TABLE, page);
    });
    return (await Promise.all(pages)).map(({ rows }) => Number(rows[0]?.[0]));
  };
  return {
    read: (first: number) => coordinator.serve(() => session.run(options(), readAll(first))),
    close: () => coordinator.serve(() => session.commit()),
  };
}

function scenario(name: string, body: (fixture: Fixture) => Promise<void>): void {
  test(name, async () => {
    for (const seed of seeds(1)) {
      await simulate(seed, async (world) => {
        const fixture = new Fixture(world);
        await fixture.cluster.found();
        await body(fixture);
      });
    }
  });
}

scenario('under steady updates and deletes, what is stored levels off', async (fixture) => {
  const counts: number[] = [];
  for (let first = 1; first < 120; first += 40) {
    await fixture.steps(first, 40);
    counts.push(fixture.stored('l', ...PASSING_LETTERS));
  }
  // Forty rounds take ten seconds. Without collection, the last count would be over three times this.
  assert.ok(Math.max(...counts) < 40 * KEYS * REPLICAS, `stored ${counts}`);
  await fixture.expectOnlyLiveRows();
});

scenario('a long snapshot holds its versions, also through restarts, and only until it ends', async (fixture) => {
  const { cluster, world } = fixture;
  await fixture.steps(1, 5);
  const snapshot = await openSnapshot(cluster.coordinators[1]);
  await fixture.steps(6, 20);
  for (const node of cluster.nodes) {
    cluster.bounce(node, 3000);
    await world.run(20_000);
  }
  assert.equal(fixture.stored('h'), 20 * KEYS * REPLICAS, 'exactly the versions that died after the snapshot');
  assert.deepEqual(await snapshot.read(5), new Array(KEYS).fill(5));
  await snapshot.close();
  await fixture.expectOnlyLiveRows();
});

scenario('the snapshot of a dead coordinator stops counting', async (fixture) => {
  const { cluster, world } = fixture;
  await fixture.step(1);
  await openSnapshot(cluster.coordinators[1]);
  await fixture.steps(2, 5);
  cluster.coordinators[1].crash();
  await world.run(30_000);
  await fixture.expectOnlyLiveRows();
});

scenario(
  'a spilled branch survives the death of all nodes only if prepared, and leaves nothing staged',
  async (fixture) => {
    const { cluster, world } = fixture;
    await fixture.step(1);
    const reader = cluster.coordinators[1];
    const fates = [];
    for (const prepares of [false, true]) {
      const writer = cluster.coordinators[0];
      const session = await writer.serve(async (connection) => connection.openSession());
      const xid = { format: 1, gtrid: Buffer.from(String(prepares)), bqual: Buffer.alloc(0) };
      await writer.serve(() => session.beginBranch(options(), xid));
      const wide = { ...place(2), value: Buffer.from('2'.padEnd(WIDE_BYTES)) };
      await writer.serve(() => session.run(options(), advance(2)));
      await writer.serve(() => session.run(options(), (transaction) => transaction.write(TABLE, [wide])));
      if (prepares) await writer.serve(() => session.prepareBranch(options()));
      await world.run(2000);
      assert.ok(fixture.stored('w') > 0, 'it has spilled');
      for (const node of cluster.nodes) cluster.bounce(node, 100);
      await cluster.ready();
      const finish = () => (prepares ? session.finishBranch(xid, true) : session.commit());
      fates.push(await writer.serve(finish).catch(({ code }) => code));
      const round = prepares ? 2 : 1;
      const snapshot = await openSnapshot(reader);
      assert.deepEqual(await snapshot.read(round), new Array(KEYS).fill(round));
      await snapshot.close();
      await fixture.expectOnlyLiveRows();
    }
    assert.deepEqual(fates, [1213, true]);
  },
);

scenario('readers wait for a commit that takes longer than a search for a leader may', async (fixture) => {
  const { cluster, world } = fixture;
  await fixture.step(1);
  for (const node of cluster.nodes) {
    const disk = node.disk('log');
    const write = disk.write.bind(disk);
    disk.write = (batch) => world.run(1.5 * limits.unavailableMs).then(() => write(batch));
  }
  let isCommitted = false;
  const committing = fixture.step(2).finally(() => {
    isCommitted = true;
  });
  while (!isCommitted) {
    const snapshot = await openSnapshot(cluster.coordinators[1]);
    const seen = (await snapshot.read(2)).slice(0, -1);
    assert.equal(new Set(seen).size, 1, `read ${seen}`);
    await snapshot.close();
    await world.run(1000);
  }
  await committing;
});
