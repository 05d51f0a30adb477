/**
 * Runs every `sql` block of the manual, each page in a database and a session of its own. docs/testing.md says how a page
 * sets the scene for its examples, and shows an error.
 */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { type Connection, createConnection } from 'mysql2/promise';
import { parseSteps } from '../golden/script.js';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const BLOCK = /^ *```sql\n(.*?)^ *```|^<!-- sql\n(.*?)^-->/gms;
const REMARK = /(;|\/\/) +-- (?:Error (\d+))?.*$/gm;
const EXPECTED_ERROR = /\/\* error (\d+) \*\/$/;
const STRING = /'(?:[^'\\]|\\.)*'/g;
/** The page whose every SELECT is there to show that it uses the vector index. */
const SEARCH_SHAPES = 'docs/search.md';

function statementsOf(page: string): string[] {
  return [...readFileSync(page, 'utf8').matchAll(BLOCK)].flatMap(([, shown, hidden]) => {
    const text = (shown ?? hidden).replace(REMARK, (_, end, code) => (code ? `/* error ${code} */${end}` : end));
    return parseSteps(text, page).flatMap((step) => (step.kind === 'statement' ? [step.sql] : []));
  });
}

async function runExample(connection: Connection, sql: string, page: string): Promise<void> {
  const errno = Number(EXPECTED_ERROR.exec(sql)?.[1]);
  if (errno) return assert.rejects(connection.query(sql), { errno });
  if (sql.replace(STRING, '').includes('?')) await connection.prepare(sql);
  else await connection.query({ sql, infileStreamFactory: () => Readable.from([]) });
  if (page === SEARCH_SHAPES && sql.startsWith('SELECT')) {
    const [[{ EXPLAIN: tree }]] = await connection.query(`EXPLAIN FORMAT=TREE ${sql}`);
    assert.match(tree, /Search vector index v /);
  }
}

const server = await serverForFile(startEmbedded());
const manual = readdirSync('docs').filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...manual.map((name) => `docs/${name}`)].filter((page) =>
  readFileSync(page, 'utf8').match(BLOCK),
);
assert.ok(pages.includes('README.md') && pages.includes(SEARCH_SHAPES));

for (const page of pages) {
  test(page, async (context) => {
    const connection = await createConnection({ uri: server.url, connectTimeout: 60_000 });
    context.after(() => connection.end());
    const database = page.replace(/\W/g, '_');
    await connection.query(`CREATE DATABASE ${database}`);
    await connection.query(`USE ${database}`);
    for (const sql of statementsOf(page)) {
      await runExample(connection, sql, page).catch((error) => assert.fail(`${sql}\n${error.message}`));
    }
  });
}
