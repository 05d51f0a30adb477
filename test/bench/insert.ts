/** Single-row autocommit inserts from many clients, each synced to disk before it is acknowledged. */
import { Command } from 'commander';
import { BenchRun } from './bench-run.js';
import { InsertTable } from './insert-table.js';
import { peerOption, shapeOption, wholeNumber } from './run.js';
import type { Shape } from './servers.js';
import { printedTurns, printRatios, ROUNDS } from './turns.js';

const MAX_RUN_MINUTES = 30;
/** Long enough for a JIT compiler, the client's too, to have done its work. */
const WARM_UP_TURNS = 3;

interface Options {
  readonly peer?: string;
  readonly shape: Shape;
  readonly clients: number;
  readonly seconds: number;
  readonly rounds: number;
  readonly prepared: boolean;
}

async function measure(run: BenchRun, { peer, shape, clients, seconds, rounds, prepared }: Options): Promise<void> {
  console.log(`${clients} clients, ${prepared ? 'prepared statements' : 'statements as text'}`);
  const load = { clients, prepared, signal: run.signal };
  const servers = await run.rivals(shape, peer);
  if (shape === 'cluster') servers.push(await run.rookery('embedded'));
  const tables: InsertTable[] = [];
  for (const server of servers) tables.push(await InsertTable.create(server, 'AUTO_INCREMENT', load));
  if (shape === 'cluster') tables.push(await InsertTable.create(servers[0], 'client-chosen ids', load));
  const insertsPerSecond = async (table: InsertTable, isWarmUp: boolean) => [
    await table.insertsPerSecond(isWarmUp ? WARM_UP_TURNS * seconds : seconds),
  ];
  const rates = await printedTurns('Inserts a second', tables, insertsPerSecond, rounds);
  for (const table of tables) await table.verify();
  console.log('\nEvery acknowledged row is there.');
  printRatios(tables, rates.flat());
}

export const insertBenchmark = new Command('insert')
  .description('single-row autocommit inserts')
  .addOption(peerOption())
  .addOption(shapeOption())
  .option('--clients <count>', 'connections that insert at once', wholeNumber(1, 128), 64)
  .option('--seconds <count>', 'the length of one turn', wholeNumber(1, 30), 3)
  .option('--rounds <count>', 'timed turns for each table', wholeNumber(1, 15), ROUNDS)
  .option('--prepared', 'use prepared statements instead of text', false)
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
