/** What grows, and by how much, when a table is ten times the size. */
import { Command, Option } from 'commander';
import { BenchRun } from './bench-run.js';
import { forMs, latenciesMs } from './driving.js';
import { DIMENSIONS, TRAINING_IMAGES } from './fashion-mnist.js';
import { NarrowTable } from './narrow-table.js';
import { median, percentile, ratio, startTable, whole } from './report.js';
import { shapeOption, wholeNumber } from './run.js';
import { TARGET_RECALL } from './searched-table.js';
import type { BenchServer, Shape } from './servers.js';
import { type StreamedTable, streamingMegabytes } from './streaming.js';
import { mediansOfTurns } from './turns.js';
import { fashionMnist } from './vector-data.js';
import { DEFAULT_M, VectorTable } from './vector-table.js';

const HALVES = ['vectors', 'rows'];
const GROWTH = 10;
const QUERIES = 200;
const TURN_MS = 2000;
const REPLICAS = 3;
const ALLOWED_INDEX_BYTES = 1.25 * DIMENSIONS + 400;
const MAX_RUN_MINUTES = 90;

interface Options {
  readonly shape: Shape;
  readonly half: readonly string[];
  readonly vectors: number;
  readonly rows: number;
}

type Figures = Record<string, number>;

interface LoadedTable extends StreamedTable {
  readonly figures: Figures;
  search(number: number): Promise<unknown>;
}

type Load = (server: BenchServer, rowCount: number, signal: AbortSignal) => Promise<LoadedTable>;

/** Of one replica of each partition. */
async function indexBytes({ own }: BenchServer): Promise<number> {
  let bytes = 0;
  for (const process of own.processes) {
    const metrics = await (await process.http('/metrics')).text();
    bytes += Number(/^rookery_vector_index_bytes (\S+)/m.exec(metrics)?.[1] ?? 0);
  }
  return bytes / Math.min(REPLICAS, own.processes.length);
}

const loadVectors: Load = async (server, rowCount, signal) => {
  const table = new VectorTable(server, DEFAULT_M, fashionMnist(rowCount, QUERIES), signal);
  const seconds = await table.load();
  const { efSearch, recall } = (await table.sweep(TARGET_RECALL)).at(-1);
  console.log(
    `${whole(rowCount)} vectors are searched with ef_search ${efSearch}, at a recall of ${recall.toFixed(4)}`,
  );
  const [search] = await table.searches(1, efSearch);
  const bytes = (await indexBytes(server)) / rowCount;
  const figures = { 'load, s': seconds, [`index bytes a vector, of ${whole(ALLOWED_INDEX_BYTES)} allowed`]: bytes };
  const indexBuild = ['DROP INDEX v', `ADD ${table.indexDefinition}`];
  return { server, tableName: table.tableName, rowCount, indexBuild, figures, search };
};

const loadNarrowRows: Load = async (server, rowCount, signal) => {
  const [client] = await server.clients(1);
  const table = new NarrowTable(client, 'narrow', rowCount);
  const figures = { 'load, s': await table.load(signal) };
  await server.settle();
  let lookUps = 0;
  const search = () => table.lookUp(lookUps++);
  return { server, tableName: table.name, rowCount, indexBuild: ['ADD INDEX (n)'], figures, search };
};

async function searchMicroseconds({ search }: LoadedTable): Promise<number[]> {
  const times = await latenciesMs(search, forMs(TURN_MS));
  return [1000 * median(times), 1000 * percentile(times, 0.99)];
}

/** Each size has a server of its own, so that one's memory is not the other's. */
async function compareSizes(run: BenchRun, shape: Shape, title: string, rowCount: number, load: Load): Promise<void> {
  const tables: LoadedTable[] = [];
  for (const count of [rowCount, GROWTH * rowCount])
    tables.push(await load(await run.rookery(shape), count, run.signal));
  const sizeColumns = Object.fromEntries(tables.map((table) => [`${whole(table.rowCount)} rows`, 18]));
  const print = startTable(title, { '': 40, ...sizeColumns, growth: 9 });
  const report = ([small, large]: readonly Figures[]) => {
    for (const name of Object.keys(small)) {
      print(name, small[name].toFixed(1), large[name].toFixed(1), ratio(large[name], small[name]));
    }
  };
  report(tables.map(({ figures }) => figures));

  for (const table of tables) await searchMicroseconds(table);
  const latencies = await mediansOfTurns(tables, searchMicroseconds);
  report(latencies.map(([p50, p99]) => ({ 'search p50, µs': p50, 'search p99, µs': p99 })));

  const peaks: Figures[] = [];
  for (const table of tables) peaks.push(await streamingMegabytes(table, run.signal));
  report(peaks);
  await run.closeServers();
}

async function measure(run: BenchRun, { shape, half, vectors, rows }: Options): Promise<void> {
  if (half.includes('vectors')) await compareSizes(run, shape, 'Vectors', vectors, loadVectors);
  if (half.includes('rows')) await compareSizes(run, shape, 'Narrow rows', rows, loadNarrowRows);
}

export const largeBenchmark = new Command('large')
  .description('load, search and memory at ten times the size')
  .addOption(shapeOption())
  .addOption(new Option('--half <halves...>', 'the tables to measure').choices(HALVES).default(HALVES))
  .option('--vectors <count>', 'the smaller number of vectors', wholeNumber(100, TRAINING_IMAGES), TRAINING_IMAGES)
  .option('--rows <count>', 'the smaller number of narrow rows', wholeNumber(100, 10_000_000), 1_000_000)
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
