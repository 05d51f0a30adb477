import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { test } from 'node:test';
import { whyNoEngine } from './engine.js';

test('containers are run only on an engine that DOCKER_HOST names, and that answers', async (context) => {
  for (const name of Object.keys(process.env)) if (name.startsWith('DOCKER_')) delete process.env[name];
  assert.match(await whyNoEngine(), /set DOCKER_HOST/);
  process.env.DOCKER_HOST = 'nowhere://';
  assert.match(await whyNoEngine(), /must be a unix, npipe or tcp address/);

  let status = 500;
  const engine = createServer((_, response) => response.writeHead(status, { connection: 'close' }).end('{}'));
  context.after(() => engine.close());
  await once(engine.listen(0, '127.0.0.1'), 'listening');
  process.env.DOCKER_HOST = `tcp://127.0.0.1:${(engine.address() as AddressInfo).port}`;
  assert.match(await whyNoEngine(), /^no Docker engine answers at tcp:.*500/);
  status = 200;
  assert.equal(await whyNoEngine(), undefined);
});
