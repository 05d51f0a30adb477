import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseExpression, printExpression } from '../../coordinator/parser/index.js';
import { limits } from '../../shared/limits.js';
import { failure, parsed } from './support.js';

test('MariaDB syntax that we do not run is refused by name, not as a syntax error', async () => {
  const cases = {
    'WITH CUBE': ['SELECT a FROM t GROUP BY a WITH CUBE'],
    'SELECT … INTO OUTFILE': ["SELECT 1 INTO OUTFILE 'f'"],
    'SHOW PROFILES': ['SHOW PROFILES'],
    'ALTER TABLE … ORDER': ['ALTER TABLE t ORDER BY a'],
  };
  for (const [feature, statements] of Object.entries(cases)) {
    for (const sql of statements) {
      const { code, message } = await failure(sql);
      assert.deepEqual([code, message.endsWith(`'${feature}'`)], [1235, true], `${sql}: ${message}`);
    }
  }
});

test('VECTOR names a column as well as a type and an index', async () => {
  const { statement } = await parsed('CREATE TABLE t (vector VECTOR(2), VECTOR (vector), VECTOR i (vector))');
  const { columns, indexes } = statement.action.body;
  assert.deepEqual([columns.map(({ name }) => name), indexes.map(({ name }) => name)], [['vector'], [undefined, 'i']]);
});

test('no way of nesting gets past the limit on depth', async () => {
  const times = limits.nestingDepth;
  const half = ' + 1'.repeat(times / 2);
  const deep = [
    `SELECT ${'('.repeat(times)}1${')'.repeat(times)}`,
    `SELECT ${'NOT '.repeat(times)}1`,
    `SELECT ${'- '.repeat(times)}a`,
    `SELECT 1${' + 1'.repeat(times)}`,
    `SELECT ((1${half})${half})${half}`,
    `SELECT 1${' IS NULL'.repeat(times)}`,
    `SELECT ${'INTERVAL '.repeat(times)}1`,
    `SELECT ${'f('.repeat(times)}`,
    `${'('.repeat(times)}SELECT 1`,
    'SET STATEMENT a = 1 FOR '.repeat(times),
    'IF 1 THEN '.repeat(times),
  ];
  for (const sql of deep) assert.match((await failure(sql)).message, /nested more than/, sql.slice(0, 30));
  const { statement } = await parsed(`DO 1${' OR a = 1 AND b'.repeat(10 * times)}`);
  assert.equal(statement.expressions[0].operands.length, 10 * times + 1);
});

test('a printed expression reads back as the same tree', () => {
  const expressions = [
    '1 - (2 - 3) * -a ^ 2 DIV 3 % 4 << 1',
    'NOT a = b OR (c OR d) AND e XOR ~f IS NOT TRUE',
    "(a NOT BETWEEN 1 AND 2) IN (b, c LIKE 'it''s\\n' ESCAPE '!', d NOT REGEXP e)",
    'CASE a WHEN 1 THEN 1e0 ELSE 1.50 END + CAST(b AS DECIMAL(4, 2)) + CONVERT(c USING latin1) COLLATE latin1_bin',
    "TRIM(LEADING 'x' FROM d.t.`a``b`) + EXTRACT(DAY FROM a - INTERVAL 1 + 1 DAY) * TIMESTAMPDIFF(HOUR, a, NOW(3))",
    "GROUP_CONCAT(DISTINCT a, b ORDER BY c DESC SEPARATOR ';' LIMIT 1, 2) + COUNT(*) + (@a := @@global.b)",
    "(x'00ff', 0x41, _latin1 0xE9, DATE '2020-01-02', TIMESTAMP '2020-01-02 03:04:05.60', DEFAULT(a), NULL)",
  ];
  for (const sql of expressions) {
    const tree = parseExpression(sql);
    assert.deepEqual(parseExpression(printExpression(tree)), tree, sql);
  }
});
