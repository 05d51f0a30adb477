/** What must hold of `rookery-db` in a project that has installed it, by whatever means. */
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { createConnection } from 'mariadb';
import { RAG_ENV } from '../rag/support/api.js';
import { fixture, formOf } from '../rag/support/files.js';
import { cleanEnvironment } from '../support/server-process.js';
import { eventually } from '../support/servers.js';

const PROGRAM_MS = 20 * 60_000;
const FIRST_SEARCH = /```sql\n(.*?)```/s;

/** Runs a program as a user's shell would, without the settings that npm hands to its scripts. Returns its output. */
export async function runIn(cwd: string, file: string, ...args: string[]): Promise<{ stdout: string; stderr: string }> {
  const env = Object.fromEntries(
    Object.entries(cleanEnvironment()).filter(([name]) => !/^npm_config_(legacy_peer_deps|local_prefix)$/.test(name)),
  );
  return promisify(execFile)(file, args, { cwd, env, timeout: PROGRAM_MS }).catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });
}

/** The README's search, and then one that needs the linking thread and its kernel. */
async function checkSearch(url: string): Promise<void> {
  const connection = await createConnection(`${url}?multipleStatements=true&rowsAsArray=true&connectTimeout=60000`);
  const results = await connection.query(FIRST_SEARCH.exec(readFileSync('README.md', 'utf8'))[1]);
  assert.deepEqual(results.at(-1), [['boot'], ['sandal']]);
  await connection.query(`CREATE TABLE line (id INT PRIMARY KEY, v VECTOR(2) NOT NULL, VECTOR INDEX (v));
    INSERT INTO line SELECT seq, VEC_FromText(CONCAT('[', seq % 50, ',', seq DIV 50, ']')) FROM seq_1_to_2500`);
  await eventually(async () => {
    const [[, pending]] = await connection.query("SHOW GLOBAL STATUS LIKE 'Vector_index_pending_rows'");
    assert.equal(pending, '0');
  }, 'the rows to be linked');
  const nearest = await connection.query(`SET STATEMENT mhnsw_ef_search = 1000 FOR
    SELECT id FROM line ORDER BY VEC_DISTANCE(v, VEC_FromText('[7.1,20]')) LIMIT 2`);
  assert.deepEqual(nearest, [[1007], [1008]]);
  await connection.end();
}

/** The pages, and an upload that needs a worker process. */
async function checkHttp(base: string): Promise<void> {
  const call = async (path: string, init?: RequestInit) => {
    const response = await fetch(base + path, init);
    const text = await response.text();
    assert.equal(response.status, 200, `${path}: ${text}`);
    return text;
  };
  for (const path of ['/console', '/console/main.js', '/metrics', '/docs']) await call(path);
  const login = new URLSearchParams({ username: RAG_ENV.ADMIN_EMAIL, password: RAG_ENV.ADMIN_PASSWORD });
  const { access_token } = JSON.parse(await call('/token', { method: 'POST', body: login }));
  const upload = await call('/orchestrate/ingestion', {
    method: 'POST',
    headers: { authorization: `Bearer ${access_token}` },
    body: formOf({ 'report.docx': fixture('report.docx') }),
  });
  assert.equal(JSON.parse(upload).document_ids.length, 1, upload);
}

/** `rookery start`, with nothing on its PATH but Node. */
export async function checkCommand(project: string, command = join(project, 'node_modules/.bin/rookery')) {
  const tools = join(project, 'tools');
  mkdirSync(tools);
  symlinkSync(process.execPath, join(tools, 'node'));
  const server = spawn(command, ['start', '--port', '0', '--http-port', '0'], {
    cwd: project,
    env: { PATH: tools, ...RAG_ENV },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  try {
    let banner = '';
    for await (const line of createInterface(server.stdout)) {
      banner += `${line}\n`;
      if (line.includes('HTTP')) break;
    }
    assert.match(banner, /is ready/);
    await checkSearch(/mariadb:\S+/.exec(banner)[0]);
    await checkHttp(/http:\S+/.exec(banner)[0]);
    server.kill('SIGTERM');
    assert.deepEqual(await exited, [0, null]);
  } finally {
    server.kill('SIGKILL');
  }
}

/** A strict program compiles against the package's types alone, runs, and ends by itself. */
export async function checkLibrary(project: string): Promise<void> {
  copyFileSync('test/release/consumer.mts', join(project, 'consumer.mts'));
  const strictly = ['--strict', '--exactOptionalPropertyTypes', '--module', 'nodenext', '--target', 'es2022'];
  await runIn(project, process.execPath, resolve('node_modules/typescript/bin/tsc'), ...strictly, 'consumer.mts');
  assert.deepEqual(await runIn(project, process.execPath, 'consumer.mjs'), { stdout: '200\n', stderr: '' });
}
