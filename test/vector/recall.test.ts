import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Metric } from '../../proto/partition.js';
import { numberAt } from '../../shared/codec/keys.js';
import { vectorBytes } from '../support/vectors.js';
import { clustered, gaussian, type Random, seeded } from './data.js';
import { assertComplete, assertRecall, tableFor, until } from './harness.js';

const ROWS = 3000;

const distortions: Record<string, (point: number[], random: Random) => number[]> = {
  'plain clusters': (point) => point,
  'a common offset': (point) => point.map((value) => value + 100),
  'outlier dimensions': (point) => point.map((value, index) => (index % 20 === 3 ? 300 * value + 2000 : value)),
  'very unequal lengths': (point, random) => {
    const scale = 10 ** (6 * random() - 3);
    return point.map((value) => value * scale);
  },
};

for (const [name, distort] of Object.entries(distortions)) {
  for (const [metricName, metric] of Object.entries(Metric)) {
    test(`${name}, ${metricName.toLowerCase()}: recall holds, and few rows need measuring`, async (context) => {
      const random = seeded(1);
      const next = clustered(50, random, (point) => distort(point, random));
      const table = tableFor(context, { metric });
      table.fill(0, ROWS, next);
      await table.settled();
      assertRecall(table, next, 0.98);
      assert.ok(table.pulled / 30 < 20, `${table.pulled / 30} rows measured for each search`);
    });
  }

  test(`${name}: a Euclidean index answers by cosine, before and after any second graph is built`, async (context) => {
    const random = seeded(1);
    const next = clustered(50, random, (point) => distort(point, random));
    const table = tableFor(context);
    table.fill(0, ROWS, next);
    await table.settled();
    for (let round = 0; round < 2; round++) {
      assertRecall(table, next, 0.98, { metric: Metric.COSINE });
      await table.settled();
    }
    assert.ok(table.pulled / 60 < 20, `${table.pulled / 60} rows measured for each search`);
    assert.equal(table.builds, name === 'a common offset' ? 1 : 2);
  });
}

test('vectors of length 1 are searched by dot product without scoring them all', async (context) => {
  const next = clustered(50, seeded(9), (point) => point.map((value) => value / Math.hypot(...point)));
  const table = tableFor(context, { metric: Metric.DOT });
  table.fill(0, 6000, next);
  await table.settled();
  assertRecall(table, next, 0.98);
  // A scan of so many rows would take several steps.
  assert.notEqual(table.open(next()).next(Infinity), undefined);
});

test('by cosine, a zero vector in a Euclidean index is at distance 0', async (context) => {
  const next = clustered(12, seeded(8));
  const table = tableFor(context);
  table.fill(0, 600, next);
  table.put(600, vectorBytes(Array(12).fill(0)));
  for (let round = 0; round < 2; round++) {
    await table.settled();
    assert.deepEqual(table.search(next(), { metric: Metric.COSINE, k: 1 }), [0]);
  }
});

for (const [dimensions, m, rows] of [
  [1, 6, ROWS],
  [2, 3, ROWS],
  [17, 3, ROWS],
  [17, 200, 1000],
  [1536, 16, 700],
]) {
  test(`${dimensions} dimensions with M = ${m}`, async (context) => {
    const next = clustered(dimensions, seeded(2));
    const table = tableFor(context, { dimensions, m });
    table.fill(0, rows, next);
    await table.settled();
    assertRecall(table, next, 0.98);
  });
}

test('the longest vectors, with every code at its limit, do not overflow the kernel', async (context) => {
  const random = seeded(3);
  const signs = () => Float32Array.from({ length: 16_383 }, () => (random() < 0.5 ? -1 : 1));
  const vectors = Array.from({ length: 260 }, () => Buffer.from(signs().buffer));
  const table = tableFor(context, { dimensions: 16_383 });
  for (const [id, vector] of vectors.entries()) table.put(id, vector);
  await table.settled();
  assert.deepEqual(table.search(vectors[259], { k: 3 }), table.bruteForce(vectors[259], { k: 3 }));
  assert.ok(table.pulled < 10);
});

test('raising ef_search raises recall on data with no structure', async (context) => {
  const random = seeded(4);
  const next = () => vectorBytes(Array.from({ length: 40 }, () => gaussian(random)));
  const table = tableFor(context);
  table.fill(0, 5000, next);
  await table.settled();
  const queries = Array.from({ length: 20 }, next);
  const [low, high, highest] = [1, 80, 10_000].map((efSearch) => table.recall(queries, { efSearch }));
  assert.ok(low < 0.9 && high > 0.97 && highest === 1, `recalls are ${[low, high, highest]}`);
});

test('rows that drift away from the first are still found, and then get new axes', async (context) => {
  let offset = 0;
  const next = clustered(50, seeded(5), (point) => point.map((value, index) => value + offset * Math.sin(index)));
  const table = tableFor(context);
  table.fill(0, 500, next);
  await table.settled();
  offset = 1000;
  table.fill(500, 2000, next);
  assertRecall(table, next, 0.98);
  const pulledWithOldAxes = table.pulled;
  await until(() => {
    table.pulled = 0;
    table.search(next());
    return table.pulled < 15;
  });
  assert.ok(pulledWithOldAxes / 30 > 100);
  assertRecall(table, next, 0.98);
});

test('identical vectors are all found, and so are their neighbours', async (context) => {
  const next = clustered(30, seeded(6));
  const common = next();
  const table = tableFor(context);
  for (let id = 0; id < 6000; id++) table.put(id, id % 20 === 0 ? common : next());
  await table.settled();
  table.delete(0);
  assert.deepEqual(table.search(common, { k: 310 }), table.bruteForce(common, { k: 310 }));
  assertRecall(table, next, 0.98);
  assertComplete(table, common);
});

test('a table of nothing but one vector', async (context) => {
  const table = tableFor(context);
  table.fill(0, 1000, () => vectorBytes([0, 0, 0]));
  await table.settled();
  assertComplete(table, vectorBytes([1, 2, 3]));
});

test('a filter and a long LIMIT pull the walk as far as they need', async (context) => {
  const next = clustered(30, seeded(7));
  const table = tableFor(context);
  table.fill(0, 6000, next);
  await table.settled();
  for (const every of [10, 500]) assertRecall(table, next, 0.98, { filter: (key) => numberAt(key, 0) % every === 0 });
  assertRecall(table, next, 0.98, { k: 300 });
});
