/** Every build opens the data directories that format 1 was released with, and finds them whole. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { numberFrom, untilReady } from '../cluster/scenario.js';
import { EmbeddedServer, TestCluster, type TestServer } from '../support/servers.js';
import { ANSWERS, transcriptOf, unpack } from './stored.js';

async function expectStoredAnswers(server: TestServer): Promise<void> {
  await untilReady(...server.processes);
  assert.equal(await transcriptOf('checks', server.url), readFileSync(ANSWERS, 'utf8'));
  assert.doesNotMatch(server.logs(), /"level":50/);
}

test('the directory of an embedded server that was killed', async (context) => {
  const server = new EmbeddedServer();
  context.after(() => server.stop());
  unpack('embedded', server.directory);
  await server.process.start();
  await server.showingLogs(() => expectStoredAnswers(server));
});

test('those of three data nodes that were killed after a split, on new addresses', async (context) => {
  const cluster = new TestCluster();
  context.after(() => cluster.stop());
  unpack('cluster', cluster.directory);
  await cluster.showingLogs(async () => {
    await cluster.start({});
    await expectStoredAnswers(cluster);
    assert.equal(await numberFrom(await cluster.connect(), 'SELECT SUM(LENGTH(b)) FROM ballast'), 500 * 8000);
  });
});
