import assert from 'node:assert/strict';
import { after, before, describe, it, test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { KeyListing } from '../../datanode/vector/api.js';
import { type Key, numberKey } from '../../shared/codec/keys.js';
import type { Value } from '../../shared/values/types.js';
import { vectorBytes } from '../support/vectors.js';
import { clustered, gaussian, seeded } from './data.js';
import { assertRecall, IndexedTable, tableFor, until } from './harness.js';

const below = (bound: number) => (tag: Value) => (tag as number) < bound;

function listingOf(all: readonly Key[]): KeyListing {
  const keys: Key[] = [];
  return { keys, extend: (count) => keys.push(...all.slice(keys.length, keys.length + count)) === all.length };
}

describe('a filtered search of clusters that lie far apart', () => {
  const ROWS = 20_000;
  const CLUSTERS = 100;
  const random = seeded(1);
  const centres = Array.from({ length: CLUSTERS }, () => Array.from({ length: 32 }, () => gaussian(random)));
  const near = (cluster: number) => vectorBytes(centres[cluster].map((value) => value + 0.25 * gaussian(random)));
  const anywhere = () => near(Math.floor(random() * CLUSTERS));
  const table = new IndexedTable({});

  // Tags go from 0 to 999, ten to a cluster, so low tags lie together and even last digits lie everywhere.
  before(() => {
    for (let id = 0; id < ROWS; id++) table.put(id, near(Math.floor((id % 1000) / 10)), id % 1000);
    return table.settled();
  });
  after(() => table.dispose());

  const recallOver = (queries: Buffer[], tag: (tag: Value) => boolean) => table.recall(queries, { tag });

  for (const thousandths of [1, 10, 100, 500, 990]) {
    it(`finds the nearest of ${thousandths / 10}% of the rows, scattered or together`, () => {
      const queries = Array.from({ length: 6 }, anywhere);
      const scattered = (tag: Value) => ((tag as number) * 377) % 1000 < thousandths;
      for (const tag of [scattered, below(thousandths)]) assert.ok(recallOver(queries, tag) >= 0.98);
    });
  }

  it("finds them when the filter leaves out only the query's own cluster", () => {
    for (let cluster = 0; cluster < 10; cluster++) {
      assert.equal(
        recallOver([near(cluster)], (tag) => Math.floor((tag as number) / 10) !== cluster),
        1,
      );
    }
  });

  it('reads no rows for any filter, once it has met their attribute', () => {
    table.search(anywhere(), { tag: below(0) });
    table.storage.reads = 0;
    for (const bound of [3, 200, 900]) table.search(anywhere(), { tag: below(bound) });
    assert.equal(table.storage.reads, 0);
  });

  it('gives each row once when a walk gives way to a scan', () => {
    assert.deepEqual(table.drain(near(3), { tag: below(900) }).sort(), table.keysAt(table.ts, below(900)));
  });
});

describe('a listing from an ordered index', () => {
  const ROWS = 6000;
  const next = clustered(12, seeded(2));
  const keysBelow = (bound: number) => Array.from({ length: bound }, (_, id) => numberKey(id));
  const loaded = async (context: Parameters<typeof tableFor>[0]) => {
    const table = tableFor(context);
    table.fill(0, ROWS, next);
    await table.settled();
    table.storage.reads = 0;
    return table;
  };

  it('spares the search reading the table, until that has been done in the background', async (context) => {
    const table = await loaded(context);
    const query = next();
    const found = table.search(query, { tag: below(40), listing: listingOf(keysBelow(40)) });
    assert.deepEqual(found, table.bruteForce(query, { tag: below(40) }));
    assert.ok(table.storage.reads < ROWS / 10, `read ${table.storage.reads} rows`);
    await until(() => table.storage.reads >= ROWS);
  });

  it('is left unread when most rows match', async (context) => {
    const table = await loaded(context);
    const listing = listingOf(keysBelow(5000));
    table.search(next(), { tag: below(5000), listing });
    assert.equal(listing.keys.length, 0);
  });

  it('is dropped when it proves far longer than the matches', async (context) => {
    const table = await loaded(context);
    table.search(next(), { tag: below(0) });
    const listing = listingOf(keysBelow(ROWS));
    const query = next();
    assert.deepEqual(table.search(query, { tag: below(5), listing }), table.bruteForce(query, { tag: below(5) }));
    assert.ok(listing.keys.length > 0 && listing.keys.length < ROWS / 10, `listed ${listing.keys.length} keys`);
  });
});

for (const seed of [1, 2]) {
  test(`each snapshot filters by its own values, through changes and rebuilds (seed ${seed})`, async (context) => {
    const random = seeded(seed);
    const next = clustered(12, random);
    const table = tableFor(context, {}, { segmentNodes: 900 });
    const vectors = Array.from({ length: 1200 }, next);
    // A long tag is not kept beside the nodes. As a number it is NaN, and below nothing.
    const anyTag = () => (random() < 0.05 ? 'x'.repeat(2000) : Math.floor(random() * 100));
    for (const [id, vector] of vectors.entries()) table.put(id, vector, anyTag());
    await table.settled();
    const snapshots = [table.ts];
    for (let round = 0; round < 25 || table.builds < 2; round++) {
      for (let change = 0; change < 100; change++) {
        const id = Math.floor(random() * vectors.length);
        const kind = random();
        if (kind < 0.4) vectors[id] = kind < 0.05 ? null : next();
        if (kind > 0.9) table.delete(id);
        else table.put(id, vectors[id], anyTag());
      }
      if (snapshots.push(table.ts) > 3) snapshots.shift();
      table.replica.collect(snapshots[0]);
      await nextTurn();
      for (const ts of snapshots) {
        const tag = below([1, 30, 95][Math.floor(random() * 3)]);
        const matches = table.keysAt(ts, tag);
        const listing = random() < 0.5 ? listingOf(matches) : undefined;
        assert.deepEqual(table.drain(next(), { ts, tag, listing }).sort(), matches);
      }
    }
  });
}

test('a slow filter makes a search pause', async (context) => {
  const next = clustered(12, seeded(4));
  const table = tableFor(context);
  table.fill(0, 3000, next);
  await table.settled();
  let clockMs = performance.now();
  context.mock.method(performance, 'now', () => clockMs);
  for (const every of [2, 1000]) {
    const slowly = (tag: Value) => ++clockMs > 0 && (tag as number) % every === 0;
    const openedAtMs = clockMs;
    const cursor = table.open(next(), { tag: slowly, k: 100 });
    assert.deepEqual([cursor.next(Infinity), cursor.paused], [undefined, true]);
    assert.ok(clockMs - openedAtMs < 100, `tested ${clockMs - openedAtMs} values`);
  }
  context.mock.restoreAll();
});

test('rows whose vector is NULL come first, last or not at all', async (context) => {
  const next = clustered(12, seeded(3));
  const table = tableFor(context);
  table.fill(0, 600, next);
  table.put(600, null);
  const { ts } = table;
  await table.settled();
  table.put(600, next());
  table.put(5, null);
  assert.equal(table.drain(next(), { nulls: 'first' })[0], numberKey(5));
  assert.equal(table.drain(next(), { nulls: 'last', ts }).at(-1), numberKey(600));
  assert.ok(!table.drain(next(), { nulls: 'never' }).includes(numberKey(5)));
  assertRecall(table, next, 0.98, { nulls: 'last' });
});
