import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Metric } from '../../proto/partition.js';
import { numberKey } from '../../shared/codec/keys.js';
import { vectorBytes } from '../support/vectors.js';
import { clustered, seeded } from './data.js';
import { assertComplete, assertRecall, TABLE, tableFor, until } from './harness.js';

test('a small table has no graph and nothing pending, until it grows', async (context) => {
  const next = clustered(12, seeded(1));
  const table = tableFor(context);
  assert.equal(table.replica.pendingRows, 0);
  table.fill(0, 200, next);
  await table.settled();
  assert.equal(table.open(next()), undefined);
  table.fill(200, 500, next);
  assert.equal(table.replica.pendingRows, 500);
  await table.settled();
  assertComplete(table, next());
  assert.equal(table.open(vectorBytes([1, 2])), undefined);
  assert.equal(table.open(vectorBytes(Array(12).fill(NaN))), undefined);
});

for (const seed of [1, 2, 3]) {
  test(`each snapshot sees exactly its rows through random changes and rebuilds (seed ${seed})`, async (context) => {
    const random = seeded(seed);
    const next = clustered(12, random);
    const common = next();
    const odd = [null, common, vectorBytes([1]), vectorBytes(Array(12).fill(0))];
    const table = tableFor(context, { metric: Metric.COSINE }, { segmentNodes: 700 });
    table.fill(0, 1000, next);
    await table.settled();
    const snapshots = [table.ts];
    for (let round = 0; round < 40 || table.builds < 3; round++) {
      for (let change = 0; change < 100; change++) {
        const id = Math.floor(random() * 1200);
        const kind = random();
        if (kind < 0.15) table.delete(id);
        else table.put(id, kind < 0.3 ? odd[change % odd.length] : next());
      }
      snapshots.push(table.ts);
      if (snapshots.length > 3) snapshots.shift();
      table.replica.collect(snapshots[0]);
      await nextTurn();
      for (const ts of snapshots) assertComplete(table, common, ts);
    }
  });
}

test('repeated changes, and updates that keep the vector, add no nodes', async (context) => {
  const next = clustered(12, seeded(2));
  const vectors = Array.from({ length: 3000 }, next);
  const table = tableFor(context);
  for (const [id, vector] of vectors.entries()) table.put(id, vector);
  await table.settled();
  table.delete(5);
  for (const [key, [first]] of table.storage.rows.entries()) table.replica.changed(TABLE, key, first.bornTs, first.row);
  for (const [id, vector] of vectors.entries()) {
    if (id !== 5) table.put(id, vector);
    assert.equal(table.replica.pendingRows, 0);
  }
  assertComplete(table, next());
});

test('cursors that take turns, while rows change, give what each would give alone', async (context) => {
  const next = clustered(12, seeded(3));
  const table = tableFor(context);
  table.fill(0, 6000, next);
  await table.settled();
  const queries = [next(), next()];
  const alone = queries.map((query) => table.drain(query));
  const cursors = queries.map((query) => table.open(query));
  const given = [[], []];
  for (let step = 0; cursors.some((cursor, index) => step === 0 || cursor.paused || given[index].at(-1)); step++) {
    table.delete(step);
    for (const [index, cursor] of cursors.entries()) given[index].push(cursor.next(Infinity));
  }
  assert.deepEqual(
    given.map((keys) => keys.filter((key) => key !== undefined)),
    alone,
  );
});

test('a heavy search pauses, and a cut-off ends one early', async (context) => {
  const next = clustered(12, seeded(4));
  const table = tableFor(context);
  table.fill(0, 9000, next);
  await table.settled();
  const heavy = table.open(next(), { efSearch: 10_000 });
  assert.equal(heavy.next(Infinity), undefined);
  assert.ok(heavy.paused);
  const cut = table.open(next(), { k: 1e9 });
  assert.equal(cut.next(0.001), undefined);
  assert.ok(!cut.paused);
});

test('on a BLOB column the commonest length is indexed, and other rows come first', async (context) => {
  const next = clustered(12, seeded(5));
  const table = tableFor(context, { dimensions: 0 });
  const strays = [vectorBytes([1, 2]), Buffer.from('abc'), vectorBytes(Array(12).fill(1e30))];
  for (const [id, vector] of strays.entries()) table.put(id, vector);
  table.fill(3, 600, next);
  await table.settled();
  assert.deepEqual(table.drain(next()).slice(0, 3), [0, 1, 2].map(numberKey));
});

test('writers wait while the tail is full', async (context) => {
  const next = clustered(64, seeded(6));
  const table = tableFor(context, { m: 40 });
  table.fill(0, 300, next);
  await table.settled();
  assert.equal(table.replica.backPressure(TABLE), undefined);
  let id = 300;
  while (!table.replica.backPressure(TABLE)) table.put(id++, next());
  await table.replica.backPressure(TABLE);
  assert.ok(table.replica.pendingRows < 2048);
  assertComplete(table, next());
});

test('a graph whose rows are all deleted is let go', async (context) => {
  const next = clustered(12, seeded(7));
  const table = tableFor(context, {}, { settleMs: 5 });
  table.fill(0, 600, next);
  await until(() => table.checkpointBytes() > 0);
  for (let id = 0; id < 600; id++) table.delete(id);
  table.replica.collect(table.ts);
  await until(() => table.checkpointBytes() === 0);
});

test('after replacing every row five times, recall holds and the graph has not grown', async (context) => {
  const next = clustered(24, seeded(8));
  const table = tableFor(context, {}, { settleMs: 5 });
  table.fill(0, 1500, next);
  await table.settled();
  await until(() => table.checkpointBytes() > 0);
  const freshBytes = table.checkpointBytes();
  for (let round = 0; round < 5; round++) {
    table.fill(0, 1500, next);
    await table.settled();
    assertRecall(table, next, 0.99);
    table.replica.collect(table.ts);
    await until(() => table.timesLogged('a vector graph is serving') === round + 2);
    await table.settled();
  }
  await table.service.close();
  assert.ok(table.checkpointBytes() < 1.01 * freshBytes);
});
