import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { errors } from '../../shared/errors/index.js';
import { parseVector } from '../../shared/expression/functions/vector-text.js';
import {
  compile,
  compileAggregate,
  compileAsync,
  functionNames,
  hoist,
  isPortable,
  isVolatile,
  parameter,
  partialWidth,
  toSql,
} from '../../shared/expression/index.js';
import { formatter } from '../../shared/values/format.js';
import { normalizeInteger } from '../../shared/values/numbers.js';
import { BIGINT, DOUBLE, INT, temporalType, varchar } from '../../shared/values/type-facts.js';
import { aggregate, bind, session } from './harness.js';

const SEEDED = { seed: 20_240_601, numRuns: 300 };
const TEXT = varchar(100, 'utf8mb4_bin');

test('integer arithmetic is exact or fails, on both sides of 2^53 and 2^63', () => {
  const nearEdge = fc
    .tuple(fc.constantFrom(0n, 2n ** 26n, 2n ** 53n, 2n ** 62n), fc.bigInt(-3n, 3n), fc.constantFrom(1n, -1n))
    .map(([edge, offset, sign]) => sign * (edge + offset));
  const exact = {
    '+': (a, b) => a + b,
    '-': (a, b) => a - b,
    '*': (a, b) => a * b,
    DIV: (a, b) => a / b,
    '%': (a, b) => a % b,
  };
  for (const [operator, compute] of Object.entries(exact)) {
    const evaluate = compile(bind(`a ${operator} b`, { a: BIGINT, b: BIGINT }));
    const property = fc.property(nearEdge, nearEdge.filter(Boolean), (a, b) => {
      const run = () => evaluate([a, b].map(normalizeInteger), session());
      const expected = compute(a, b);
      if (BigInt.asIntN(64, expected) === expected) assert.equal(run(), normalizeInteger(expected));
      else assert.throws(run, { code: 1690 });
    });
    fc.assert(property, SEEDED);
  }
});

test('LIKE agrees with a regular expression, and LOCATE with indexOf', () => {
  const like = compile(bind('a LIKE b', { a: TEXT, b: TEXT }));
  const locate = compile(bind('LOCATE(b, a)', { a: TEXT, b: TEXT }));
  const made = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 9 });
  const property = fc.property(
    made('a', 'b', '😀'),
    made('a', 'b', '😀', '%', '_'),
    made('a', 'b'),
    (text, pattern, part) => {
      const expression = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u');
      assert.equal(like([text, pattern], session()), Number(expression.test(text)));
      const at = text.indexOf(part);
      assert.equal(locate([text, part], session()), at < 0 ? 0 : [...text.slice(0, at)].length + 1);
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

test('a LIKE with many wildcards ends, and one that must retrace too much is refused', () => {
  const like = compile(bind('a LIKE b', { a: TEXT, b: TEXT }));
  assert.equal(like(['a'.repeat(10_000), `${'%a'.repeat(100)}b`], session()), 0);
  assert.throws(() => like(['a'.repeat(1_000_000), `%${'a'.repeat(100_000)}b`], session()), { code: 1436 });
});

test('long needles are found as short ones are, without quadratic work', () => {
  const evaluate = compile(bind("CONCAT(REPLACE(a, b, '+'), SUBSTRING_INDEX(a, b, -1))", { a: TEXT, b: TEXT }));
  const run = 'a'.repeat(100_000);
  assert.equal(evaluate([`${run}${run}b${run}a😀`, `${run}b${run}`], session()), `${run}+a😀a😀`);
});

test('nested comparisons of rows cannot grow without bound', () => {
  let sql = 'a';
  for (let depth = 0; depth < 40; depth++) sql = `((${sql}, 1) < (2, 3))`;
  assert.throws(() => bind(sql, { a: INT }), { code: 1436 });
});

test('a string past the packet limit is NULL with a warning, counted in bytes', () => {
  const context = session();
  const length = compile(bind("LENGTH(REPEAT('é', a))", { a: INT }));
  assert.deepEqual([length([1 << 19], context), length([(1 << 19) + 1], context)], [1 << 20, null]);
  assert.deepEqual(context.warnings, [1301]);
});

test('executions that share a long IN list each see their own parameters', () => {
  const numbers = (first: number) => Array.from({ length: 10 }, (_, offset) => first + offset);
  const parameters = numbers(0).map((value) => ({ type: DOUBLE, value }));
  const evaluate = compile(bind(`a IN (${parameters.map(() => '?')})`, { a: INT }, parameters));
  const [low, high] = [session(numbers(0)), session(numbers(100))];
  assert.deepEqual(
    [evaluate([5], low), evaluate([5], high), evaluate([105], high), evaluate([105], low)],
    [1, 0, 1, 0],
  );
});

test('a hoisted expression survives the trip to a data node', () => {
  const expr = bind("HOUR(t) = HOUR(NOW()) AND t > '2024-06-01 13:59:00'", { t: temporalType('timestamp') });
  const parameters = [];
  const hoisted = hoist(expr, (fixed) => parameter(parameters.push(compile(fixed)([], session())) - 1, fixed.type));
  assert.deepEqual([isPortable(expr), isPortable(hoisted)], [false, true]);
  const remote = compile(JSON.parse(JSON.stringify(hoisted)));
  const results = ['11:58', '12:30', '13:00'].map((time) => remote([`2024-06-01 ${time}:00.000000`], { parameters }));
  assert.deepEqual(results, [0, 1, 0]);
});

test('a variable is volatile only in a statement that assigns one', () => {
  assert.equal(isVolatile(bind('@a + 1')), false);
  assert.equal(isVolatile(bind('@a + 1, @a := 2')), true);
});

test('waiting keeps short circuits, and effects happen once', async () => {
  const context = session();
  const sql = 'IF((@n := 1) + SLEEP(0.001) + (@n := @n + 10) + SLEEP(0), COALESCE(@n, SLEEP(1000)), @n := -1)';
  assert.equal(await compileAsync(bind(sql))([], context), 11);
});

test('executions that wait in one closure keep their own arguments', async () => {
  const evaluate = compileAsync(bind('a + SLEEP(b) + a', { a: INT, b: DOUBLE }));
  assert.deepEqual(await Promise.all([evaluate([1, 0.01], session()), evaluate([20, 0.001], session())]), [2, 40]);
});

test('SLEEP ends when its statement is cancelled', async () => {
  const context = session();
  const sleeping = compileAsync(bind('SLEEP(1000)'))([], context);
  setImmediate(() => context.cancellation.cancel(errors.interrupted()));
  await assert.rejects(sleeping, { code: 1317 });
});

test('aggregates computed in parts equal those computed whole', () => {
  const names = ['COUNT', 'SUM', 'AVG', 'MIN', 'MAX', 'BIT_AND', 'BIT_OR', 'BIT_XOR', 'VAR_POP', 'STDDEV_SAMP'];
  const partitions = fc.array(fc.array(fc.option(fc.integer({ min: -1000, max: 1000 })), { maxLength: 5 }), {
    maxLength: 4,
  });
  for (const call of names.map((name) => aggregate(`${name}(a)`, { a: INT }))) {
    const create = compileAggregate(call);
    const context = session();
    const property = fc.property(partitions, (parts) => {
      const [whole, merged] = [create(), create()];
      for (const values of parts) {
        const part = create();
        for (const value of values) for (const each of [whole, part]) each.add([value], context);
        const row = ['key'];
        part.savePartial(row);
        assert.equal(row.length - 1, partialWidth(call));
        merged.mergePartial(row, 1);
      }
      const [actual, expected] = [merged.result(context), whole.result(context)];
      if (call.type.kind === 'double' && expected !== null) assert.ok(Math.abs(actual - expected) < 1e-6);
      else assert.deepEqual(actual && formatter(call.type)(actual), expected && formatter(call.type)(expected));
    });
    fc.assert(property, { ...SEEDED, numRuns: 100 });
  }
});

test('VEC_FromText gives the float32 nearest to each number, even midway between two', () => {
  const bounded = { min: Math.fround(-1e15), max: Math.fround(1e15), noNaN: true };
  const midway = fc.integer({ min: 2 ** 23, max: 2 ** 24 }).map((whole) => (whole + 0.5) / 2 ** 25);
  const property = fc.property(fc.array(fc.oneof(fc.float(bounded), fc.double(bounded), midway)), (numbers) => {
    const text = JSON.stringify(numbers);
    assert.deepEqual(parseVector(text), Buffer.from(Float32Array.from(JSON.parse(text)).buffer));
  });
  fc.assert(property, SEEDED);
});

test('expressions print with just the parentheses that they need', () => {
  const sql = "(a + 1) * -a - (2 - a) > 3 and (a in (1,2) or concat(a,'it\\'s') like '1%')";
  assert.equal(toSql(bind(sql, { a: INT })), sql);
});

test('the manual names every function', () => {
  const pages = ['functions', 'json', 'encryption'].map((page) => readFileSync(`docs/${page}.md`, 'utf8'));
  const words = new Set(pages.join().toLowerCase().split(/\W+/));
  const missing = functionNames().filter((name) => !words.has(name));
  assert.deepEqual(missing, []);
});
