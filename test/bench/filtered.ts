/** Fashion-MNIST under filters of each selectivity, and by cosine on an index that declares no distance. */
import { Command } from 'commander';
import { BenchRun } from './bench-run.js';
import { asVector, DIMENSIONS, readImages, readLabels, TRAINING_IMAGES } from './fashion-mnist.js';
import { CASES, type Case, rowsOf, Truth } from './filtered-cases.js';
import { FilteredTable, type FilteredWorkload, type Trial } from './filtered-table.js';
import { ratio, startTable, whole } from './report.js';
import { peerOption, shapeOption, wholeNumber } from './run.js';
import type { BenchServer, Shape } from './servers.js';
import { K } from './truth.js';
import { mediansOfTurns, ROUNDS } from './turns.js';
import { DEFAULT_EF_SEARCH, DEFAULT_M } from './vector-table.js';

const QUERIES = 200;
/** The fewest that leave K matches at 0.1%. */
const MIN_ROWS = 1000 * K;
const CLIENT_COUNTS = [1, 8];
const EF_SEARCHES = [1, 5, 10, 20, 40, 80, 160, 320, 640, 1280];
const TARGET_RECALL = 0.95;
const WARM_UP_PASSES = 5;
const MAX_RUN_MINUTES = 30;

interface Options {
  readonly peer?: string;
  readonly peerM: number;
  readonly shape: Shape;
  readonly rows: number;
}

interface Entrant {
  readonly table: FilteredTable;
  readonly trial: Trial;
}

/** The lowest setting that reaches `recall`, unless that is slower than `maxMs`. */
async function lowestSetting(table: FilteredTable, which: Case, recall: number, maxMs?: number) {
  for (const efSearch of EF_SEARCHES) {
    const trial = await table.trial(which, { efSearch, isExact: false }, maxMs);
    if (!trial || trial.recall >= recall) return trial;
  }
  return undefined;
}

/** The quicker of its exact plan and its own choice of plan, at the lowest setting that reaches the target. */
async function peersBest(table: FilteredTable, which: Case): Promise<Trial> {
  const exact = await table.trial(which, { efSearch: DEFAULT_EF_SEARCH, isExact: true });
  return (await lowestSetting(table, which, TARGET_RECALL, exact.elapsedMs)) ?? exact;
}

/** Rookery with its defaults and then, if there is a peer, Rookery with at least the peer's recall, and the peer. */
async function entrantsFor(which: Case, ours: FilteredTable, peer: FilteredTable | undefined): Promise<Entrant[]> {
  const defaults = { efSearch: DEFAULT_EF_SEARCH, isExact: false };
  for (let pass = 0; pass < WARM_UP_PASSES; pass++) await ours.trial(which, defaults);
  const entrants = [{ table: ours, trial: await ours.trial(which, defaults) }];
  if (!peer) return entrants;
  const theirs = await peersBest(peer, which);
  const matched =
    (await lowestSetting(ours, which, theirs.recall)) ?? (await ours.trial(which, { ...defaults, isExact: true }));
  return [...entrants, { table: ours, trial: matched }, { table: peer, trial: theirs }];
}

/** Queries a second, for each number of clients. */
async function measureRates(which: Case, { table, trial }: Entrant): Promise<number[]> {
  const rates = [];
  for (const count of CLIENT_COUNTS) rates.push(await table.queriesPerSecond(which, trial, count));
  return rates;
}

async function compare(ours: FilteredTable, peer: FilteredTable | undefined): Promise<void> {
  const rateColumns = Object.fromEntries(CLIENT_COUNTS.map((count) => [`q/s, ${count} at once`, 16]));
  const columns = { query: 18, server: 20, ef_search: 10, [`recall@${K}`]: 10, ...rateColumns };
  const print = startTable(`Medians of ${ROUNDS}. Rookery's first row is with its defaults.`, columns);
  for (const which of CASES) {
    const entrants = await entrantsFor(which, ours, peer);
    const rates = await mediansOfTurns(entrants, (entrant) => measureRates(which, entrant));
    for (const [index, { table, trial }] of entrants.entries()) {
      const setting = trial.isExact ? 'exact' : String(trial.efSearch);
      print(
        index === 0 ? which.name : '',
        table.server.name,
        setting,
        trial.recall.toFixed(4),
        ...rates[index].map(whole),
      );
    }
    const [, matched, theirs] = rates;
    if (peer) print('', 'ratio', '', '', ...matched.map((rate, column) => ratio(rate, theirs[column])));
  }
}

async function measure(run: BenchRun, options: Options): Promise<void> {
  const peer = await run.peer(options.peer);
  const rows = rowsOf(readImages('train', options.rows), readLabels('train'));
  const images = readImages('t10k', QUERIES);
  const truth = new Truth(rows, images);
  const workload: FilteredWorkload = { rows, queries: images.map(asVector), truth, signal: run.signal };
  console.log(`Fashion-MNIST: ${whole(rows.length)} × ${DIMENSIONS}, ${whole(QUERIES)} queries`);
  const loaded = async (server: BenchServer, m: number) => {
    const table = new FilteredTable(server, workload);
    console.log(`${server.name}, M=${m}: loaded in ${(await table.load(m)).toFixed(1)} s`);
    return table;
  };
  const theirs = peer && (await loaded(peer, options.peerM));
  await compare(await loaded(await run.rookery(options.shape), DEFAULT_M), theirs);
}

export const filteredBenchmark = new Command('filtered')
  .description('search Fashion-MNIST under filters, and by cosine')
  .addOption(peerOption())
  .option('--peer-m <m>', "M of the peer's vector index", wholeNumber(3, 200), DEFAULT_M)
  .addOption(shapeOption())
  .option('--rows <count>', 'load only the first rows', wholeNumber(MIN_ROWS, TRAINING_IMAGES), TRAINING_IMAGES)
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
