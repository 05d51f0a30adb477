/** Single-row autocommit inserts from many clients, each synced to disk before it is acknowledged. */
import { Command } from 'commander';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { InsertTable } from './insert-table.js';
import { median, startTable, whole } from './report.js';
import { describeMachine, peerOption, shapeOption, stopSignal, wholeNumber } from './run.js';
import { BenchServer, type Shape } from './servers.js';

const MAX_RUN_MINUTES = 30;
/** Long enough for a JIT compiler, the client's too, to have done its work. */
const WARM_UP_SECONDS = 10;

interface Options {
  readonly peer?: string;
  readonly shape: Shape;
  readonly clients: number;
  readonly seconds: number;
  readonly rounds: number;
  readonly prepared: boolean;
}

/** A peer that acknowledges before it syncs is doing an easier job. */
async function requireSyncedCommits(peer: BenchServer): Promise<void> {
  const [client] = await peer.clients(1);
  const [{ setting }] = await client.query('SELECT @@innodb_flush_log_at_trx_commit AS setting');
  if (Number(setting) !== 1) throw new StartupError('The peer must run with innodb_flush_log_at_trx_commit=1.');
}

/** The tables take turns, so that a busy moment on the machine does not fall on one of them. */
async function medianRates(tables: readonly InsertTable[], { rounds, seconds }: Options): Promise<number[]> {
  const columns = Object.fromEntries(tables.map(({ label }) => [label, label.length + 3]));
  const print = startTable('Inserts a second', { round: 8, ...columns });
  const samples: number[][] = [];
  for (let round = 0; round <= rounds; round++) {
    const rates = [];
    for (const table of tables) rates.push(await table.insertsPerSecond(round === 0 ? WARM_UP_SECONDS : seconds));
    print(round === 0 ? 'warm-up' : String(round), ...rates.map(whole));
    if (round > 0) samples.push(rates);
  }
  const medians = tables.map((_, column) => median(samples.map((rates) => rates[column])));
  print('median', ...medians.map(whole));
  return medians;
}

async function run(options: Options): Promise<void> {
  const peer = options.peer === undefined ? undefined : BenchServer.peer(options.peer);
  const load = { clients: options.clients, prepared: options.prepared, signal: stopSignal(MAX_RUN_MINUTES) };
  console.log(`${options.clients} clients, ${options.prepared ? 'prepared statements' : 'statements as text'}`);
  console.log(describeMachine());
  let rookery: BenchServer | undefined;
  try {
    if (peer) await requireSyncedCommits(peer);
    rookery = await BenchServer.rookery(options.shape);
    const tables = [await InsertTable.create(rookery, 'AUTO_INCREMENT', load)];
    if (options.shape === 'cluster') tables.push(await InsertTable.create(rookery, 'client-chosen ids', load));
    if (peer) tables.push(await InsertTable.create(peer, 'AUTO_INCREMENT', load));
    const rates = await medianRates(tables, options);
    for (const table of tables) await table.verify();
    console.log(`\nEvery acknowledged row is there. ${tables[0].label} runs at`);
    for (let index = 1; index < tables.length; index++) {
      console.log(`  ${(rates[0] / rates[index]).toFixed(2)}× the rate of ${tables[index].label}`);
    }
    console.log(`  ${whole(rates[0])} inserts a second`);
  } catch (error) {
    throw load.signal.reason ?? error;
  } finally {
    await Promise.all([rookery?.close(), peer?.close()]);
  }
}

export const insertBenchmark = new Command('insert')
  .description('single-row autocommit inserts')
  .addOption(peerOption())
  .addOption(shapeOption())
  .option('--clients <count>', 'connections that insert at once', wholeNumber(1, 128), 64)
  .option('--seconds <count>', 'the length of one turn', wholeNumber(1, 30), 3)
  .option('--rounds <count>', 'timed turns for each table', wholeNumber(1, 15), 5)
  .option('--prepared', 'use prepared statements instead of text', false)
  .action(run);
