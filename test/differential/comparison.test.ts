/** That the verdicts which excuse a difference cannot excuse a fault. Both servers are scripted here. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Comparison } from './comparison.js';
import { typed } from './expressions.js';
import type { Probe } from './queries.js';
import type { Answer, Side } from './side.js';
import { inRole, print, sql } from './tree.js';

const OUT_OF_RANGE = 1690;
const rows = (...values: string[]): Answer => ({ error: 0, lines: ['c0', ...values] });
const failure = (error: number, message = ''): Answer => ({ error, lines: [message] });

const column = typed('text', 'a0.name');
const greatest = typed('text', sql`GREATEST(${column}, ${typed('text', 'MD5(a0.id)')})`);
const select: Probe = { tree: sql`SELECT ${greatest} AS c0 FROM ${inRole('source', 't1 AS a0')}` };

/** Gives `usual`, and `special` to any statement that holds `trigger`. */
function server(usual: Answer, trigger?: string, special?: Answer): Side {
  const reply = (text: string) => (trigger && text.includes(trigger) ? special : usual);
  const scripted: Pick<Side, 'answer' | 'raises'> = {
    answer: async ({ tree }) => reply(print(tree)),
    raises: async (error, statements) => statements.some((text) => reply(text).error === error),
  };
  return scripted as Side;
}

async function verdictOn(rookery: Side, peer: Side, probe = select): Promise<string> {
  return (await new Comparison(rookery, peer, []).judge(probe)).verdict;
}

test("a bug of MariaDB's counts only if an equivalent statement gets Rookery's answer", async () => {
  const peer = server(rows('a'), 'COALESCE(GREATEST(', rows('b'));
  assert.equal(await verdictOn(server(rows('b')), peer), 'unstable');
  assert.equal(await verdictOn(server(rows('c')), peer), 'different');
});

test("a refusal to convert to latin1 counts only if the conversion gets Rookery's answer", async () => {
  const peer = server(failure(1267, 'latin1 and utf8mb4'), 'CONVERT(MD5(a0.id) USING latin1)', rows('b'));
  assert.equal(await verdictOn(server(rows('b')), peer), 'deliberate');
  assert.equal(await verdictOn(server(rows('c')), peer), 'different');
});

test('an error on one side is open only if the other gives it for a piece of the statement', async () => {
  const failing = server(failure(OUT_OF_RANGE));
  const lazy = server(rows(), 'SELECT MD5(a0.id) FROM', failure(OUT_OF_RANGE));
  assert.equal(await verdictOn(failing, lazy), 'open');
  assert.equal(await verdictOn(lazy, failing), 'open');
  assert.equal(await verdictOn(failing, server(rows())), 'different');
  assert.equal(await verdictOn(server(rows()), failing), 'different');
});

test('Rookery may neither miss a mix of collations, nor only warn where MariaDB fails', async () => {
  const mix = failure(1267);
  assert.equal(await verdictOn(server(rows(), 'SELECT MD5(a0.id) FROM', mix), server(mix)), 'different');
  const warning = server({ ...rows(), warnings: [1292] }, 'SELECT MD5(a0.id) FROM', failure(1292));
  assert.equal(await verdictOn(warning, server(failure(1292)), { ...select, writes: 't1' }), 'different');
});
