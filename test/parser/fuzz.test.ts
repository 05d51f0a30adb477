import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parse } from '../../coordinator/parser/index.js';
import { SqlError } from '../../shared/errors/index.js';
import { loadScript, scriptNames } from '../golden/script.js';
import { scanned } from './support.js';

const SEED = 20_240_611;
const statements = scriptNames()
  .flatMap((name) => loadScript(name).steps.flatMap((step) => step.sql ?? []))
  .map((sql) => sql.match(/\w+|\s+|./gsu));
const pieces = [...new Set(statements.flat())];

const dialects = fc.record({
  clientCharset: fc.constantFrom('utf8mb4', 'utf8mb3', 'latin1', 'ascii', 'binary'),
  connectionCollation: fc.constantFrom('utf8mb4_bin', 'latin1_swedish_ci', 'binary'),
  ansiQuotes: fc.boolean(),
  noBackslashEscapes: fc.boolean(),
  pipesAsConcat: fc.boolean(),
});

/** A real statement with a few of its pieces dropped, replaced or added to. */
const mutants = fc
  .tuple(
    fc.constantFrom(...statements),
    fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.array(fc.constantFrom(...pieces), { maxLength: 2 })), { maxLength: 3 }),
  )
  .map(([statement, edits]) => {
    const edited = [...statement];
    for (const [at, dropped, added] of edits) edited.splice(at % (edited.length + 1), dropped, ...added);
    return Buffer.from(edited.join(''));
  });

const noise = fc
  .tuple(fc.constantFrom('', 'SELECT ', "SELECT _utf8 '", 'CREATE TABLE t ('), fc.uint8Array({ maxLength: 40 }))
  .map(([start, bytes]) => Buffer.concat([Buffer.from(start), bytes]));

/** The error's number, or 0. */
async function outcome(sql, dialect, mode): Promise<number> {
  try {
    parse(await scanned(sql, dialect), mode);
    return 0;
  } catch (error) {
    if (error instanceof SqlError) return error.code;
    throw error;
  }
}

for (const [name, inputs] of Object.entries({ 'mutated statements': mutants, 'random bytes': noise })) {
  test(`${name} give a tree or an SQL error, and the same whether literals are lifted or not`, async () => {
    const seen = new Set<number>();
    const property = fc.asyncProperty(inputs, dialects, async (sql, dialect) => {
      const code = await outcome(sql, dialect, 'plain');
      assert.equal(await outcome(sql, dialect, 'lift'), code);
      await outcome(sql, dialect, 'prepare');
      seen.add(code);
    });
    await fc.assert(property, { seed: SEED, numRuns: 4000 });
    assert.ok(seen.has(0) && seen.has(1064));
  });
}
