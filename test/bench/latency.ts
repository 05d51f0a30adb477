/** How long a client waits: for a server to start, and for a search while rows are loaded. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Command, Option } from 'commander';
import type { BackgroundLoad } from './background-load.js';
import { BenchRun } from './bench-run.js';
import { forMs, latenciesMs, untilLinked } from './driving.js';
import { TRAINING_IMAGES } from './fashion-mnist.js';
import { median, percentile, ratio, startTable, whole } from './report.js';
import { wholeNumber } from './run.js';
import { mediansOfTurns, ROUNDS } from './turns.js';
import { fashionMnist } from './vector-data.js';
import { DEFAULT_EF_SEARCH, DEFAULT_M, VectorTable } from './vector-table.js';

const PARTS = ['start', 'load'];
const QUERIES = 1000;
/** The fewest that are sure to be searched through a graph. */
const MIN_ROWS = 1000;
const IDLE_MS = 2000;
/** The size of each background load, for every row that the searched table starts with. */
const LOADED_SHARES = { vectors: 1 / 3, 'narrow rows': 5 };
const MAX_RUN_MINUTES = 30;

interface Options {
  readonly part: readonly string[];
  readonly rows: number;
}

/** From spawning the process, on a new data directory, to the answer. */
async function emptyStartMs(run: BenchRun): Promise<number[]> {
  const startMs = performance.now();
  const { own } = await run.rookery('embedded');
  await (await own.connect()).query('SELECT 1');
  const elapsedMs = performance.now() - startMs;
  await run.closeServers();
  return [elapsedMs];
}

/** From spawning the process to the answer of a search that is sent once the index has every row. */
async function restartMs(table: VectorTable, stop: 'terminate' | 'kill', signal: AbortSignal): Promise<number[]> {
  const { server } = table;
  const [process] = server.own.processes;
  await server.disconnect();
  await process[stop]();
  const startMs = performance.now();
  await process.start();
  const [client] = await server.clients(1);
  await untilLinked(client, signal);
  const [search] = await table.searches(1, DEFAULT_EF_SEARCH);
  await search(0);
  const elapsedMs = performance.now() - startMs;
  await server.settle();
  return [elapsedMs];
}

async function measureRestarts(table: VectorTable, signal: AbortSignal): Promise<void> {
  const stops = ['terminate', 'kill'] as const;
  const [stopped, killed] = (await mediansOfTurns(stops, (stop) => restartMs(table, stop, signal))).flat().map(whole);
  const rows = whole(table.data.rowCount);
  console.log(`Start to first search of ${rows} vectors: ${stopped} ms after SIGTERM, ${killed} ms after SIGKILL`);
}

/** The median, the 99th percentile and the longest, when idle and then during the load. */
async function idleAndLoadedMs(table: VectorTable, load: BackgroundLoad): Promise<number[]> {
  const [search] = await table.searches(1, DEFAULT_EF_SEARCH);
  // This warms the server, and lets the checkpoint that follows the last load pass.
  await latenciesMs(search, forMs(IDLE_MS));
  await table.server.settle();
  const idle = await latenciesMs(search, forMs(IDLE_MS));
  const worker = new Worker(new URL('background-load.js', import.meta.url), { workerData: load });
  let isLoading = true;
  const ended = once(worker, 'exit').finally(() => {
    isLoading = false;
  });
  try {
    await Promise.race([once(worker, 'message'), ended]);
    const [loaded] = await Promise.all([latenciesMs(search, () => isLoading), ended]);
    return [idle, loaded].flatMap((times) => [median(times), percentile(times, 0.99), percentile(times, 1)]);
  } finally {
    await worker.terminate();
  }
}

async function measureLoads(table: VectorTable): Promise<void> {
  const { login } = table.server;
  const kinds = Object.keys(LOADED_SHARES);
  let images = table.data.rowCount;
  let narrowTables = 0;
  const medians = await mediansOfTurns(kinds, (kind) => {
    const rowCount = Math.ceil(table.data.rowCount * LOADED_SHARES[kind]);
    if (kind !== 'vectors') return idleAndLoadedMs(table, { login, table: `narrow_${narrowTables++}`, rowCount });
    images += rowCount;
    return idleAndLoadedMs(table, { login, table: table.tableName, rowCount, firstImage: images - rowCount });
  });
  const print = startTable(`Milliseconds for a search, medians of ${ROUNDS}`, {
    '': 26,
    p50: 10,
    p99: 10,
    longest: 10,
  });
  for (const [index, figures] of medians.entries()) {
    const [idle, loaded] = [figures.slice(0, 3), figures.slice(3)];
    print('idle', ...idle.map((ms) => ms.toFixed(2)));
    print(`while loading ${kinds[index]}`, ...loaded.map((ms) => ms.toFixed(2)));
    print('ratio', ...loaded.map((ms, column) => ratio(ms, idle[column])));
  }
}

async function measure(run: BenchRun, { part, rows }: Options): Promise<void> {
  if (part.includes('start')) {
    const [[elapsedMs]] = await mediansOfTurns([run], emptyStartMs);
    console.log(`Start to first query, empty: ${whole(elapsedMs)} ms`);
  }
  const table = new VectorTable(await run.rookery('embedded'), DEFAULT_M, fashionMnist(rows, QUERIES), run.signal);
  await table.load();
  if (part.includes('start')) await measureRestarts(table, run.signal);
  if (part.includes('load')) await measureLoads(table);
}

export const latencyBenchmark = new Command('latency')
  .description('start to first query, and searches during a bulk load')
  .addOption(new Option('--part <parts...>', 'what to measure').choices(PARTS).default(PARTS))
  .option('--rows <count>', 'the vectors in the table', wholeNumber(MIN_ROWS, TRAINING_IMAGES), TRAINING_IMAGES)
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
