import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { DEFAULT_COLLATION } from '../../shared/collation/index.js';
import { Decimal } from '../../shared/values/decimal.js';
import { BIGINT, DATE, DOUBLE, decimalType, INT, varbinary, varchar } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import { SEED } from '../values/arbitraries.js';
import { MemoryCluster } from './memory-cluster.js';
import { defineTable } from './tables.js';

const NUMBERS = [
  '0',
  '1',
  '2',
  '3',
  '-1',
  '1.5',
  '2.0',
  '2.5e0',
  "'2'",
  '9007199254740993',
  '9007199254740992e0',
  '1e30',
];
const WORDS = ['', 'a', 'A ', 'a\t', 'ab', 'abc', 'äb', 'ss', 'ssa', 'ßa', 'b'];
const DAYS = ['2024-02-28', '2024-02-29', '2024-03-01'];
const ENUM = { kind: 'enum', members: ['s', 'm', 'l'], collation: DEFAULT_COLLATION };
const quoted = (texts: string[]) => texts.map((each) => `'${each}'`);

/** For each column: its type, the values that rows hold, and the constants that it is compared with. */
const COLUMNS = {
  p: [INT, [-1, 0, 1, 2], NUMBERS],
  q: [varchar(5), WORDS, quoted(WORDS)],
  big: [BIGINT, [null, -1, 1, 2, 9007199254740992n, 9007199254740993n], NUMBERS],
  amount: [decimalType(4, 1), [null, ...['-1.0', '0.0', '1.5', '2.0'].map(Decimal.parse)], NUMBERS],
  ratio: [DOUBLE, [null, -1, 0, 1.5, 2.5], NUMBERS],
  word: [varchar(5), [null, ...WORDS], [...quoted(WORDS), '0']],
  bytes: [varbinary(4), [null, ...['', 'a', 'a\0', 'ab', 'abc'].map((each) => Buffer.from(each))], quoted(WORDS)],
  size: [ENUM, [null, 0, 1, 2, 3], [...quoted(['', 'S', 'm', 'xl']), '2']],
  day: [DATE, [null, ...DAYS], [...quoted(DAYS), "'2024-02-29 00:00:01'", '20240229']],
} as const;
const NAMES = Object.keys(COLUMNS);
const columns = Object.fromEntries(NAMES.map((name) => [name, COLUMNS[name][0]]));

const rows = fc.array(fc.tuple(...NAMES.map((name) => fc.constantFrom(...COLUMNS[name][1]))), {
  minLength: 40,
  maxLength: 40,
});

function partOn(name: string): fc.Arbitrary<string> {
  const prefixes = name === 'word' || name === 'bytes' ? ['', '(2)'] : [''];
  return fc.tuple(fc.constantFrom(...prefixes), fc.constantFrom('', ' DESC')).map((bits) => name + bits.join(''));
}

function testOn(name: string): fc.Arbitrary<string> {
  const value = fc.constantFrom('NULL', ...COLUMNS[name][2]);
  const operator = fc.constantFrom('=', '=', '<', '<=', '>', '>=', '<>', '<=>');
  return fc.oneof(
    fc.tuple(operator, value).map(([sign, constant]) => `${name} ${sign} ${constant}`),
    fc.tuple(operator, value).map(([sign, constant]) => `${constant} ${sign} ${name}`),
    fc.tuple(value, value).map(([low, high]) => `${name} BETWEEN ${low} AND ${high}`),
    fc.array(value, { minLength: 1, maxLength: 4 }).map((list) => `${name} IN (${list.join(', ')})`),
    fc
      .constantFrom('IS NULL', 'IS NOT NULL', ...WORDS.map((word) => `LIKE '${word}%'`))
      .map((test) => `${name} ${test}`),
  );
}

function conditionOn(names: readonly string[], depth: number): fc.Arbitrary<string> {
  const test = fc.oneof(...names.map(testOn));
  if (depth === 0) return test;
  const terms = fc.array(conditionOn(names, depth - 1), { minLength: 2, maxLength: 3 });
  return fc.oneof(
    test,
    fc.tuple(terms, fc.constantFrom(' AND ', ' OR ')).map(([list, word]) => `(${list.join(word)})`),
  );
}

/** Queries on these columns whose results leave nothing to chance, as a function of their FROM clause. */
function queryOn(names: readonly string[]): fc.Arbitrary<(from: string) => string> {
  const direction = fc.constantFrom('', ' DESC');
  const orderBy = fc
    .tuple(fc.subarray([...names]), fc.array(direction, { minLength: 5, maxLength: 5 }))
    .map(([keys, directions]) => [...keys, 'p', 'q'].map((key, i) => key + directions[i]).join(', '));
  const limit = fc.constantFrom('', ' LIMIT 1', ' LIMIT 2, 3');
  const select = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(orderBy, limit).map(([keys, cut]) => ['*', ` ORDER BY ${keys}${cut}`]) },
    fc.constantFrom(...names).map((name) => [`MIN(${name}) = MAX(${name}), MAX(${name}) > ${COLUMNS[name][2][1]}`, '']),
    fc.constantFrom(...names).map((name) => ['COUNT(*), SUM(p)', ` GROUP BY ${name}`]),
  );
  return fc.tuple(select, conditionOn(names, 2)).map(([[list, rest], where]) => {
    const query = (from: string) => `SELECT ${list} FROM ${from} WHERE ${where}${rest}`;
    return Object.assign(query, { toString: () => query('t') });
  });
}

const scenarios = fc.shuffledSubarray(NAMES, { minLength: 1, maxLength: 3 }).chain((names) =>
  fc.record({
    rows,
    key: fc.tuple(...names.map(partOn)).map((parts) => parts.join(', ')),
    unique: fc.boolean(),
    primary: fc.tuple(partOn('p'), partOn('q')).map((parts) => parts.join(', ')),
    distribute: fc.constantFrom(1, 2),
    partitions: fc.constantFrom(1, 3),
    keysPerPage: fc.constantFrom(1, 7, Infinity),
    indexQueries: fc.array(queryOn(names), { minLength: 8, maxLength: 8 }),
    primaryQueries: fc.array(queryOn(['p', 'q']), { minLength: 4, maxLength: 4 }),
  }),
);

describe('indexes, partitions and pages', () => {
  it('never change a result', async () => {
    const property = fc.asyncProperty(scenarios, async (scenario) => {
      const { key, unique, primary, distribute } = scenario;
      const table = defineTable({ columns, primary, distribute, [unique ? 'uniqueKeys' : 'keys']: { k: key } });
      const plain = new MemoryCluster(table, 1, scenario.rows as Row[]);
      const spread = new MemoryCluster(table, scenario.partitions, scenario.rows as Row[]);
      spread.keysPerPage = scenario.keysPerPage;
      const compare = async (query: (from: string) => string, from: string) =>
        assert.deepEqual(await spread.select(query(from)), await plain.select(query('t USE INDEX ()')), query(from));
      for (const query of scenario.indexQueries) await compare(query, 't FORCE INDEX (k)');
      for (const query of scenario.primaryQueries) await compare(query, 't');
    });
    await fc.assert(property, { seed: SEED, numRuns: 100, endOnFailure: true });
  });

  it('find the members of an ENUM that equal a string', async () => {
    const table = defineTable({ columns: { id: INT, size: ENUM }, primary: 'id', keys: { k: 'size' } });
    const cluster = new MemoryCluster(
      table,
      1,
      [1, 2, 3, 2].map((size, id) => [id, size]),
    );
    assert.deepEqual(await cluster.select("SELECT id FROM t WHERE size IN ('M', 'xl')"), [[1], [3]]);
    assert.equal(cluster.keysRead, 4);
  });

  it('find equal strings whose leading characters differ, through an index on a prefix', async () => {
    const table = defineTable({ columns: { id: INT, word: varchar(5) }, primary: 'id', uniqueKeys: { k: 'word(2)' } });
    const cluster = new MemoryCluster(
      table,
      3,
      ['ssa', 'ßa', 'st'].map((word, id) => [id, word]),
    );
    assert.deepEqual(await cluster.select("SELECT id FROM t WHERE word = 'ssa'"), [[0], [1]]);
  });
});

describe('a query reads no more than it must', () => {
  const table = defineTable({
    columns: { tenant: INT, id: INT, code: INT, score: INT },
    primary: 'tenant, id',
    distribute: 1,
    uniqueKeys: { ucode: 'code' },
    keys: { kscore: 'score' },
  });
  const cluster = new MemoryCluster(
    table,
    4,
    Array.from({ length: 400 }, (_, n) => [n % 20, Math.floor(n / 20), n, n % 100]),
  );
  const cost = async (sql: string, ...parameters) => {
    const found = await cluster.select(sql, ...parameters);
    return { rows: found.length, requests: cluster.reads.length, keys: cluster.keysRead };
  };

  it('fetches a primary key from one partition, whatever the type of the parameter', async () => {
    const three = [
      { type: BIGINT, value: 3 },
      { type: DOUBLE, value: 3 },
      { type: decimalType(3, 1), value: Decimal.parse('3.0') },
      { type: varchar(1), value: '3' },
    ];
    for (const parameter of three) {
      const sql = 'SELECT code FROM t WHERE tenant = ? AND id = ?';
      assert.deepEqual(await cost(sql, parameter, parameter), { rows: 1, requests: 1, keys: 1 });
    }
  });

  it('sends each partition its share of an IN list in one request', async () => {
    const tenants = [...Array(20).keys()].join(', ');
    const sql = `SELECT code FROM t WHERE tenant IN (${tenants}) AND id IN (1, 2)`;
    assert.deepEqual(await cost(sql), { rows: 40, requests: 4, keys: 40 });
  });

  it('prunes partitions by the distribution columns, also on a secondary index', async () => {
    assert.deepEqual(await cost('SELECT id FROM t WHERE tenant = 3 AND id > 16'), { rows: 3, requests: 1, keys: 3 });
    assert.equal((await cost('SELECT id FROM t FORCE INDEX (kscore) WHERE tenant = 3 AND score = 3')).requests, 1);
  });

  it('finds a unique key through its claim', async () => {
    assert.deepEqual(await cost('SELECT id FROM t WHERE code = 77'), { rows: 1, requests: 2, keys: 3 });
    assert.deepEqual(await cost('SELECT id FROM t WHERE code = 777'), { rows: 0, requests: 1, keys: 1 });
  });

  it('stops every partition at the limit', async () => {
    assert.deepEqual(await cost('SELECT id FROM t ORDER BY score DESC LIMIT 2'), { rows: 2, requests: 4, keys: 16 });
    assert.deepEqual(await cost('SELECT MAX(tenant) FROM t'), { rows: 1, requests: 4, keys: 4 });
  });

  it('asks nothing when no row can match', async () => {
    for (const rest of ['WHERE 1 = 0', 'WHERE tenant = 1.5', 'WHERE score > 5 AND score < 3', 'LIMIT 0']) {
      assert.deepEqual(await cost(`SELECT id FROM t ${rest}`), { rows: 0, requests: 0, keys: 0 });
    }
  });

  it('sends a long list a part at a time, in either direction', async () => {
    const codes = [...Array(3000).keys()].map((n) => n - 1000);
    const found = await cluster.select(`SELECT code FROM t WHERE code IN (${codes}) ORDER BY code DESC`);
    assert.deepEqual(found.flat(), [...Array(400).keys()].reverse());
    assert.ok(cluster.reads.every(({ request }) => request.parameters.length + request.ranges.length <= 1024));
  });

  it('plans long lists whose product is too large to enumerate', async () => {
    const list = [...Array(2000).keys()].join(', ');
    assert.equal((await cost(`SELECT code FROM t WHERE tenant IN (${list}) AND id IN (${list})`)).rows, 400);
    assert.ok(cluster.reads.length < 20, `made ${cluster.reads.length} requests`);
  });
});
