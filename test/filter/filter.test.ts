/** `rookery-db/filter`, imported as an application imports it. */
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import * as filters from 'rookery-db/filter';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const { both, either, eq, excludes, FilterConverter, FilterError, group, includes, like, lt } = filters;
const { MariaDBFilterConverter, negate, parseFilter } = filters;

/** Writes bare keys and numbered placeholders. */
class NumberedConverter extends FilterConverter {
  protected key(key: string): string {
    return key;
  }

  protected override placeholder(position: number): string {
    return `$${position}`;
  }
}

const written = (filter) => new NumberedConverter().convert(filter).sql;

describe('a converter', () => {
  it('keeps the meaning of nesting, with or without a group', () => {
    const kind = either(eq('kind', 'shoe'), like('kind', 'b%'));
    assert.equal(written(both(kind, lt('price', 5))), '((kind = $1 OR kind LIKE $2) AND price < $3)');
    assert.equal(written(both(group(kind), lt('price', 5))), written(both(kind, lt('price', 5))));
    assert.equal(written(negate(kind)), 'NOT (kind = $1 OR kind LIKE $2)');
    assert.equal(written(negate(negate(eq('a', 1)))), 'NOT (NOT (a = $1))');
  });

  it('writes a dictionary as it does the same calls', () => {
    assert.equal(
      written({ $or: [{ a: 1 }, eq('a', 2)], b: { $in: ['x', 'y'], $between: ['a', 'z'] }, $not: [{ c: true }] }),
      '((a = $1 OR a = $2) AND b IN ($3, $4) AND b >= $5 AND b <= $6 AND NOT (c = $7))',
    );
    assert.deepEqual([{}, includes('a', []), excludes('a', [])].map(written), ['TRUE', 'FALSE', 'TRUE']);
  });

  it('puts no value, and no unusual key, into the text', () => {
    assert.deepEqual(new MariaDBFilterConverter(['d', 'me`ta']).convert({ 'a.b': "' OR 1", "x') OR ('": 2 }), {
      sql: "(JSON_VALUE(`d`.`me``ta`, '$.a.b') = ? AND JSON_VALUE(`d`.`me``ta`, ?) = ?)",
      parameters: ["' OR 1", `$."x') OR ('"`, 2],
    });
  });

  it('takes a chain that was built in a loop', () => {
    let chain: filters.Filter = eq('a', 0);
    for (let value = 1; value < 500; value++) chain = either(chain, eq('a', value));
    assert.equal(new NumberedConverter().convert(chain).parameters.length, 500);
  });

  it('comes with its types', () => {
    assert.ok(existsSync(JSON.parse(readFileSync('package.json', 'utf8')).exports['./filter'].types));
  });
});

describe('a bad filter', () => {
  const endless = {};
  Object.assign(endless, { $not: endless });
  const faults: [unknown, string][] = [
    [null, ': a filter must be an object, not null'],
    [{ $or: [{ a: 1 }, 'b'] }, 'at $or[1]: a filter must be an object, not "b"'],
    [{ $and: [] }, 'at $and: expected an array of one or more filters, not an array of 0'],
    [{ $gt: 1 }, 'at $gt: expected a key, $and, $or or $not, and found "$gt"'],
    [{ a: { $regex: 'x' } }, 'at a.$regex: expected one of $eq, $ne,'],
    [{ a: {} }, 'and found none'],
    [{ a: null }, 'at a: "a" takes a string, a finite number or a boolean, not null'],
    [{ a: [1, 2] }, 'not an array of 2'],
    [{ a: new Date(0) }, 'not an object'],
    [{ $or: [{ a: { $lt: NaN } }] }, 'at $or[0].a.$lt: "a" takes a string, a finite number or a boolean, not NaN'],
    [{ a: { $gt: true } }, 'gt on "a" takes a string or a number, not true'],
    [{ a: { $in: 'x' } }, '"a" takes an array of values, not "x"'],
    [{ a: { $nin: [1, 'x'] } }, 'the values for "a" mix numbers and strings'],
    [{ a: { $between: [1] } }, 'at a.$between: expected a low and a high end of one type'],
    [{ 'a..b': 1 }, 'the key "a..b" has an empty name in it'],
    [{ a: { $in: new Array(30_001).fill(1) } }, 'more than 30000 conditions and values'],
    [endless, 'nested more than 64 deep'],
  ];
  for (const [filter, fault] of faults) {
    it(fault, () => {
      assert.throws(
        () => parseFilter(filter),
        (error) => error instanceof FilterError && error.message.includes(fault),
      );
    });
  }

  it('is refused by the builder that is given it', () => {
    assert.throws(() => eq('a', undefined), /"a" takes a string, a finite number or a boolean, not undefined/);
    assert.throws(() => both(eq('a', 1), { ...eq('a', 1) }), /an operand must come from a builder/);
    assert.throws(() => new MariaDBFilterConverter(''), /"" is not the name of a column/);
  });
});

describe('random filters on a server', async () => {
  const TEXTS = ['', 'a', 'A', 'ab', 'b%', "it's", '"', '\\', '?', 'é'];
  const NUMBERS = [-1, 0, 2, 2.5, 10, 1e-7];
  /** Each key always holds one type. */
  const FIELDS = {
    kind: TEXTS,
    price: NUMBERS,
    open: [true, false],
    'size.cm': NUMBERS,
    "') OR 1=1 -- ?": TEXTS,
    'a"b\\': NUMBERS,
    '*': TEXTS,
    'price[0]': NUMBERS,
    'größe in cm': NUMBERS,
  };
  const SEED = 11;
  const valuesOf = (key: string) => fc.constantFrom(...FIELDS[key]);
  const flat = fc.record(Object.fromEntries(Object.keys(FIELDS).map((key) => [key, valuesOf(key)])), {
    requiredKeys: [],
  });
  const documents = fc.sample(flat, { seed: SEED, numRuns: 60 });

  /** A filter in both forms, and its verdict on a document: true, false, or null for unknown. */
  interface Sample {
    built: filters.Filter;
    dictionary: object;
    verdict(document: object): boolean | null;
  }

  const matches = (text: string, pattern: string) =>
    new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u').test(text);
  const builders = { ...filters };
  const TESTS = {
    eq: (a, b) => a === b,
    ne: (a, b) => a !== b,
    gt: (a, b) => a > b,
    gte: (a, b) => a >= b,
    lt: (a, b) => a < b,
    lte: (a, b) => a <= b,
    like: matches,
    nlike: (a, b) => !matches(a, b),
    includes: (a, list) => list.includes(a),
    excludes: (a, list) => !list.includes(a),
  };
  const condition = (key: string, builder: string, operand: fc.Arbitrary<unknown>) =>
    operand.map(
      (value): Sample => ({
        built: builders[builder](key, value),
        dictionary: { [key]: { [`$${{ includes: 'in', excludes: 'nin' }[builder] ?? builder}`]: value } },
        verdict: (document) => (key in document ? TESTS[builder](document[key], value) : null),
      }),
    );
  const conditions = Object.entries(FIELDS).flatMap(([key, values]) => [
    ...(key === 'open' ? ['eq', 'ne'] : ['eq', 'ne', 'gt', 'gte', 'lt', 'lte']).map((name) =>
      condition(key, name, valuesOf(key)),
    ),
    ...['includes', 'excludes'].map((name) =>
      condition(key, name, fc.array(valuesOf(key), { minLength: 1, maxLength: 3 })),
    ),
    ...(values === TEXTS ? ['like', 'nlike'] : []).map((name) =>
      condition(key, name, fc.constantFrom('a%', '_', "%'%", '%b')),
    ),
  ]);
  /** One operand that is `decisive` settles it. */
  const joined = (decisive: boolean) => (parts: [Sample, Sample]) => ({
    built: (decisive ? either : both)(parts[0].built, parts[1].built),
    dictionary: { [decisive ? '$or' : '$and']: parts.map((part) => part.dictionary) },
    verdict(document) {
      const verdicts = parts.map((part) => part.verdict(document));
      return verdicts.includes(decisive) ? decisive : verdicts.includes(null) ? null : !decisive;
    },
  });
  const { sample } = fc.letrec<{ sample: Sample }>((tie) => ({
    sample: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(...conditions),
      fc.tuple(tie('sample'), tie('sample')).map(joined(true)),
      fc.tuple(tie('sample'), tie('sample')).map(joined(false)),
      tie('sample').map(({ built, dictionary, verdict }) => ({
        built: negate(built),
        dictionary: { $not: dictionary },
        verdict: (document) => (verdict(document) === null ? null : !verdict(document)),
      })),
    ),
  }));

  const server = await serverForFile(startEmbedded());
  const connection = await server.connect({ rowsAsArray: true });
  await connection.query('CREATE TABLE doc (id INT PRIMARY KEY, meta JSON)');
  await connection.batch(
    'INSERT INTO doc VALUES (?, ?)',
    documents.map(({ 'size.cm': cm, ...rest }, id) => [id, JSON.stringify({ ...rest, size: { cm } })]),
  );

  for (const [protocol, mode] of [
    ['query', ''],
    ['execute', 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES,HIGH_NOT_PRECEDENCE'],
  ]) {
    it(`find what JavaScript finds, through ${protocol}()`, async () => {
      await connection.query('SET sql_mode = ?', [mode]);
      const converter = new MariaDBFilterConverter('meta');
      const agrees = fc.asyncProperty(sample, async ({ built, dictionary, verdict }) => {
        const { sql, parameters } = converter.convert(built);
        assert.deepEqual(converter.convert(dictionary as filters.FilterDictionary), { sql, parameters });
        const rows = await connection[protocol](`SELECT id FROM doc WHERE id > 4 AND ${sql} ORDER BY id`, parameters);
        assert.deepEqual(
          rows.flat(),
          [...documents.keys()].filter((id) => id > 4 && verdict(documents[id])),
        );
      });
      await fc.assert(agrees, { seed: SEED, numRuns: 200 });
    });
  }
});
