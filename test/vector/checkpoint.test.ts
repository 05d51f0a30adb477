import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { clustered, seeded } from './data.js';
import { assertComplete, assertRecall, TABLE, tableFor, until } from './harness.js';

const FILE = '1-7.graph';

async function loadedTable(context: TestContext, options = {}) {
  const next = clustered(20, seeded(1));
  const table = tableFor(context, {}, { segmentNodes: 900, ...options });
  table.fill(0, 2000, next);
  await table.settled();
  return { table, next };
}

test('a graph comes back from the checkpoint written on closing, and answers as before', async (context) => {
  const { table, next } = await loadedTable(context);
  const query = next();
  const before = table.drain(query);
  await table.service.close();
  table.start();
  assert.equal(table.replica.pendingRows, 2000);
  assert.equal(table.open(query), undefined);
  await table.settled();
  assert.deepEqual(table.drain(query), before);
  assert.equal(table.builds, 1);
});

test('a checkpoint is written once linking settles, so a crash loses no links', async (context) => {
  const { table, next } = await loadedTable(context, { settleMs: 5 });
  await until(() => table.checkpointBytes() > 0);
  const survivor = tableFor(context);
  await survivor.service.close();
  cpSync(join(table.directory, FILE), join(survivor.directory, FILE));
  survivor.storage = table.storage;
  survivor.ts = table.ts;
  survivor.start();
  await survivor.settled();
  assert.equal(survivor.builds, 0);
  assertRecall(survivor, next, 0.98);
});

test('a checkpoint that is behind storage catches up, while changes go on', async (context) => {
  const { table, next } = await loadedTable(context);
  const oldTs = table.ts;
  void table.replica.close();
  table.fill(1800, 2300, next);
  for (let id = 0; id < 100; id++) table.delete(id);
  table.replica = table.service.open(1, table.storage);
  table.replica.declare(TABLE, [table.spec]);
  let id = 0;
  await until(() => {
    table.put((id++ * 397) % 2500, next());
    return table.open(next()) !== undefined;
  });
  await table.settled();
  assertComplete(table, next());
  assertComplete(table, next(), oldTs);
  assertRecall(table, next, 0.98);
  assert.equal(table.builds, 1);
});

test('a checkpoint that is ahead of storage shows nothing early, and spares the replay its linking', async (context) => {
  const { table, next } = await loadedTable(context);
  const flushed = { storage: table.storage.copy(), ts: table.ts };
  const log = Array.from({ length: 1000 }, next);
  for (const [index, vector] of log.entries()) table.put(1500 + index, vector);
  await table.settled();
  await table.service.close();
  Object.assign(table, flushed);
  table.start();
  await table.settled();
  assertComplete(table, next(), Number.MAX_SAFE_INTEGER);
  for (const [index, vector] of log.entries()) {
    table.put(1500 + index, vector);
    assert.equal(table.replica.pendingRows, 0);
  }
  assertComplete(table, next());
});

const damages: Record<string, (bytes: Buffer) => Buffer> = {
  'a flipped bit': (bytes) => bytes.fill(bytes[50_000] ^ 1, 50_000, 50_001),
  'a lost end': (bytes) => bytes.subarray(0, -1000),
  'no content': () => Buffer.alloc(0),
};
for (const [name, damage] of Object.entries(damages)) {
  test(`a checkpoint with ${name} is ignored`, async (context) => {
    const { table, next } = await loadedTable(context);
    await table.service.close();
    const path = join(table.directory, FILE);
    writeFileSync(path, damage(readFileSync(path)));
    table.start();
    await table.settled();
    assert.ok(table.log.includes('ignoring a vector checkpoint'));
    assertRecall(table, next, 0.98);
  });
}

test('files of dropped indexes are removed, also if the drop was missed', async (context) => {
  const { table } = await loadedTable(context, { graceMs: 5 });
  await table.service.close();
  for (const name of ['1-8.graph', '1-7.graph.draft', '11-8.graph']) writeFileSync(join(table.directory, name), '');
  table.start();
  await until(() => readdirSync(table.directory).length === 2);
  assert.deepEqual(readdirSync(table.directory).sort(), [FILE, '11-8.graph']);
  table.replica.declare(TABLE, []);
  assert.equal(table.replica.pendingRows, 0);
  await table.service.close();
  assert.deepEqual(readdirSync(table.directory), ['11-8.graph']);
});

test('a folder that cannot be written costs only a warning', async (context) => {
  const blocker = tableFor(context);
  writeFileSync(join(blocker.directory, 'file'), '');
  const { table, next } = await loadedTable(context, { directory: join(blocker.directory, 'file'), settleMs: 5 });
  await until(() => table.log.includes('could not write a vector checkpoint'));
  table.fill(2000, 2100, next);
  await table.settled();
  assertComplete(table, next());
});

test('after a failure, searches are left to scan until a new graph is built', async (context) => {
  const next = clustered(20, seeded(2));
  const table = tableFor(context, {}, { graceMs: 5 });
  const failing = context.mock.method(table.storage, 'versions');
  failing.mock.mockImplementationOnce(() => assert.fail('storage failed'));
  table.fill(0, 500, next);
  await until(() => table.log.includes('a vector graph failed and will be rebuilt'));
  await table.settled();
  assertComplete(table, next());
});
