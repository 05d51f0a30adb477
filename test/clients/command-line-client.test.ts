import assert from 'node:assert/strict';
import { test } from 'node:test';
import { run } from '../support/command.js';
import { startEmbedded } from '../support/servers.js';

const skip =
  (await run('mariadb', ['--version'])).code === 0 ? false : 'the mariadb command-line client is not on PATH';

test('the mariadb command-line client works', { skip }, async (context) => {
  const server = await startEmbedded();
  context.after(() => server.stop());
  const options = ['--no-defaults', '-h127.0.0.1', `-P${server.port}`, '-uroot', '--default-character-set=utf8mb4'];
  const client = (sql: string) => run('mariadb', [...options, '--batch', '-e', sql]);

  const script = await client(`
    USE test;
    CREATE TABLE t (id INT PRIMARY KEY, name TEXT, v VECTOR(2));
    INSERT INTO t VALUES (1, 'phoque à capuchon', VEC_FromText('[1, 2]')), (2, NULL, NULL);
    SELECT id, name, VEC_ToText(v) FROM t ORDER BY id;`);
  assert.equal(script.stdout, 'id\tname\tVEC_ToText(v)\n1\tphoque à capuchon\t[1,2]\n2\tNULL\tNULL\n', script.stderr);

  assert.match((await client('status')).stdout, /Server version:\s+11\.8\.0-MariaDB-Rookery.*Uptime:/s);

  const failed = await client('SELECT * FROM test.missing');
  assert.equal(failed.code, 1);
  assert.match(failed.stderr, /ERROR 1146 \(42S02\) at line 1: Table 'test.missing' doesn't exist/);
});
