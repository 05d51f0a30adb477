import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { errors } from '../../shared/errors/index.js';
import { INT } from '../../shared/values/type-facts.js';
import { MemoryCluster } from './memory-cluster.js';
import { defineTable } from './tables.js';

const ROW_COUNT = 600;
const table = defineTable({ columns: { id: INT, parent: INT, c: INT }, primary: 'id', keys: { kparent: 'parent' } });
const rows = Array.from({ length: ROW_COUNT }, (_, id) => [id, id % 7 === 0 ? null : Math.floor(id / 3), id % 10]);
const children = (id: number) => [3 * id, 3 * id + 1, 3 * id + 2].filter((child) => rows[child]?.[1] === id);
const ids = rows.map(([id]) => id);
const cluster = new MemoryCluster(table, 3, rows);

describe('no round trip for each row', () => {
  const cases = {
    'SELECT x.id, y.c FROM t x LEFT JOIN t y ON y.id = x.parent': rows.map(([id, parent]) => [
      id,
      parent === null ? null : parent % 10,
    ]),
    'SELECT x.id, y.id FROM t x STRAIGHT_JOIN t y ON y.parent = x.id': ids.flatMap((id) =>
      children(id).map((child) => [id, child]),
    ),
    'SELECT id FROM t x WHERE NOT EXISTS (SELECT 1 FROM t y WHERE y.parent = x.id)': ids
      .filter((id) => children(id).length === 0)
      .map((id) => [id]),
    'SELECT (SELECT COUNT(*) FROM t y WHERE y.parent = x.id) FROM t x': ids.map((id) => [children(id).length]),
    'SELECT (SELECT id FROM t y WHERE y.parent = x.id ORDER BY id DESC LIMIT 1) FROM t x': ids.map((id) => [
      children(id).at(-1) ?? null,
    ]),
    'SELECT (SELECT (SELECT c FROM t z WHERE z.id = y.parent) FROM t y WHERE y.id = x.id) FROM t x': rows.map(
      ([, parent]) => [parent === null ? null : parent % 10],
    ),
    'SELECT (SELECT COUNT(*) FROM t y WHERE y.c < x.c) FROM t x': rows.map(([, , c]) => [(c * ROW_COUNT) / 10]),
  };
  for (const [sql, expected] of Object.entries(cases)) {
    it(sql, async () => {
      assert.deepEqual(await cluster.select(sql), expected);
      assert.ok(cluster.reads.length < ROW_COUNT / 15, `${cluster.reads.length} requests`);
    });
  }
});

it('reads only the rows that a selective join needs', async () => {
  const sql = 'SELECT x.id FROM t x JOIN t y ON x.parent = y.id JOIN t z ON y.parent = z.id WHERE z.id = 5';
  assert.deepEqual((await cluster.select(sql)).flat(), children(5).flatMap(children));
  assert.ok(cluster.keysRead < 50, `${cluster.keysRead} keys`);
});

it('reads little more than a LIMIT takes', async () => {
  const sql = 'SELECT x.id FROM t x JOIN t y ON y.id = x.parent WHERE x.id < 8 OR x.c = 1 ORDER BY x.id LIMIT 7';
  assert.deepEqual((await cluster.select(sql)).flat(), [1, 2, 3, 4, 5, 6, 11]);
  await cluster.select('SELECT x.id FROM t x JOIN t y ON y.id = x.parent ORDER BY x.id DESC LIMIT 2');
  assert.ok(cluster.keysRead < ROW_COUNT / 4, `${cluster.keysRead} keys`);
});

it('does not run a subquery by itself once it has become a join', async () => {
  assert.deepEqual(await cluster.select('SELECT c FROM t x WHERE id = 4 AND parent IN (SELECT id FROM t y)'), [[4]]);
  assert.equal(cluster.keysRead, 2);
});

it('stops a join that has no end in sight when it is cancelled', async () => {
  const own = new MemoryCluster(table, 1, rows);
  const running = own.select('SELECT COUNT(*) FROM t x, t y, t z WHERE x.c + y.c < z.c');
  setImmediate(() => own.cancellation.cancel(errors.statementTimeout()));
  await assert.rejects(running, { code: errors.statementTimeout.code });
});

describe('limits', () => {
  const joined = (count: number) => `SELECT 1 FROM ${ids.slice(0, count).map((id) => `t t${id}`)} LIMIT 0`;
  const nested = (depth: number, wrap: (inner: string) => string) =>
    ids.slice(0, depth).reduce((inner) => wrap(inner), 'SELECT c AS n FROM t WHERE id = 1');

  it('joins 61 tables, and no more', async () => {
    assert.deepEqual(await cluster.select(joined(61)), []);
    await assert.rejects(cluster.select(joined(62)), { code: 1116 });
  });

  it('nests 63 queries, without copying an expression that doubles at each', async () => {
    const doubling = (inner: string) => `SELECT SIGN(n + n) AS n FROM (${inner}) d`;
    assert.deepEqual(await cluster.select(nested(63, doubling)), [[1]]);
    await assert.rejects(cluster.select(nested(64, doubling)), { code: 1473 });
  });

  it('refuses common tables that double at each step', async () => {
    const steps = ids.slice(1, 40).map((id) => `c${id} AS (SELECT * FROM c${id - 1} UNION SELECT * FROM c${id - 1})`);
    await assert.rejects(cluster.select(`WITH c0 AS (SELECT 1), ${steps} SELECT * FROM c39`), { code: 1436 });
  });
});
