/** What a search asks of data nodes. These have no graphs, and so answer exactly. */
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { INT, varbinary, vectorType } from '../../shared/values/type-facts.js';
import { vectorBytes } from '../support/vectors.js';
import { MemoryCluster } from './memory-cluster.js';
import { defineTable } from './tables.js';

const table = defineTable({ columns: { id: INT, v: vectorType(1) }, primary: 'id', vector: 'v' });
/** Row n lies at distance n from the origin. */
const rows = Array.from({ length: 500 }, (_, id) => [id, vectorBytes([id])]);
const cluster = new MemoryCluster(table, 1, rows);
const at = (x: number) => ({ type: varbinary(4), value: vectorBytes([x]) });

/** `$d` stands for the distance, each time with a parameter of its own. */
async function search(sql: string, queries = Array.from(sql.matchAll(/\$d/g), () => at(0))) {
  const found = await cluster.select(sql.replaceAll('$d', 'VEC_DISTANCE(t.v, ?)'), ...queries);
  const asked = cluster.reads.flatMap(({ request: { fragment, limit, parameters } }) => {
    const { graph } = JSON.parse(fragment);
    return graph ? [{ limit, nullsFirst: graph.nullsFirst, maxDistance: parameters[graph.maxDistance] as number }] : [];
  });
  return { ids: found.map(([id]) => id), limits: asked.map(({ limit }) => limit), first: asked[0] };
}

describe('a search', () => {
  it('asks once for a score, and for no more rows than it skips and gives', async () => {
    const { ids, limits } = await search('SELECT id FROM t ORDER BY 1 - $d DESC LIMIT 2 OFFSET 3');
    assert.deepEqual([ids, limits], [[3, 4], [5]]);
  });

  it('goes on until it has every row with the last score, if a second key chooses among them', async () => {
    const { ids, limits } = await search('SELECT id FROM t ORDER BY FLOOR($d / 20), id DESC LIMIT 2');
    assert.deepEqual(
      [ids, limits],
      [
        [19, 18],
        [4, 16, 64],
      ],
    );
  });

  it('goes on until a join has kept enough rows', async () => {
    const sql = 'SELECT t.id FROM t AS other JOIN t ON other.id = t.id WHERE other.id % 10 = 9 ORDER BY $d LIMIT 2';
    const { ids, limits } = await search(sql);
    assert.deepEqual(
      [ids, limits],
      [
        [9, 19],
        [4, 16, 64],
      ],
    );
  });

  it('ends when the table does', async () => {
    const sql = 'SELECT t.id FROM t JOIN t AS other ON other.id = t.id + 498 ORDER BY $d LIMIT 20';
    const { ids, limits } = await search(sql);
    assert.deepEqual(
      [ids, limits],
      [
        [0, 1],
        [40, 160, 640],
      ],
    );
  });

  it('gives each row once when it gives way to a scan', async () => {
    const large = new MemoryCluster(
      table,
      2,
      Array.from({ length: 9000 }, (_, id) => [id, vectorBytes([id])]),
    );
    const found = await large.select(
      'SELECT id FROM t WHERE VEC_DISTANCE(v, ?) < 8500 ORDER BY VEC_DISTANCE(v, ?)',
      at(0),
      at(0),
    );
    assert.deepEqual(found.flat(), [...new Array(8500).keys()]);
    assert.deepEqual([...new Set(large.reads.map(({ request }) => request.limit))], [64, 256, 1024, 4096, 0]);
  });

  it('passes on the nearest cut-off from its own query vector', async () => {
    const sql = 'SELECT id FROM t WHERE $d < 7 AND 10 - $d > 7.5 ORDER BY $d LIMIT 9';
    assert.equal((await search(sql)).first.maxDistance.toFixed(3), '2.500');
    const { ids, first } = await search(sql, [at(0), at(5), at(0)]);
    assert.deepEqual([ids, first.maxDistance.toFixed(3)], [[3, 4, 5, 6], '7.000']);
  });

  it('asks for rows with no vector only if they come first', async () => {
    const asksForNulls = async (clauses: string) =>
      (await search(`SELECT id FROM t ${clauses} LIMIT 1`)).first.nullsFirst;
    assert.equal(await asksForNulls('ORDER BY $d'), true);
    assert.equal(await asksForNulls('ORDER BY -$d DESC'), false);
    assert.equal(await asksForNulls('WHERE v IS NOT NULL ORDER BY $d'), false);
  });

  it('ranks only the limited rows, if the window has the same query vector', async () => {
    const sql = 'SELECT RANK() OVER (ORDER BY $d) FROM t ORDER BY $d LIMIT 1, 2';
    const same = await search(sql);
    assert.deepEqual([same.ids, same.limits], [[2, 3], [3]]);
    const different = await search(sql, [at(0), at(900)]);
    assert.deepEqual([different.ids, different.limits], [[499, 498], []]);
  });
});
