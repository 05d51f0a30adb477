/** Vector search: load time, memory, and recall against queries a second. */
import { writeFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { BenchRun } from './bench-run.js';
import { TRAINING_IMAGES } from './fashion-mnist.js';
import { PgvectorServer, PgvectorTable } from './pgvector.js';
import { LEAST_PLOTTED_RECALL, recallPlot } from './plot.js';
import { ratio, startTable, whole } from './report.js';
import { peerOption, shapeOption, wholeNumber } from './run.js';
import { type SearchedTable, type Setting, TARGET_RECALL } from './searched-table.js';
import type { Shape } from './servers.js';
import { K } from './truth.js';
import { mediansOfTurns, ROUNDS } from './turns.js';
import { clustered, fashionMnist } from './vector-data.js';
import { DEFAULT_M, VectorTable } from './vector-table.js';

const DATA_SETS = {
  'fashion-mnist': { title: 'Fashion-MNIST', make: fashionMnist, rows: TRAINING_IMAGES },
  clustered: { title: 'Clustered vectors', make: clustered, rows: 20_000 },
};
const CLIENT_COUNTS = [1, 8];
const PEER_MS = [6, 16];
const TURN_MS = 1500;
const PLOT_TURN_MS = 500;
/** A plotted curve ends here. */
const ENOUGH_RECALL = 0.999;
const MAX_RUN_MINUTES = 45;

interface Options {
  readonly peer?: string;
  readonly pgvector?: string;
  readonly shape: Shape;
  readonly data: keyof typeof DATA_SETS;
  readonly rows?: number;
  readonly queries: number;
  readonly loads?: number;
  readonly reuse: boolean;
  readonly plot?: string;
}

interface Entrant {
  readonly table: SearchedTable;
  /** Undefined for a table that was kept from an earlier run. */
  readonly loadSeconds: number | undefined;
  readonly settings: readonly Setting[];
}

async function loadInTurns(tables: readonly SearchedTable[], loads: number): Promise<Map<SearchedTable, number>> {
  const missing: SearchedTable[] = [];
  for (const table of tables) if (!(await table.isLoaded())) missing.push(table);
  const load = async (table: SearchedTable) => {
    const seconds = await table.load();
    console.log(`${table.name}: loaded in ${seconds.toFixed(1)} s`);
    return [seconds];
  };
  const medians = await mediansOfTurns(missing, load, loads);
  return new Map(medians.map(([seconds], index) => [missing[index], seconds]));
}

/** A table that never reaches the target is taken at its best recall, which flatters its speed. */
function settingOf({ settings }: Entrant): Setting {
  return settings.find(({ recall }) => recall >= TARGET_RECALL) ?? settings.at(-1);
}

/** Queries a second, for each number of clients. */
async function measureRates(entrant: Entrant): Promise<number[]> {
  const { efSearch } = settingOf(entrant);
  // A table that sat idle while others ran may have left the caches.
  await entrant.table.recall(efSearch);
  const rates = [];
  for (const count of CLIENT_COUNTS) rates.push(await entrant.table.queriesPerSecond(efSearch, count, TURN_MS));
  return rates;
}

/** The first entrant against each other server, which gets the best of its tables in each column. */
async function compare(entrants: readonly Entrant[]): Promise<void> {
  const rates = await mediansOfTurns(entrants, measureRates);
  const results = entrants.map((entrant, index) => ({ ...entrant, ...settingOf(entrant), rates: rates[index] }));
  const rateColumns = Object.fromEntries(CLIENT_COUNTS.map((count) => [`q/s, ${count} at once`, 16]));
  const columns = { server: 28, ef_search: 10, recall: 8, ...rateColumns, 'load, s': 9 };
  const print = startTable(`At recall@${K} ≥ ${TARGET_RECALL}, medians of ${ROUNDS}`, columns);
  for (const { table, efSearch, recall, rates, loadSeconds } of results) {
    print(table.name, String(efSearch), recall.toFixed(4), ...rates.map(whole), loadSeconds?.toFixed(1) ?? 'kept');
  }
  const [ours, ...others] = results;
  for (const serverName of new Set(others.map(({ table }) => table.serverName))) {
    const theirs = others.filter(({ table }) => table.serverName === serverName);
    const accurate = theirs.filter(({ recall }) => recall >= TARGET_RECALL);
    const isComparable = ours.recall >= TARGET_RECALL && accurate.length > 0;
    const ratios = ours.rates.map((rate, column) =>
      isComparable ? ratio(rate, Math.max(...accurate.map(({ rates }) => rates[column]))) : 'recall too low',
    );
    const loads = theirs.map(({ loadSeconds }) => loadSeconds);
    const loadRatio = loads.includes(undefined) ? '' : ratio(Math.min(...loads), ours.loadSeconds);
    print(`against ${serverName}`, '', '', ...ratios, loadRatio);
  }
}

async function plot(entrants: readonly Entrant[], title: string): Promise<string> {
  const trials = entrants.flatMap(({ table, settings }) =>
    settings.filter(({ recall }) => recall >= LEAST_PLOTTED_RECALL).map((setting) => ({ table, ...setting })),
  );
  const rates = await mediansOfTurns(trials, async ({ table, efSearch }) => [
    await table.queriesPerSecond(efSearch, 1, PLOT_TURN_MS),
  ]);
  const points = trials.map((trial, index) => ({ ...trial, queriesPerSecond: rates[index][0] }));
  const print = startTable('Plotted', { server: 28, ef_search: 10, recall: 8, 'q/s': 10 });
  for (const { table, efSearch, recall, queriesPerSecond } of points) {
    print(table.name, String(efSearch), recall.toFixed(4), whole(queriesPerSecond));
  }
  const curves = entrants
    .map(({ table }) => ({ name: table.name, points: points.filter((point) => point.table === table) }))
    .filter((curve) => curve.points.length > 0);
  return recallPlot(title, curves);
}

async function measure(run: BenchRun, options: Options): Promise<void> {
  const { signal } = run;
  const peer = await run.peer(options.peer, options.reuse);
  const pgvector = options.pgvector && (await run.adopt(new PgvectorServer(options.pgvector, options.reuse)).open());
  const set = DATA_SETS[options.data];
  const data = set.make(options.rows ?? set.rows, options.queries);
  const title = `${set.title}: ${whole(data.rowCount)} × ${whole(data.dimensions)}, ${data.metric}`;
  console.log(`${title}, ${whole(options.queries)} queries`);

  const ours = [await run.rookery(options.shape)];
  if (options.shape === 'cluster') ours.push(await run.rookery('embedded'));
  const tables = [
    ...ours.map((server) => new VectorTable(server, DEFAULT_M, data, signal)),
    ...(peer ? PEER_MS.map((m) => new VectorTable(peer, m, data, signal)) : []),
    ...(pgvector ? [new PgvectorTable(pgvector, data, signal)] : []),
  ];
  const loadSeconds = await loadInTurns(tables, options.loads ?? (options.reuse ? 1 : ROUNDS));
  const entrants: Entrant[] = [];
  for (const table of tables) {
    const settings = await table.sweep(options.plot ? ENOUGH_RECALL : TARGET_RECALL);
    const recalls = settings.map(({ efSearch, recall }) => `${efSearch}: ${recall.toFixed(4)}`);
    console.log(`${table.name}, recall by ef_search: ${recalls.join(', ')}`);
    entrants.push({ table, settings, loadSeconds: loadSeconds.get(table) });
  }
  await compare(entrants);
  for (const { name, memory } of ours) {
    if (memory.peakBytes > 0)
      console.log(`${name} took at most ${whole(memory.peakBytes / 1e6)} MB of anonymous memory`);
  }
  if (options.plot) writeFileSync(options.plot, await plot(entrants, title));
}

export const vectorBenchmark = new Command('vector')
  .description('load and search vectors')
  .addOption(peerOption())
  .option(
    '--pgvector <url>',
    'a PostgreSQL with pgvector on this machine, such as postgres://postgres@127.0.0.1/postgres',
  )
  .addOption(shapeOption())
  .addOption(new Option('--data <set>', 'the vectors').choices(Object.keys(DATA_SETS)).default('fashion-mnist'))
  .option('--rows <count>', 'load only the first rows', wholeNumber(K, TRAINING_IMAGES))
  .option('--queries <count>', 'the number of different queries', wholeNumber(1, 10_000), 1000)
  .option('--loads <count>', `timed loads of each table (default: ${ROUNDS}, or 1 with --reuse)`, wholeNumber(1, 9))
  .option('--reuse', "keep the peers' tables, and do not load those that an earlier run kept", false)
  .option('--plot <file>', 'write a plot of recall against speed, as SVG')
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
