import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { runQuery } from '../../coordinator/executor/index.js';
import { Run, sourceOf } from '../../coordinator/executor/operator.js';
import { sortRows } from '../../coordinator/executor/sort.js';
import { planSelect } from '../../coordinator/planner/index.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { BATCH_BYTES } from '../../shared/plan/row-size.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import { BIGINT, DOUBLE, INT, LONGBLOB, varchar } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import { MemoryCluster, parseSelect, planContext } from './memory-cluster.js';
import { defineTable } from './tables.js';

const table = defineTable({ columns: { id: INT, a: INT, word: varchar(9), body: LONGBLOB }, primary: 'id' });
const count = (length: number) => [...Array(length).keys()];
const plan = (sql: string) => planSelect(parseSelect(sql), planContext(table));

function clusterOf(rowCount: number, body: Buffer | null = null): MemoryCluster {
  return new MemoryCluster(
    table,
    3,
    count(rowCount).map((id) => [id, id % 7, 'word', body]),
  );
}

describe('streaming', () => {
  it('gives rows in primary key order from any number of pages', async () => {
    const cluster = clusterOf(200);
    cluster.keysPerPage = 9;
    assert.deepEqual((await cluster.select('SELECT id FROM t')).flat(), count(200));
  });

  it('ends a page at about a megabyte', async () => {
    const cluster = clusterOf(60, Buffer.alloc(BATCH_BYTES / 4));
    assert.equal((await cluster.select('SELECT body FROM t')).length, 60);
    assert.equal(Math.max(...cluster.reads.map(({ page }) => page.rows.length)), 4);
  });

  it('reads at most one page ahead of a consumer that is behind, and stops when cancelled', async () => {
    const cluster = clusterOf(200);
    cluster.keysPerPage = 5;
    let catchUp;
    const backlog = new Promise<void>((resolve) => {
      catchUp = resolve;
    });
    const running = runQuery(plan('SELECT id FROM t'), cluster.execution(), () => backlog);
    for (let turns = 0; turns < 10; turns++) await nextTurn();
    assert.equal(cluster.reads.length, 6);

    cluster.cancellation.cancel(errors.interrupted());
    catchUp();
    await assert.rejects(running, { code: errors.interrupted.code });
    assert.equal(cluster.reads.length, 6);
  });

  it('does not read ahead when it locks', async () => {
    const cluster = clusterOf(200);
    cluster.keysPerPage = 5;
    await cluster.select('SELECT id FROM t WHERE RAND() < 2 LIMIT 1 FOR UPDATE');
    assert.deepEqual(
      cluster.reads.map(({ partition }) => partition),
      [0, 1, 2],
    );
  });

  it('counts every warning of a page', async () => {
    const cluster = clusterOf(6 * limits.warningsKept);
    await cluster.select('SELECT id FROM t WHERE word + 1 = 2');
    assert.equal(cluster.warnings.length, 6 * limits.warningsKept);
  });
});

describe('fragments', () => {
  it('are the same text for different constants', async () => {
    const cluster = clusterOf(10);
    const fragmentFor = async (n: number) => {
      await cluster.select(`SELECT a + ${n} FROM t WHERE a > ${n} * 2 AND word <> 'w${n}'`);
      return cluster.reads[0].request.fragment;
    };
    assert.equal(await fragmentFor(1), await fragmentFor(2));
  });

  it('send back groups and top rows, not the rows themselves', async () => {
    const cluster = clusterOf(210);
    const shipped = () => cluster.reads.map(({ page }) => page.rows.length);
    assert.deepEqual(await cluster.select('SELECT COUNT(*) FROM t GROUP BY a LIMIT 2'), [[30], [30]]);
    assert.deepEqual(shipped(), [7, 7, 7]);
    assert.deepEqual(await cluster.select('SELECT id FROM t ORDER BY a DESC LIMIT 2'), [[6], [13]]);
    assert.deepEqual(shipped(), [2, 2, 2]);
  });
});

describe('a volatile item that a later clause names', () => {
  it('is evaluated once a row', async () => {
    const cluster = clusterOf(50);
    const draws = (await cluster.select('SELECT RAND(7) FROM t')).flat() as number[];
    const small = draws.filter((draw) => draw < 0.5).sort((a, b) => b - a);
    assert.deepEqual((await cluster.select('SELECT RAND(7) AS r FROM t HAVING r < 0.5 ORDER BY -r')).flat(), small);
    assert.deepEqual((await cluster.select('SELECT RAND(7) AS r FROM t GROUP BY r DESC HAVING r < 0.5')).flat(), small);
  });
});

describe('a query with thousands of items', () => {
  it('groups and sorts by all of them', async () => {
    const items = count(2000).map((n) => `a + ${n}`);
    const [first, ...others] = await clusterOf(14).select(`SELECT ${items} FROM t GROUP BY ${items} ORDER BY ${items}`);
    assert.deepEqual([first, others.length], [count(2000), 6]);
  });

  it('is refused when its aliases multiply it', () => {
    const sql = `SELECT CONCAT(${count(1000).fill('a')}) AS x FROM t HAVING COALESCE(${count(1000).fill('x')})`;
    assert.throws(() => plan(sql), { code: errors.expressionTooLarge.code });
  });
});

describe('constant parts of an expression', () => {
  it('do not fail in a branch that no row takes', async () => {
    const overflowing = 'IF(id > 100, 9223372036854775807 + 1, 1)';
    assert.deepEqual(await clusterOf(2).select(`SELECT ${overflowing} FROM t WHERE ${overflowing}`), [[1], [1]]);
  });
});

describe('LIMIT', () => {
  const cluster = clusterOf(10);
  const sql = 'SELECT id FROM t LIMIT ? OFFSET ?';

  it('takes parameters of any numeric type', async () => {
    assert.deepEqual(await cluster.select(sql, { type: DOUBLE, value: 2 }, { type: varchar(1), value: '7' }), [
      [7],
      [8],
    ]);
  });

  it('refuses a negative parameter', async () => {
    await assert.rejects(cluster.select(sql, { type: BIGINT, value: -1 }, { type: BIGINT, value: 0 }), { code: 1210 });
  });
});

describe('sorting', () => {
  const byFirst = (a: Row, b: Row) => (a[0] as number) - (b[0] as number);
  const sorted = async (rows: Row[], limit: number) => {
    const source = sortRows(sourceOf(rows), byFirst, limit, new Run(clusterOf(0).execution()));
    const result: Row[] = [];
    for (let batch = await source(); batch; batch = await source()) result.push(...batch);
    return result.slice(0, limit);
  };

  it('is stable across chunks, with and without a limit', async () => {
    const rows = count(30_000).map((n) => [(n * 7919) % 101, n]);
    const expected = rows.toSorted(byFirst);
    for (const limit of [1, 5000, Infinity]) assert.deepEqual(await sorted([...rows], limit), expected.slice(0, limit));
  });

  it('fails past the memory limit, unless a limit lets it drop rows', async () => {
    const shared = Buffer.alloc(1024 * 1024);
    const rows = () => count(limits.queryMemoryBytes / shared.length + 10).map((n) => [-n, shared]);
    await assert.rejects(sorted(rows(), Infinity), { code: errors.queryMemoryExceeded.code });
    assert.equal((await sorted(rows(), 3)).length, 3);
  });
});
