/** Narrow rows through the driver's `batch`, which sends them as bulk executes. */
import { Command } from 'commander';
import { BenchRun } from './bench-run.js';
import { NARROW_BATCH_ROWS, NarrowTable } from './narrow-table.js';
import { whole } from './report.js';
import { peerOption, shapeOption, wholeNumber } from './run.js';
import type { BenchServer, Shape } from './servers.js';
import { printedTurns, printRatios } from './turns.js';

const MAX_RUN_MINUTES = 30;
const MAX_ROWS = 10_000_000;
const WARM_UP_SHARE = 0.1;

interface Options {
  readonly peer?: string;
  readonly shape: Shape;
  readonly rows: number;
  readonly batchRows: number;
}

async function measure(run: BenchRun, { peer, shape, rows, batchRows }: Options): Promise<void> {
  const servers = await run.rivals(shape, peer);
  // None is dropped before the end, so that no turn pays for clearing up after another.
  const tables: NarrowTable[] = [];
  const rowsPerSecond = async (server: BenchServer, isWarmUp: boolean) => {
    const [client] = await server.clients(1);
    const table = new NarrowTable(client, `narrow_${tables.length}`, isWarmUp ? Math.ceil(rows * WARM_UP_SHARE) : rows);
    tables.push(table);
    const seconds = await table.load(run.signal, batchRows);
    await server.settle();
    return [table.rowCount / seconds];
  };
  const title = `Rows a second, for ${whole(rows)} in batches of ${whole(batchRows)}`;
  const rates = await printedTurns(title, servers, rowsPerSecond);
  await Promise.all(tables.map((table) => table.verify()));
  console.log('\nEvery row is there, and right.');
  printRatios(servers, rates.flat());
}

export const bulkBenchmark = new Command('bulk')
  .description('bulk execute of narrow rows')
  .addOption(peerOption())
  .addOption(shapeOption())
  .option('--rows <count>', 'the rows of one turn', wholeNumber(1, MAX_ROWS), 1_000_000)
  .option('--batch-rows <count>', 'the rows of one call of the driver', wholeNumber(1, MAX_ROWS), NARROW_BATCH_ROWS)
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
