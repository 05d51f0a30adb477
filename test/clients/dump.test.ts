/** `mariadb-dump` out of one shape and into the other, and a dump that MariaDB 11.8 made of the same source. */
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { run, temporaryDirectory } from '../support/command.js';
import { startCluster, startEmbedded, type TestServer } from '../support/servers.js';

const fixture = (name: string) => fileURLToPath(new URL(`../../../test/clients/${name}`, import.meta.url));
const versions = await Promise.all(['mariadb', 'mariadb-dump'].map((tool) => run(tool, ['--version'])));
const skip = versions.every(({ code }) => code === 0) ? false : 'mariadb and mariadb-dump are not on PATH';

const QUERIES = `
  SELECT *, HEX(bits), HEX(code), HEX(bytes), HEX(lump), UNIX_TIMESTAMP(stamp) FROM every_type ORDER BY id;
  SELECT *, secret, HEX(embedding) FROM item ORDER BY id;
  SELECT id FROM item ORDER BY VEC_DISTANCE(embedding, VEC_FromText('[0, -1, 0]')) LIMIT 2;
  SELECT * FROM \`no key\`; SELECT * FROM dear;
  SHOW CREATE TABLE every_type; SHOW CREATE TABLE item; SHOW CREATE TABLE empty; SHOW FULL TABLES;`;
const ROUTINE_QUERIES = `
  SHOW CREATE PROCEDURE tally; SHOW CREATE FUNCTION quoted; CALL tally(@n); SELECT @n, quoted(1);
  SELECT TRIGGER_NAME, ACTION_ORDER, ACTION_STATEMENT, SQL_MODE FROM information_schema.TRIGGERS ORDER BY 1;
  UPDATE item SET id = id ORDER BY id; SELECT @trail`;

async function tool(name: string, server: TestServer, ...args: string[]): Promise<string> {
  const login = ['--no-defaults', '-h127.0.0.1', `-P${server.port}`, '-uroot', '--default-character-set=utf8mb4'];
  const { code, stdout, stderr } = await run(name, [...login, ...args]);
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stderr, /error/i);
  return stdout;
}

/** Loads the file into a fresh database `shop`, and returns all that can be seen of it. */
async function restore(server: TestServer, file: string): Promise<string> {
  await tool('mariadb', server, '-e', 'DROP DATABASE IF EXISTS shop; CREATE DATABASE shop');
  await tool('mariadb', server, '--abort-source-on-error', 'shop', '-e', `SOURCE ${file}`);
  return tool('mariadb', server, 'shop', '-e', QUERIES);
}

test('a dump brings back all that it was made from', { skip }, async (context) => {
  const [embedded, cluster] = await Promise.all([startEmbedded(), startCluster()]);
  const directory = temporaryDirectory();
  context.after(async () => {
    await Promise.all([embedded.stop(), cluster.stop()]);
    rmSync(directory, { recursive: true });
  });
  const file = join(directory, 'dump.sql');
  const original = await restore(embedded, fixture('dump-source.sql'));

  await tool('mariadb', embedded, '--comments', 'shop', '-e', `SOURCE ${fixture('dump-routines.sql')}`);
  const routines = await tool('mariadb', embedded, 'shop', '-e', ROUTINE_QUERIES);

  await tool('mariadb-dump', embedded, `--result-file=${file}`, '--routines', '--events', '--triggers', 'shop');
  assert.equal(await restore(cluster, file), original);
  assert.equal(await tool('mariadb', cluster, 'shop', '-e', ROUTINE_QUERIES), routines);

  await tool(
    'mariadb-dump',
    cluster,
    `--result-file=${file}`,
    '--single-transaction',
    '--hex-blob',
    '--databases',
    'shop',
  );
  assert.equal(await restore(embedded, file), original);

  assert.equal(await restore(embedded, fixture('dump-from-mariadb.sql')), original);
});
