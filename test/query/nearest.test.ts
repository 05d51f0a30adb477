import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { layoutOf } from '../../coordinator/catalog/layout.js';
import type { NearestCursor, NearestSource, Search } from '../../datanode/vector/api.js';
import { type Key, spaceOf } from '../../shared/codec/keys.js';
import { INT, NULL_TYPE, varbinary, vectorType } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import { euclideanDistance } from '../../shared/vector/distance.js';
import { vectorBytes } from '../support/vectors.js';
import { MemoryCluster, type MemoryPartition } from './memory-cluster.js';
import { defineTable } from './tables.js';

const ROWS = 3000;
const table = defineTable({
  columns: { id: INT, kind: INT, v: vectorType(2) },
  primary: 'id',
  keys: { kkind: 'kind' },
  vector: 'v',
});
const layout = layoutOf(table);

/** Row n lies at distance n from the origin. */
const rowAt = (id: number, x = id): Row => [id, id % 500, vectorBytes([x, 0])];
const origin = { type: varbinary(8), value: vectorBytes([0, 0]) };

/** A perfect graph of the rows that the partition held when it was made. */
class PerfectGraph implements NearestSource {
  pulls = 0;
  pauses = false;
  lastSearch: Search;
  private readonly rows: [Key, Buffer][];

  constructor({ values }: MemoryPartition) {
    this.rows = [...values].filter(([key]) => spaceOf(key) === table.id);
  }

  open(search: Search): NearestCursor | undefined {
    const { query, tests } = search;
    this.lastSearch = search;
    if (query.length !== 8) return undefined;
    const waiting = this.rows
      .filter(([, row]) => tests.every(({ attributes, passes }) => passes(attributes.map((each) => each.valueIn(row)))))
      .map(([key, row]) => ({ key, distance: euclideanDistance(layout.decodeRow(row)[2] as Buffer, query) }))
      .sort((a, b) => a.distance - b.distance);
    const cursor = {
      paused: false,
      close() {},
      next: (limit: number) => {
        cursor.paused = this.pauses && !cursor.paused;
        if (cursor.paused || !(waiting[0]?.distance <= limit)) return undefined;
        this.pulls++;
        return waiting.shift().key;
      },
    };
    return cursor;
  }
}

function setUp(partitions = 1, rows = Array.from({ length: ROWS }, (_, id) => rowAt(id))) {
  const cluster = new MemoryCluster(table, partitions, rows);
  for (const partition of cluster.partitions) partition.nearest = new PerfectGraph(partition);
  const search = async (clauses: string, query = origin) => {
    const sql = `SELECT id FROM t ${clauses.replaceAll('distance', 'VEC_DISTANCE(v, ?)')}`;
    return (await cluster.select(sql, ...Array.from(sql.matchAll(/\?/g), () => query))).flat();
  };
  return { cluster, search, graph: cluster.partitions[0].nearest as PerfectGraph };
}

describe('a nearest-neighbour search', () => {
  it('reads just the rows that it returns or skips, on each partition', async () => {
    const { cluster, search } = setUp(3);
    assert.deepEqual(await search('ORDER BY distance LIMIT 3 OFFSET 2'), [2, 3, 4]);
    assert.deepEqual([cluster.reads.length, cluster.keysRead], [3, 15]);
  });

  it('ships distances, not vectors', async () => {
    const { cluster } = setUp();
    const sql = 'SELECT VEC_DISTANCE(v, ?) FROM t ORDER BY VEC_DISTANCE(v, ?) LIMIT 2';
    assert.deepEqual(await cluster.select(sql, origin, origin), [[0], [1]]);
    assert.ok(!cluster.reads[0].page.rows.flat().some(Buffer.isBuffer));
  });

  it('goes on until enough rows pass the filter, across pauses and turns of the event loop', async () => {
    const { cluster, search, graph } = setUp();
    cluster.keysPerPage = 4;
    graph.pauses = true;
    assert.deepEqual(await search('WHERE distance % 10 = 9 ORDER BY distance LIMIT 4'), [9, 19, 29, 39]);
    assert.deepEqual([cluster.reads.length, cluster.keysRead], [1, 40]);
  });

  it('tells the index the filter, and reads no row that fails it', async () => {
    const { cluster, search } = setUp();
    const where = 'WHERE id % 10 = 9 AND id % 3 = 0 AND (kind + 0 > 50 OR id < 10)';
    assert.deepEqual(await search(`${where} ORDER BY distance LIMIT 3`), [9, 69, 99]);
    assert.equal(cluster.keysRead, 3);
  });

  it('offers the index the keys that a secondary index has, a few at a time', async () => {
    const { search, graph } = setUp();
    assert.deepEqual(await search('WHERE kind IN (7, 499) ORDER BY distance LIMIT 3'), [7, 499, 507]);
    const { listing } = graph.lastSearch;
    assert.deepEqual([listing.extend(5), listing.keys.length, listing.extend(100)], [false, 5, true]);
    const ids = [7, 499].flatMap((kind) => [0, 1, 2, 3, 4, 5].map((round) => 500 * round + kind));
    assert.deepEqual(
      listing.keys,
      ids.map((id) => layout.place(rowAt(id)).key),
    );
  });

  it('does not scan for more when fewer rows match than are asked for', async () => {
    const { cluster, search } = setUp();
    assert.deepEqual(await search('WHERE id + 0 > 2997 ORDER BY distance LIMIT 5'), [2998, 2999]);
    assert.equal(cluster.keysRead, 2);
  });

  it('stops at a cut-off', async () => {
    const { cluster, search } = setUp();
    assert.deepEqual(await search('WHERE distance < 2.5 ORDER BY distance LIMIT 2000'), [0, 1, 2]);
    assert.equal(cluster.keysRead, 3);
  });

  it('leaves an error in the filter to the rows that it reads', async () => {
    const { search } = setUp();
    const overflowsFrom = (id: number) => `WHERE id + (9223372036854775807 - ${id}) + 1 > 0 ORDER BY distance LIMIT 3`;
    assert.deepEqual(await search(overflowsFrom(100)), [0, 1, 2]);
    await assert.rejects(search(overflowsFrom(1)), /BIGINT value is out of range/);
  });

  it('still fills its limit when every distance is NULL', async () => {
    const { search } = setUp(3);
    for (const query of [
      { type: NULL_TYPE, value: null },
      { type: varbinary(4), value: vectorBytes([1]) },
    ]) {
      assert.deepEqual(await search('ORDER BY distance LIMIT 3', query), [0, 1, 2]);
    }
  });

  it('leaves the graph alone under IGNORE INDEX', async () => {
    const { search, graph } = setUp();
    assert.deepEqual(await search('IGNORE INDEX (near) ORDER BY distance LIMIT 2'), [0, 1]);
    assert.equal(graph.pulls, 0);
  });

  it("sees its transaction's inserts, updates and deletes, which the graph does not know", async () => {
    const { cluster, search, graph } = setUp();
    const [{ values, ownWrites }] = cluster.partitions;
    for (const row of [rowAt(5000, 2.5), rowAt(1, 77), rowAt(2, 0.5), rowAt(900, 3.5), rowAt(0)]) {
      values.set(layout.place(row).key, layout.encodeRow(row));
      ownWrites.push(layout.place(row).key);
    }
    values.delete(ownWrites.at(-1));
    assert.deepEqual(await search('ORDER BY distance LIMIT 5'), [2, 5000, 3, 900, 4]);
    assert.ok(graph.pulls > 0);
  });

  it('lets a second sort key choose among all the rows at one distance', async () => {
    const { search } = setUp(
      1,
      Array.from({ length: 100 }, (_, id) => rowAt(id, Math.floor(id / 20))),
    );
    assert.deepEqual(await search('ORDER BY distance, id DESC LIMIT 2'), [19, 18]);
  });
});
