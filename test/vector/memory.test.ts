import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import { bytesInUse, MemoryBudget } from '../../datanode/vector/memory-budget.js';
import { Metric } from '../../proto/partition.js';
import { clustered, seeded } from './data.js';
import { assertComplete, tableFor, until } from './harness.js';

const ROWS = 2000;
const BUDGET_BYTES = 10_000_000;
const next = clustered(100, seeded(1));

/** A table on a node whose memory is its graphs, of about 0.7 MB each, and as many `otherBytes` as the test says. */
async function setUp(context: TestContext) {
  const node = { otherBytes: 0, graphBytes: 0 };
  const memory = new MemoryBudget(BUDGET_BYTES, (tenants) => {
    node.graphBytes = [...tenants].reduce((bytes, { heldBytes }) => bytes + heldBytes, 0);
    return node.otherBytes + node.graphBytes;
  });
  const table = tableFor(context, {}, { memory, settleMs: 5 });
  table.fill(0, ROWS, next);
  await table.settled();
  node.graphBytes = 0;
  await until(() => node.graphBytes > 0);
  return { node, memory, table };
}

test('memory that the allocator keeps is not counted, up to a point', () => {
  const inUse = (resident: number, live: number) => bytesInUse(resident * 2 ** 20, live * 2 ** 20) / 2 ** 20;
  assert.deepEqual([inUse(90, 100), inUse(140, 100), inUse(250, 100), inUse(900, 100)], [90, 140, 148, 740]);
});

test('a full node refuses writes, until deletes have made room', async (context) => {
  const { node, memory, table } = await setUp(context);
  table.replica.checkRoom();
  node.otherBytes = 0.85 * BUDGET_BYTES - 0.9 * node.graphBytes;
  await until(() => memory.isFull);
  assert.throws(() => table.replica.checkRoom(), { code: 1041, message: /budget of 10 MiB/ });
  for (let id = 0; id < ROWS / 5; id++) table.delete(id);
  table.replica.collect(table.ts);
  await until(() => table.timesLogged('a vector graph is serving') === 2 && !memory.isFull);
  assertComplete(table, next());
});

test('past its budget a node lets go of a graph, follows changes, and loads it again when it can', async (context) => {
  const { node, memory, table } = await setUp(context);
  await until(() => table.checkpointBytes() > 0);
  node.otherBytes = BUDGET_BYTES;
  await until(() => table.open(next()) === undefined);
  assert.equal(table.timesLogged('a vector graph must wait for memory'), 1);
  table.fill(ROWS, ROWS + 100, next);
  table.delete(3);
  assert.ok(memory.isFull);
  node.otherBytes = 0;
  await table.settled();
  assertComplete(table, next());
  assert.equal(table.builds, 1);
  await until(() => !memory.isFull);
});

test('a second graph, for cosine, is not built at the cost of refusing writes', async (context) => {
  const { node, memory, table } = await setUp(context);
  node.otherBytes = 0.85 * BUDGET_BYTES - 1.5 * node.graphBytes;
  const query = next();
  table.search(query, { metric: Metric.COSINE });
  await table.settled();
  assert.deepEqual([table.builds, memory.isFull], [1, false]);
  assert.deepEqual(table.search(query, { metric: Metric.COSINE }), table.bruteForce(query, { metric: Metric.COSINE }));
});
