/** Commits one very large transaction, and reports what that costs the servers. */
import assert from 'node:assert/strict';
import { Command } from 'commander';
import type { Connection } from 'mariadb';
import { MemoryWatch } from '../bench/memory.js';
import { ProgressBar } from '../bench/progress.js';
import { startTable, whole } from '../bench/report.js';
import { describeMachine, shapeOption, stopSignal, wholeNumber } from '../bench/run.js';
import type { Shape } from '../bench/servers.js';
import { startCluster, startEmbedded } from '../support/servers.js';
import { longestStallMs } from './stalls.js';

const MAX_RUN_MINUTES = 60;
const STATEMENT_BYTES = 1e6;
const ID_BYTES = 4;

interface Options {
  readonly shape: Shape;
  readonly megabytes: number;
  readonly rowBytes: number;
}

async function timed(label: string, work: () => Promise<unknown>): Promise<void> {
  const startMs = performance.now();
  await work();
  console.log(`${label} in ${((performance.now() - startMs) / 1000).toFixed(1)} s`);
}

async function insert(client: Connection, rows: number, body: string): Promise<void> {
  const rowsPerStatement = Math.ceil(STATEMENT_BYTES / body.length);
  const bar = new ProgressBar('Inserting', rows);
  for (let first = 0; first < rows; first += rowsPerStatement) {
    bar.show(first);
    const values = Array.from({ length: Math.min(rowsPerStatement, rows - first) }, (_, i) => [first + i, body]);
    await client.batch('INSERT INTO large VALUES (?, ?)', values);
  }
  bar.clear();
}

async function commitAndVerify(client: Connection, { megabytes, rowBytes }: Options): Promise<void> {
  const rows = Math.ceil((megabytes * 1e6) / rowBytes);
  const body = 'x'.repeat(rowBytes - ID_BYTES);
  await client.query('CREATE TABLE large (id INT PRIMARY KEY, body LONGBLOB NOT NULL)');
  await client.query('BEGIN');
  await timed(`Inserted ${whole(rows)} rows of ${whole(rowBytes)} bytes`, () => insert(client, rows, body));
  await timed('Committed', () => client.query('COMMIT'));
  await timed('Read back', async () => {
    const [found] = await client.query('SELECT COUNT(*), SUM(id), SUM(LENGTH(body)) FROM large');
    assert.deepEqual(found.map(Number), [rows, (rows * (rows - 1)) / 2, rows * body.length]);
  });
}

async function run(options: Options): Promise<void> {
  console.log(describeMachine());
  const signal = stopSignal(MAX_RUN_MINUTES);
  const server = options.shape === 'cluster' ? await startCluster() : await startEmbedded();
  signal.addEventListener('abort', () => void server.stop());
  const finished = new AbortController();
  const watches = server.processes.map((process) => ({
    name: process.name,
    memory: new MemoryWatch(() => [process.pid]),
    stall: longestStallMs(process, finished.signal),
  }));
  try {
    await server.showingLogs(async () => commitAndVerify(await server.connect({ rowsAsArray: true }), options));
  } catch (error) {
    throw signal.reason ?? error;
  } finally {
    finished.abort();
    const print = startTable('At the worst', { process: 16, 'anonymous memory, MB': 22, 'stall, ms': 12 });
    for (const { name, memory, stall } of watches) print(name, whole(memory.peakBytes / 1e6), whole(await stall));
    await server.stop();
  }
}

export const largeSoak = new Command('large')
  .description('commit one large transaction, and report peak memory and the longest stall')
  .addOption(shapeOption())
  .option('--megabytes <count>', 'the size of the transaction', wholeNumber(1, 16_000), 1000)
  .option('--row-bytes <count>', 'the size of a row', wholeNumber(16, 16_000_000), 250)
  .action(run);
