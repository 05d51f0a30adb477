/** Every golden script's statements, mutated, through the parser, the binder and the executor. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadScript, scriptNames } from '../golden/script.js';
import { Chance } from '../history/chance.js';
import { openRig } from './harness.js';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const MUTANTS_PER_SCRIPT = Number(process.env.FUZZ_MUTANTS ?? 12);
const INTERNAL_ERROR = 1815;
/** These would lock the test out, or change what later scripts find. The parser's fuzz test covers them. */
const FAR_REACHING = /\b(GLOBAL|USER|ROLE|GRANT|REVOKE|PASSWORD|KILL|XA|DATABASE|SCHEMA|RELEASE|completion_type)\b/i;
const SETUP = /^(CREATE|INSERT|PREPARE)/;
const SETUP_STATEMENTS = 4;

const rig = await openRig();

/** Drops, repeats or replaces a few tokens. */
function mutate(statement: readonly string[], pieces: readonly string[], chance: Chance): string {
  const edited = [...statement];
  for (let edits = chance.integer(1, 2); edits > 0; edits--) {
    const at = chance.integer(0, edited.length - 1);
    const alike = pieces.filter((piece) => /^[\w']/.test(piece) === /^[\w']/.test(edited[at]));
    edited.splice(at, chance.oneIn(4) ? 0 : 1, ...(chance.oneIn(6) ? [] : [chance.pick(alike)]));
  }
  return edited.join('');
}

test('no mutated statement meets an internal error', async () => {
  const chance = new Chance(SEED);
  const defects: string[] = [];
  let succeeded = 0;
  for (const [number, name] of scriptNames().entries()) {
    const texts = loadScript(name).steps.flatMap((step) => step.sql ?? []);
    const statements = texts.filter((sql) => !FAR_REACHING.test(sql));
    const tokenized = statements.map((sql) => sql.match(/(?:'[^']*'|\w+|\S)\s*/gu));
    if (tokenized.length === 0) continue;
    const client = await rig.connect();
    const attempt = (sql: string) =>
      client.run(`SET STATEMENT max_statement_time = 0.1 FOR ${sql}`).then(
        () => succeeded++,
        (error) => error.code === INTERNAL_ERROR && defects.push(`${name}: ${sql}: ${error.message}`),
      );
    await client.run(`CREATE DATABASE fuzz_${number}; USE fuzz_${number}`);
    for (const sql of statements.filter((each) => SETUP.test(each)).slice(0, SETUP_STATEMENTS)) await attempt(sql);
    const pieces = [...new Set(tokenized.flat())];
    for (let i = 0; i < MUTANTS_PER_SCRIPT; i++) await attempt(mutate(chance.pick(tokenized), pieces, chance));
    await client.session.close();
  }
  assert.deepEqual(defects, [], `seed ${SEED}`);
  assert.ok(succeeded > 0);
});
