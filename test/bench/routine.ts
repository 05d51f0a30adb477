/** Loops in stored procedures, each run by a single CALL. */
import { Command } from 'commander';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { BenchRun } from './bench-run.js';
import { whole } from './report.js';
import { peerOption, shapeOption, wholeNumber } from './run.js';
import type { BenchServer, Shape } from './servers.js';
import { printedTurns, printRatios } from './turns.js';

const MAX_RUN_MINUTES = 30;
const MODULUS = 1_000_003;
const TABLE_ROWS = 1000;

interface Options {
  readonly peer?: string;
  readonly shape: Shape;
  readonly iterations: number;
  readonly rounds: number;
}

interface Workload {
  readonly name: string;
  /** Works out the next `total` from it and the counter `i`. */
  readonly statement: string;
  /** It gets this fraction of the iterations. */
  readonly share: number;
  /** What the statement does, for checking the servers' results. */
  next(total: number, i: number): number;
}

const mix = (total: number, i: number) => (total * 31 + i) % MODULUS;

const WORKLOADS: readonly Workload[] = [
  { name: 'arithmetic', statement: `SET total = (total * 31 + i) % ${MODULUS}`, share: 1, next: mix },
  { name: 'function', statement: 'SET total = mix(total, i)', share: 0.1, next: mix },
  {
    name: 'lookup',
    statement: `SELECT total + n INTO total FROM numbers WHERE id = i % ${TABLE_ROWS}`,
    share: 0.01,
    next: (total, i) => total + 2 * (i % TABLE_ROWS),
  },
];

async function define(server: BenchServer): Promise<void> {
  const [client] = await server.clients(1);
  await client.query('CREATE TABLE numbers (id INT PRIMARY KEY, n INT)');
  await client.batch(
    'INSERT INTO numbers VALUES (?, ?)',
    Array.from({ length: TABLE_ROWS }, (_, id) => [id, 2 * id]),
  );
  await client.query(
    `CREATE FUNCTION mix(a BIGINT, b INT) RETURNS BIGINT DETERMINISTIC RETURN (a * 31 + b) % ${MODULUS}`,
  );
  for (const { name, statement } of WORKLOADS) {
    await client.query(`
      CREATE PROCEDURE ${name}_loop(iterations INT) BEGIN
        DECLARE i INT DEFAULT 0;
        DECLARE total BIGINT DEFAULT 0;
        WHILE i < iterations DO ${statement}; SET i = i + 1; END WHILE;
        SELECT total;
      END`);
  }
}

async function millisecondsOf(server: BenchServer, { name, next }: Workload, iterations: number): Promise<number> {
  const [client] = await server.clients(1);
  const startedAtMs = performance.now();
  const [[{ total }]] = await client.query(`CALL ${name}_loop(${iterations})`);
  const elapsedMs = performance.now() - startedAtMs;
  let expected = 0;
  for (let i = 0; i < iterations; i++) expected = next(expected, i);
  if (Number(total) !== expected) throw new StartupError(`${server.name} gave ${total}, and not ${expected}.`);
  return elapsedMs;
}

async function compare(servers: readonly BenchServer[], workload: Workload, options: Options, signal: AbortSignal) {
  const iterations = Math.ceil(options.iterations * workload.share);
  const time = async (server: BenchServer) => {
    signal.throwIfAborted();
    return [await millisecondsOf(server, workload, iterations)];
  };
  const title = `Milliseconds for ${whole(iterations)} × ${workload.statement}`;
  const times = await printedTurns(title, servers, time, options.rounds);
  const speeds = times.map(([elapsedMs]) => iterations / elapsedMs);
  printRatios(servers, speeds);
}

async function measure(run: BenchRun, options: Options): Promise<void> {
  const servers = await run.rivals(options.shape, options.peer);
  for (const server of servers) await define(server);
  for (const workload of WORKLOADS) await compare(servers, workload, options, run.signal);
  console.log('\nEvery result was right.');
}

export const routineBenchmark = new Command('routine')
  .description('loops in stored procedures')
  .addOption(peerOption())
  .addOption(shapeOption())
  .option('--iterations <count>', 'rounds of the arithmetic loop', wholeNumber(1, 100_000_000), 1_000_000)
  .option('--rounds <count>', 'timed calls on each server', wholeNumber(1, 15), 5)
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, (run) => measure(run, options)));
