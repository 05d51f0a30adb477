/** `startServer`, in this process and in one that must end by itself. */
import assert from 'node:assert/strict';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { createConnection } from 'mysql2/promise';
import { type Server, startServer } from '../../cli/start-server.js';
import { RAG_ENV } from '../rag/support/api.js';
import { temporaryDirectory } from '../support/command.js';
import { runIn } from './installed.js';

const scratch = temporaryDirectory();
after(() => rmSync(scratch, { recursive: true, force: true }));

async function lastRows({ url }: Server, ...statements: string[]): Promise<unknown> {
  const connection = await createConnection({ uri: url, rowsAsArray: true, connectTimeout: 60_000 });
  try {
    let rows: unknown;
    for (const sql of statements) [rows] = await connection.query(sql);
    return rows;
  } finally {
    await connection.end();
  }
}

test('servers run side by side, each with its own data and settings, and leave nothing behind', async (context) => {
  const listeners = () => ['SIGINT', 'SIGTERM', 'unhandledRejection'].map((name) => process.listenerCount(name));
  const before = listeners();
  const [first, second] = await Promise.all([startServer(), startServer({ rootPassword: 'p@ss/wörd:#' })]);
  context.after(() => Promise.all([first.close(), second.close()]));
  assert.deepEqual(listeners(), before);
  await lastRows(first, 'CREATE TABLE t (a INT)', 'INSERT INTO t VALUES (1)', 'SET GLOBAL max_error_count = 7');
  await lastRows(second, 'CREATE TABLE t (a TEXT)', "INSERT INTO t VALUES ('two')");
  const query = 'SELECT a, @@max_error_count, @@port FROM t';
  assert.deepEqual(await lastRows(first, query), [[1, 7, first.port]]);
  await Promise.all([first.close(), first.close()]);
  assert.ok(!existsSync(first.dataDir));
  assert.deepEqual(await lastRows(second, query), [['two', 64, second.port]]);
});

test('a directory that is given is locked while in use, and kept', async (context) => {
  const dataDir = join(scratch, 'kept');
  const server = await startServer({ dataDir });
  context.after(() => server.close());
  await lastRows(server, 'CREATE TABLE t AS SELECT 7 AS a');
  await assert.rejects(startServer({ dataDir }), /is locked/);
  await assert.rejects(startServer({ port: server.port }), /in use/);
  await server.close();
  const again = await startServer({ dataDir });
  context.after(() => again.close());
  assert.deepEqual(await lastRows(again, 'SELECT a FROM t'), [[7]]);
});

test('a bad option is named', async () => {
  const cases: [unknown, RegExp][] = [
    [null, /must be an object/],
    ['data', /must be an object/],
    [{ datadir: 'data' }, /no option datadir, only dataDir, /],
    [{ dataDir: '' }, /dataDir must be a string that is not empty/],
    [{ port: '3306' }, /port must be a whole number from 0 to 65535, not '3306'/],
    [{ httpPort: 65_536 }, /httpPort must be/],
    [{ memoryMib: Number.NaN }, /memoryMib must be/],
    [{ logLevel: 'loud' }, /logLevel must be one of debug, /],
    [{ rootPassword: 1234 }, /rootPassword must be a string that is not empty$/],
    [{ rag: { CHUNK_SIZE: 100 } }, /rag must be an object whose values are strings$/],
    [{ host: '0.0.0.0' }, /rootPassword is needed/],
  ];
  for (const [options, message] of cases) await assert.rejects(startServer(options), { name: 'TypeError', message });
});

test('a process ends by itself after closing a busy server, and its .env is not read', async () => {
  writeFileSync(join(scratch, '.env'), 'ADMIN_EMAIL=not an address\nADMIN_PASSWORD=x\n');
  const program = `
    import { createConnection } from 'mysql2/promise';
    import { startServer } from '${new URL('../../cli/start-server.js', import.meta.url)}';
    process.env.TMPDIR = ${JSON.stringify(scratch)};
    process.chdir(process.env.TMPDIR);
    const plain = await startServer();
    await startServer({ port: plain.port }).catch(() => {});
    await plain.close();
    const server = await startServer({ rag: ${JSON.stringify(RAG_ENV)} });
    const [writer, sleeper] = [await createConnection(server.url), await createConnection(server.url)];
    for (const connection of [writer, sleeper]) connection.on('error', () => {});
    await fetch(server.httpUrl + '/metrics');
    console.log((await fetch(server.httpUrl + '/users/me')).status);
    await writer.query('CREATE TABLE t (id INT PRIMARY KEY, v VECTOR(1) NOT NULL, VECTOR INDEX (v))');
    await writer.query("INSERT INTO t SELECT seq, VEC_FromText(CONCAT('[', seq, ']')) FROM seq_1_to_3000");
    await writer.query('BEGIN');
    sleeper.query('DO SLEEP(1000)').catch(() => {});
    await writer.query('DELETE FROM t');
    await server.close();
    console.log('closed');`;
  const before = readdirSync(scratch);
  const outcome = await runIn('.', process.execPath, '--input-type=module', '--eval', program);
  assert.deepEqual(outcome, { stdout: '401\nclosed\n', stderr: '' });
  assert.deepEqual(readdirSync(scratch), before);
});
