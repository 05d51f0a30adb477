/** Fashion-MNIST through the `mariadb` driver: load time, memory, and recall against queries a second. */
import { Command } from 'commander';
import { DIMENSIONS, exactRadii, readImages, TRAINING_IMAGES } from './fashion-mnist.js';
import { median, startTable, whole } from './report.js';
import { describeMachine, peerOption, shapeOption, stopSignal, wholeNumber } from './run.js';
import { BenchServer, type Shape } from './servers.js';
import { K, VectorTable, type Workload } from './vector-table.js';

const QUERIES = 1000;
const CLIENT_COUNTS = [1, 8];
const EF_SEARCHES = [5, 8, 10, 15, 20, 25, 30, 40, 50, 60, 80, 120, 200, 400];
const DEFAULT_EF_SEARCH = 20;
const DEFAULT_M = 6;
const PEER_MS = [6, 16];
const TARGET_RECALL = 0.99;
/** A sweep ends here, once it has passed the default. */
const ENOUGH_RECALL = 0.997;
const ROUNDS = 3;
const MAX_RUN_MINUTES = 30;

const RATE_COLUMNS = Object.fromEntries(
  CLIENT_COUNTS.map((count) => [`q/s, ${count} client${count > 1 ? 's' : ''}`, 16]),
);

interface Options {
  readonly peer?: string;
  readonly shape: Shape;
  readonly rows: number;
}

interface Entrant {
  readonly table: VectorTable;
  readonly loadSeconds: number;
  /** The lowest setting that reaches the target recall, if one does. */
  readonly setting: { readonly efSearch: number; readonly recall: number } | undefined;
}

/** Queries a second, for each number of clients. */
async function measureRates(table: VectorTable, efSearch: number): Promise<number[]> {
  const rates = [];
  for (const count of CLIENT_COUNTS) rates.push(await table.queriesPerSecond(efSearch, count));
  return rates;
}

async function loadAndSweep(table: VectorTable): Promise<Entrant> {
  const loadSeconds = await table.load();
  const title = `${table.label}: loaded in ${loadSeconds.toFixed(1)} s`;
  const print = startTable(title, { ef_search: 10, [`recall@${K}`]: 10, ...RATE_COLUMNS });
  let setting: Entrant['setting'];
  for (const efSearch of EF_SEARCHES) {
    const recall = await table.recall(efSearch);
    print(String(efSearch), recall.toFixed(4), ...(await measureRates(table, efSearch)).map(whole));
    if (recall >= TARGET_RECALL) setting ??= { efSearch, recall };
    if (recall >= ENOUGH_RECALL && efSearch >= DEFAULT_EF_SEARCH) break;
  }
  if (!setting) console.log(`No setting reached a recall of ${TARGET_RECALL}.`);
  return { table, loadSeconds, setting };
}

/** The entrants take turns, so that a busy moment on the machine does not fall on one of them. */
async function medianRates(entrants: readonly Entrant[]): Promise<number[][]> {
  const samples: number[][][] = entrants.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { table, setting }] of entrants.entries()) {
      // A table that sat idle while others were loaded may have left the page cache.
      await table.recall(setting.efSearch);
      samples[index].push(await measureRates(table, setting.efSearch));
    }
  }
  return samples.map((rounds) => CLIENT_COUNTS.map((_, column) => median(rounds.map((rates) => rates[column]))));
}

async function compare([ours, ...peers]: readonly Entrant[]): Promise<void> {
  const entrants = [ours, ...peers].filter(({ setting }) => setting);
  const rates = await medianRates(entrants);
  const columns = { server: 26, ef_search: 10, recall: 8, ...RATE_COLUMNS, 'load, s': 9, 'memory, MB': 12 };
  const print = startTable(`At recall@${K} ≥ ${TARGET_RECALL}, medians of ${ROUNDS}`, columns);
  for (const [index, { table, setting, loadSeconds }] of entrants.entries()) {
    const { peakBytes } = table.server.memory;
    const memory = peakBytes > 0 ? whole(peakBytes / 1e6) : 'unknown';
    const speeds = rates[index].map(whole);
    print(table.label, String(setting.efSearch), setting.recall.toFixed(4), ...speeds, loadSeconds.toFixed(1), memory);
  }
  if (!ours.setting || entrants.length < 2) return;
  const [ourRates, ...peerRates] = rates;
  const ratios = ourRates.map((rate, column) => rate / Math.max(...peerRates.map((theirs) => theirs[column])));
  const loadRatio = Math.min(...peers.map(({ loadSeconds }) => loadSeconds)) / ours.loadSeconds;
  print("against MariaDB's best", '', '', ...[...ratios, loadRatio].map((ratio) => `${ratio.toFixed(2)}×`));
}

async function run(options: Options): Promise<void> {
  const peer = options.peer === undefined ? undefined : BenchServer.peer(options.peer);
  const rows = readImages('train', options.rows);
  const queries = readImages('t10k', QUERIES);
  const workload: Workload = {
    rows,
    queries,
    radii: exactRadii(queries, rows, K),
    signal: stopSignal(MAX_RUN_MINUTES),
  };
  console.log(`Fashion-MNIST: ${whole(rows.length)} × ${DIMENSIONS}, ${whole(QUERIES)} queries`);
  console.log(describeMachine());
  let rookery: BenchServer | undefined;
  try {
    await peer?.clients(1);
    rookery = await BenchServer.rookery(options.shape);
    const entrants = [await loadAndSweep(new VectorTable(rookery, DEFAULT_M, workload))];
    for (const m of peer ? PEER_MS : []) entrants.push(await loadAndSweep(new VectorTable(peer, m, workload)));
    await compare(entrants);
  } catch (error) {
    throw workload.signal.reason ?? error;
  } finally {
    await Promise.all([rookery?.close(), peer?.close()]);
  }
}

export const vectorBenchmark = new Command('vector')
  .description('load and search Fashion-MNIST')
  .addOption(peerOption())
  .addOption(shapeOption())
  .option('--rows <count>', 'load only the first rows', wholeNumber(K, TRAINING_IMAGES), TRAINING_IMAGES)
  .action(run);
