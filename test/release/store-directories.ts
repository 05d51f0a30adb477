/**
 * Made the archives in version-1/: `node dist/test/release/store-directories.js`. They stand for what users have on
 * their disks, so once a format is released its archives are never made again.
 */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { numberFrom } from '../cluster/scenario.js';
import { eventually, startCluster, startEmbedded, type TestServer } from '../support/servers.js';
import { ANSWERS, pack, transcriptOf } from './stored.js';

const LAST_ENTRY = 'only in the log';
/** Enough for a partition to pass `--split-mib 1`, and next to nothing once compressed. */
const BALLAST =
  'CREATE TABLE ballast (id INT PRIMARY KEY, b BLOB) SELECT seq AS id, REPEAT(0, 8000) AS b FROM seq_1_to_500';

/** Stored nodes first call their peers' old addresses. On this one they will never meet another test's server. */
const RELAY_HOST = '127.77.0.1';

async function relayTo(address: string): Promise<string> {
  const [host, port] = address.split(':');
  const relay = createServer({ noDelay: true }, (socket) =>
    pipeline(socket, connect({ host, port: Number(port), noDelay: true }), socket, () => {}),
  );
  await once(relay.listen(0, RELAY_HOST).unref(), 'listening');
  return `${RELAY_HOST}:${(relay.address() as AddressInfo).port}`;
}

async function using<Server extends TestServer>(starting: Promise<Server>, work: (server: Server) => Promise<void>) {
  const server = await starting;
  await server.showingLogs(() => work(server)).finally(() => server.stop());
}

async function fill(server: TestServer): Promise<void> {
  const transcript = await transcriptOf('content', server.url);
  assert.doesNotMatch(transcript, /^ {2}(error|connection lost)/m, transcript);
}

async function writeLastEntry(server: TestServer): Promise<void> {
  await (await server.connect()).query('INSERT INTO shop.journal VALUES (?)', [LAST_ENTRY]);
}

/** Kills the server once it has saved a graph, right after a commit that has reached no state file. */
async function store(name: string, server: TestServer): Promise<void> {
  const nodes = server.processes.filter(({ dataDirectory }) => dataDirectory);
  const holding = (file: string) =>
    nodes.filter(({ dataDirectory }) => readFileSync(join(dataDirectory, file)).includes(LAST_ENTRY));
  const reader = await server.connect({ rowsAsArray: true });
  await eventually(async () => {
    assert.deepEqual(await reader.query("SHOW GLOBAL STATUS LIKE 'Vector_index_pending_rows'"), [
      ['Vector_index_pending_rows', '0'],
    ]);
    assert.ok(nodes.some(({ dataDirectory }) => readdirSync(join(dataDirectory, 'vectors')).length > 0));
  }, 'a checkpoint of a graph');
  await writeLastEntry(server);
  await Promise.all(server.processes.map((process) => process.kill()));
  assert.ok(holding('log.mdb').length > holding('state.mdb').length, 'the last commit was flushed: run this again');
  pack(name, server.directory);
}

// The answers come from a server that never restarts, so they owe nothing to reading a disk.
await using(startEmbedded(), async (server) => {
  await fill(server);
  await writeLastEntry(server);
  writeFileSync(ANSWERS, await transcriptOf('checks', server.url));
});

await using(startEmbedded(), async (server) => {
  await fill(server);
  await store('embedded', server);
});

await using(startCluster({ advertise: relayTo, env: { ROOKERY_SPLIT_MIB: '1' } }), async (cluster) => {
  await fill(cluster);
  const admin = await cluster.connect();
  const replicas = () => numberFrom(admin, 'SELECT COUNT(*) FROM information_schema.CLUSTER_REPLICAS');
  const before = await replicas();
  await admin.query(BALLAST);
  await eventually(async () => assert.ok((await replicas()) > before), 'a split');
  await store('cluster', cluster);
});
