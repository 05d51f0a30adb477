import assert from 'node:assert/strict';
import { rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { VERSION } from '../../cli/version.js';
import { rookery, temporaryDirectory } from '../support/command.js';
import { startEmbedded } from '../support/servers.js';

const scratch = temporaryDirectory();
after(() => rmSync(scratch, { recursive: true }));
const FREE = { ROOKERY_PORT: '0', ROOKERY_HTTP_PORT: '0', ROOKERY_DATA_DIR: join(scratch, 'data') };

async function assertOneLine(args: string[], expected: RegExp, env = {}): Promise<void> {
  const { code, stdout, stderr } = await rookery(args, { ...FREE, ...env });
  assert.match(stderr, /^rookery: [^\n]+\n$/);
  assert.match(stderr, expected);
  assert.deepEqual({ code, stdout }, { code: 1, stdout: '' });
}

test('help names the commands, and each flag with its variable', async () => {
  assert.match(
    (await rookery(['--help'])).stdout,
    /start.*cluster.*datanode.*init.*coordinator.*ROOKERY_ROOT_PASSWORD/s,
  );
  assert.match((await rookery(['datanode', '--help'])).stdout, /--data-dir.*ROOKERY_DATA_DIR.*--join.*ROOKERY_JOIN/s);
  assert.equal((await rookery(['--version'])).stdout, `${VERSION}\n`);
});

test('a bad command line gives one line', async () => {
  await assertOneLine(['strat'], /unknown command 'strat'.*start/);
  await assertOneLine(['start', '--port', '70000'], /--port.*0 to 65535/);
  await assertOneLine(['start'], /ROOKERY_HTTP_PORT/, { ROOKERY_HTTP_PORT: 'eighty' });
  await assertOneLine(['init'], /--join/);
  await assertOneLine(['coordinator', '--join', 'no-port'], /host:port/);
});

test('listening beyond loopback needs a secret', async () => {
  await assertOneLine(['start', '--host', '0.0.0.0'], /ROOKERY_ROOT_PASSWORD/);
  const node = ['datanode', '--listen', '0.0.0.0:0', '--join', '127.0.0.1:1'];
  await assertOneLine(node, /ROOKERY_CLUSTER_SECRET/);
  await assertOneLine(node, /--advertise/, { ROOKERY_CLUSTER_SECRET: 'secret' });
});

test('a port in use, and a locked, foreign or damaged directory, give one line', async (context) => {
  const server = await startEmbedded();
  context.after(() => server.stop());
  const directory = server.process.dataDirectory!;
  await assertOneLine(['start', '--port', String(server.port)], new RegExp(`SQL on 127.0.0.1:${server.port}.*in use`));
  await assertOneLine(['start', '--http-port', String(server.httpPort)], /HTTP.*in use/);
  await assertOneLine(['start', '--data-dir', directory], /locked/);
  await assertOneLine(['cluster', '--data-dir', directory], /belongs to "rookery start"/);
  await server.process.kill();
  truncateSync(join(directory, 'state.mdb'), 100);
  await assertOneLine(['start', '--data-dir', directory], /damaged/);
});

test('commits outlive SIGTERM and kill -9, and open transactions do not', async (context) => {
  const server = await startEmbedded();
  context.after(() => server.stop());
  await (await server.connect()).query('CREATE TABLE kept (id INT PRIMARY KEY)');
  const stops = [async () => assert.equal(await server.process.terminate(), 0), () => server.process.kill()];
  for (const [index, stop] of stops.entries()) {
    const connection = await server.connect({ multipleStatements: true });
    await connection.query(`INSERT INTO kept VALUES (${index}); BEGIN; INSERT INTO kept VALUES (${index + 10})`);
    await stop();
    await server.process.restart();
  }
  const rows = await (await server.connect()).query('SELECT id FROM kept ORDER BY id');
  assert.deepEqual([...rows], [{ id: 0 }, { id: 1 }]);
  assert.equal(server.logs(), '');
});

test('HTTP serves health, readiness and metrics', async (context) => {
  const server = await startEmbedded();
  context.after(() => server.stop());
  await (await server.connect()).query('SELECT 1');
  const status = async (path: string, method = 'GET') => (await server.process.http(path, { method })).status;
  assert.deepEqual([await status('/healthz'), await status('/readyz'), await status('/other')], [200, 200, 404]);
  assert.equal(await status('/metrics', 'POST'), 405);
  const metrics = await (await server.process.http('/metrics')).text();
  assert.match(metrics, /^rookery_sql_connections 1$/m);
  assert.match(metrics, /^process_resident_memory_bytes \d+$/m);
});
