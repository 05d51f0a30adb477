/** Three of sysbench's own workloads, unchanged. */
import { Command, Option } from 'commander';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { BenchRun } from './bench-run.js';
import { runProgram } from './program.js';
import { startTable, whole } from './report.js';
import { peerOption, shapeOption, wholeNumber } from './run.js';
import type { BenchServer, Shape } from './servers.js';
import { printedTurns, printRatios } from './turns.js';

/** They share one table, so the one that makes it grow comes last. */
const WORKLOADS = ['oltp_point_select', 'oltp_read_write', 'oltp_insert'];
const MAX_RUN_MINUTES = 30;

interface Options {
  readonly peer?: string;
  readonly shape: Shape;
  readonly workload: readonly string[];
  readonly threads: number;
  readonly rows: number;
  readonly seconds: number;
}

function sysbench(server: BenchServer, args: readonly string[], { rows }: Options, signal: AbortSignal) {
  const { database, ...login } = server.login;
  const connection = Object.entries({ ...login, db: database }).map(([name, value]) => `--mysql-${name}=${value}`);
  return runProgram('sysbench', ['--db-driver=mysql', ...connection, `--table-size=${rows}`, ...args], signal);
}

/** A line of sysbench's report such as `transactions: 500 (99.80 per sec.)`. */
function counter(report: string, name: string): { total: number; perSecond: number } {
  const match = new RegExp(`${name}:\\s+(\\d+)\\s+\\(([\\d.]+) per sec`).exec(report);
  if (!match) throw new StartupError(`sysbench did not report its ${name}:\n${report}`);
  return { total: Number(match[1]), perSecond: Number(match[2]) };
}

async function compare(servers: readonly BenchServer[], workload: string, options: Options, signal: AbortSignal) {
  const args = [`--threads=${options.threads}`, `--time=${options.seconds}`, workload, 'run'];
  const medians = await printedTurns(`${workload}: transactions a second`, servers, async (server) => {
    const cpuMsBefore = server.cpuMs();
    const report = await sysbench(server, args, options, signal);
    await server.settle();
    const { total, perSecond } = counter(report, 'transactions');
    const cpuMicroseconds = (1000 * (server.cpuMs() - cpuMsBefore)) / total;
    return [perSecond, cpuMicroseconds, counter(report, 'ignored errors').perSecond];
  });
  const print = startTable(`${workload}: medians`, { server: 20, 'CPU µs a transaction': 22, 'retries a second': 18 });
  for (const [index, [, cpuMicroseconds, retries]] of medians.entries()) {
    print(servers[index].name, cpuMicroseconds > 0 ? whole(cpuMicroseconds) : 'unknown', whole(retries));
  }
  const rates = medians.map(([rate]) => rate);
  printRatios(servers, rates);
}

async function measure(run: BenchRun, options: Options): Promise<void> {
  console.log(`${options.threads} threads, a table of ${whole(options.rows)} rows`);
  const servers = await run.rivals(options.shape, options.peer);
  for (const server of servers) {
    await server.clients(1);
    await sysbench(server, ['oltp_read_write', 'prepare'], options, run.signal);
    await server.settle();
  }
  for (const workload of WORKLOADS) {
    if (options.workload.includes(workload)) await compare(servers, workload, options, run.signal);
  }
}

export const oltpBenchmark = new Command('oltp')
  .description("sysbench's point selects, transactions and inserts")
  .addOption(peerOption())
  .addOption(shapeOption())
  .addOption(new Option('--workload <names...>', 'the workloads to run').choices(WORKLOADS).default(WORKLOADS))
  .option('--threads <count>', "sysbench's threads", wholeNumber(1, 1000), 64)
  .option('--rows <count>', 'the size of the table', wholeNumber(100, 10_000_000), 100_000)
  .option('--seconds <count>', 'the length of one turn', wholeNumber(1, 60), 5)
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
