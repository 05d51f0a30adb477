/** Loops in stored procedures, each run by a single CALL. */
import { Command } from 'commander';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { median, startTable, whole } from './report.js';
import { describeMachine, peerOption, shapeOption, stopSignal, wholeNumber } from './run.js';
import { BenchServer, type Shape } from './servers.js';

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

/** The servers take turns, so that a busy moment on the machine does not fall on one of them. */
async function compare(servers: readonly BenchServer[], workload: Workload, options: Options, signal: AbortSignal) {
  const iterations = Math.ceil(options.iterations * workload.share);
  const columns = Object.fromEntries(servers.map(({ name }) => [name, name.length + 3]));
  const print = startTable(`Milliseconds for ${whole(iterations)} × ${workload.statement}`, { round: 8, ...columns });
  const samples: number[][] = [];
  for (let round = 0; round <= options.rounds; round++) {
    signal.throwIfAborted();
    const times = [];
    for (const server of servers) times.push(await millisecondsOf(server, workload, iterations));
    print(round === 0 ? 'warm-up' : String(round), ...times.map(whole));
    if (round > 0) samples.push(times);
  }
  const [ours, peers] = servers.map((_, column) => median(samples.map((times) => times[column])));
  print('median', ...[ours, peers ?? []].flat().map(whole));
  if (peers) console.log(`${servers[0].name} runs at ${(peers / ours).toFixed(2)}× the speed of ${servers[1].name}`);
}

async function run(options: Options): Promise<void> {
  const servers = options.peer === undefined ? [] : [BenchServer.peer(options.peer)];
  const signal = stopSignal(MAX_RUN_MINUTES);
  console.log(describeMachine());
  try {
    servers.unshift(await BenchServer.rookery(options.shape));
    for (const server of servers) await define(server);
    for (const workload of WORKLOADS) await compare(servers, workload, options, signal);
    console.log('\nEvery result was right.');
  } finally {
    await Promise.all(servers.map((server) => server.close()));
  }
}

export const routineBenchmark = new Command('routine')
  .description('loops in stored procedures')
  .addOption(peerOption())
  .addOption(shapeOption())
  .option('--iterations <count>', 'rounds of the arithmetic loop', wholeNumber(1, 100_000_000), 1_000_000)
  .option('--rounds <count>', 'timed calls on each server', wholeNumber(1, 15), 5)
  .action(run);
