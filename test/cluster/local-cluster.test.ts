/** `rookery cluster`, as run from a terminal. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { type TestContext, test } from 'node:test';
import { createConnection } from 'mariadb';
import { ROOKERY, temporaryDirectory } from '../support/command.js';
import { cleanEnvironment } from '../support/server-process.js';
import { eventually } from '../support/servers.js';

async function runCluster(context: TestContext, directory: string) {
  const args = [ROOKERY, 'cluster', '--data-dir', directory, '--port', '0', '--http-port', '0'];
  const parent = spawn(process.execPath, args, { env: cleanEnvironment() });
  context.after(() => parent.kill('SIGKILL'));
  // The data nodes share the parent's stderr, so this waits for them too.
  const allEnded = once(parent, 'close');
  let output = '';
  for (const stream of [parent.stdout, parent.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  const [url] = await eventually(() => /mariadb:\/\/\S+/.exec(output) ?? assert.fail(output), 'the banner');
  const nodes = [...output.matchAll(/pid (\d+), address (\S+),/g)].map(([, pid, address]) => ({
    pid: Number(pid),
    address,
  }));
  const connection = await createConnection(url);
  connection.on('error', () => {});
  return { parent, allEnded, nodes, connection };
}

test('a local cluster outlives a data node, dies with its parent, and restarts as it was', {
  timeout: 120_000,
}, async (context) => {
  const directory = temporaryDirectory();
  context.after(() => rmSync(directory, { recursive: true, force: true, maxRetries: 3 }));
  const first = await runCluster(context, directory);
  assert.equal(first.nodes.length, 3);
  await first.connection.query('CREATE TABLE t (id INT PRIMARY KEY)');
  process.kill(first.nodes[0].pid, 'SIGKILL');
  await first.connection.query('INSERT INTO t VALUES (1), (2), (3), (4), (5), (6)');
  first.parent.kill('SIGKILL');
  await first.allEnded;

  const second = await runCluster(context, directory);
  assert.deepEqual(
    second.nodes.map(({ address }) => address),
    first.nodes.map(({ address }) => address),
  );
  assert.equal((await second.connection.query('SELECT id FROM t')).length, 6);
  second.parent.kill('SIGINT');
  assert.deepEqual(await second.allEnded, [0, null]);
});
