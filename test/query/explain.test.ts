import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { INT, vectorType } from '../../shared/values/type-facts.js';
import { MemoryCluster } from './memory-cluster.js';
import { defineTable } from './tables.js';

const table = defineTable({
  columns: { id: INT, kind: INT, code: INT, v: vectorType(2) },
  primary: 'id',
  uniqueKeys: { ucode: 'code' },
  keys: { kkind: 'kind' },
  vector: 'v',
});
const cluster = new MemoryCluster(table, 3);
const QUERY = "VEC_FromText('[1,0]')";

describe('EXPLAIN FORMAT=TREE', () => {
  it('shows what the coordinator does, and below it what partitions do', async () => {
    const sql = 'SELECT code, SUM(id) + 1 FROM t WHERE kind IN (1, 2) GROUP BY code HAVING COUNT(*) > 1 LIMIT 2, 3';
    assert.deepEqual((await cluster.explainTree(sql)).split('\n'), [
      '-> Output: code, sum(id) + 1',
      '    -> Limit 3, after skipping 2',
      '        -> Top 5 by code',
      '            -> Filter: count(*) > 1',
      '                -> Merge partial groups',
      '                    -> On 3 of 3 partitions, merged in index order',
      '                        -> Partially group by code: sum(id), count(*)',
      '                            -> Output: code, id',
      '                                -> Filter: kind in (1,2)',
      '                                    -> Scan 2 ranges of t.kkind',
    ]);
  });

  it('shows how many partitions are asked', async () => {
    assert.match(await cluster.explainTree('SELECT * FROM t WHERE id = 1'), /On 1 of 3 partitions.*Look up 1 key/s);
    assert.match(await cluster.explainTree('SELECT * FROM t WHERE code = 1'), /On 1 of 3 partitions, found through/);
    assert.match(await cluster.explainTree('SELECT * FROM t WHERE id = 0.5'), /On 0 of 3 partitions/);
  });

  it('names the vector index that it uses', async () => {
    const tree = await cluster.explainTree(
      `SELECT id FROM t WHERE kind = 1 ORDER BY VEC_DISTANCE(v, ${QUERY}) LIMIT 1`,
    );
    assert.match(tree, /Search vector index near \(euclidean\); where few rows match, scan 1 range of t\.kkind$/);
  });

  const reasons = {
    [`ORDER BY VEC_DISTANCE(v, ${QUERY})`]: 'there is no LIMIT',
    [`ORDER BY VEC_DISTANCE(v, ${QUERY}) DESC LIMIT 1`]: 'the order is farthest first',
    [`ORDER BY VEC_DISTANCE_DOT(v, ${QUERY}) LIMIT 1`]: 'index near is for euclidean distance, not dot',
    [`ORDER BY kind, VEC_DISTANCE(v, ${QUERY}) LIMIT 1`]: 'the first sort key is not a distance',
    'ORDER BY VEC_DISTANCE(v, v) LIMIT 1':
      'the distance is not between a column and a vector that is the same for all rows',
    [`USE INDEX (kkind) ORDER BY VEC_DISTANCE(v, ${QUERY}) LIMIT 1`]: 'an index hint rules out near',
    [`ORDER BY VEC_DISTANCE(v, ${QUERY}) LIMIT 1 FOR UPDATE`]: 'a locking read must see the latest rows',
    [`GROUP BY id ORDER BY VEC_DISTANCE(v, ${QUERY}) LIMIT 1`]: 'rows are grouped or combined before they are sorted',
  };
  for (const [clauses, reason] of Object.entries(reasons)) {
    it(`says that no vector index is used when ${reason}`, async () => {
      const tree = await cluster.explainTree(`SELECT id FROM t ${clauses}`);
      assert.equal(/\(no vector index is used: (.*)\)$/.exec(tree)?.[1], reason);
    });
  }
});
