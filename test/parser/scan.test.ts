import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse, STANDARD_DIALECT, scan } from '../../coordinator/parser/index.js';
import { limits } from '../../shared/limits.js';
import { failure, parsed, scanned } from './support.js';

const bytes = (...pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));

test('any bytes survive inside quotes, with an introducer or without', async () => {
  const vector = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const escaped = [...vector].flatMap((byte) => ([0, 0x27, 0x5c].includes(byte) ? [0x5c, byte] : byte));
  for (const opening of ["'", "_binary'", "_BINARY /* */ '"]) {
    const [literal] = (await scanned(bytes('SELECT ', opening, escaped, "'"))).literals;
    assert.equal(literal.type.kind, 'binary');
    assert.deepEqual(literal.value, vector);
  }
});

test('strings are read in the character set of the client', async () => {
  const dialect = { clientCharset: 'latin1', connectionCollation: 'utf8mb4_bin' };
  const [literal] = (await scanned(bytes("SELECT '", [0xe9], "'"), dialect)).literals;
  assert.deepEqual([literal.value, literal.type.collation], ['é', 'utf8mb4_bin']);
  assert.equal((await failure(bytes('SELECT `', [0xe9], '`'))).code, 1300);
});

test('a batch is read one statement at a time', async () => {
  const sql = Buffer.from("SELECT ';' /* ; */; \n DO 1;; SELECT 'open");
  const first = await scan(sql, 0, STANDARD_DIALECT);
  assert.match(first.trailingError().message, /near 'DO 1;; SELECT 'open' at line 2$/);
  const second = await scan(sql, first.next, STANDARD_DIALECT);
  assert.equal(parse(second, 'plain').statement.kind, 'do');
  assert.equal((await scanned('DO 1; -- the end\n;')).next, undefined);
  assert.equal((await parsed('/* nothing */')).statement.kind, 'empty');
  assert.equal((await failure(' ; ')).code, 1065);
});

test('what is never closed is a syntax error', async () => {
  for (const tail of ["'a", '"a', '`a', '/* a', '/*! 1', "x'41", "'a\\'", "@'a", "'a' 'b"]) {
    assert.equal((await failure(`SELECT 1 + ${tail}`)).code, 1064, tail);
  }
});

test('statements share a shape exactly when only the values of their literals differ', async () => {
  const shapeOf = async (sql) => (await scanned(sql)).shape;
  const shape = await shapeOf("SELECT a FROM t WHERE b = 1 AND c = 'x'");
  assert.equal(await shapeOf("  SELECT a FROM t WHERE b = 22 AND c = 'it''s';"), shape);
  assert.notEqual(await shapeOf("SELECT a FROM t WHERE b = 1.5 AND c = 'x'"), shape);
  assert.notEqual(await shapeOf('SELECT a FROM t WHERE b = 1 AND c = `x`'), shape);
  assert.equal(await shapeOf('SELECT ?'), undefined);
  assert.equal(await shapeOf('CREATE TABLE t (a CHAR(1))'), undefined);
});

test('literals stay pinned where their value may matter to the plan', async () => {
  const cases = [
    ['SELECT 1, a + 2 AS b FROM t WHERE c IN (3, -4) GROUP BY 5 HAVING d > 6 ORDER BY 7 LIMIT 8, 9', [1, 2, 5, 6, 7]],
    ["SELECT a FROM t WHERE ROUND(a, 1) = 2 AND b LIKE 'x' ESCAPE '!' AND CAST(c AS CHAR(3)) = 'y'", [1, '!', 3]],
    ["SELECT VEC_DISTANCE(v, VEC_FromText('a')) AS d, VEC_FromText('b') FROM t ORDER BY VEC_DISTANCE(v, 'c')", ['b']],
    ["INSERT t VALUES (1, UPPER('a'), -9223372036854775808) ON DUPLICATE KEY UPDATE a = a + 2", ['a', 2n ** 63n]],
    ["SET STATEMENT mhnsw_ef_search = 40 FOR UPDATE t SET a = 'x' WHERE b = DATE '2020-01-01'", [40, '2020-01-01']],
  ];
  for (const [sql, expected] of cases) {
    const statement = await scanned(sql);
    assert.deepEqual(
      parse(statement, 'lift').pinned.map((index) => statement.literals[index].value),
      expected,
      sql,
    );
  }
  const keyOf = async (sql) => (await scanned(sql)).pinKey([0, 1]);
  assert.notEqual(await keyOf('SELECT 1, 23'), await keyOf('SELECT 12, 3'));
  assert.equal(await keyOf('SELECT 1, 2 LIMIT 3'), await keyOf('SELECT 1, 2 LIMIT 4'));
});

test('a bulk INSERT gives every row in order, whatever interrupts the plain ones', async () => {
  const plain = Array.from({ length: 20_000 }, (_, id) => `(${id})`).join();
  const result = await parsed(`INSERT t (value) VALUES ${plain}, (?), (@a := 1), ${plain}`, 'prepare');
  const values = result.statement.source.rows.map(([cell]) => (cell.kind === 'literal' ? cell.value : cell.kind));
  const ids = [...Array(20_000).keys()];
  assert.deepEqual(values, [...ids, 'parameter', 'assignVariable', ...ids]);
  assert.deepEqual([result.parameterCount, result.assignsUserVariables], [1, true]);
  assert.match((await failure(`INSERT t VALUES ${plain}, (1 2), (3)`)).message, /near '2\), \(3\)'/);
});

test('other work runs while a long statement is read, and one that is too long is refused', async () => {
  let turned = false;
  setImmediate(() => {
    turned = true;
  });
  const error = await failure(`DO ${'(),'.repeat(limits.tokensPerStatement / 2)}`);
  assert.match(error.message, /at most 4000000 tokens/);
  assert.ok(turned);
  assert.match((await failure(`DO ${'a,'.repeat(limits.tokensOutsideRows / 2)}`)).message, /tokens outside VALUES/);
});
