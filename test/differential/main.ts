/** `npm run differential`: runs random statements on Rookery and on MariaDB, and prints where they differ. */
import { randomUUID } from 'node:crypto';
import { Command, InvalidArgumentError, Option } from 'commander';
import { Chance } from '../history/chance.js';
import { startCluster, startEmbedded } from '../support/servers.js';
import { Comparison, VERDICTS } from './comparison.js';
import { Queries, TOPICS } from './queries.js';
import { makeTable } from './schema.js';
import { Side } from './side.js';

const QUERIES_PER_SCHEMA = 250;
/** Pairs of connections, each with a database of its own. */
const LANES = 6;

function whole(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const program = new Command('differential')
  .description('Compares Rookery with MariaDB on random statements: see docs/testing.md')
  .requiredOption('--peer <url>', 'a MariaDB 11.8 server, as mariadb://user:password@host:port')
  .option('--queries <count>', 'how many statements to compare', whole, 20_000)
  .option('--seed <number>', 'the same seed gives the same statements', whole, 1)
  .addOption(new Option('--shape <shape>', 'the Rookery to start').choices(['embedded', 'cluster']).default('embedded'))
  .option('--url <url>', 'a running Rookery to use instead')
  .addOption(new Option('--topics <names...>', 'the kinds of statement (default: all)').choices(TOPICS))
  .option('--show <count>', 'how many of each to cut down and print', whole, 10)
  .addOption(new Option('--print <verdicts...>', 'which verdicts to print').choices(VERDICTS).default(['different']))
  .parse();
const options = program.opts();

const counts = Object.fromEntries(VERDICTS.map((verdict) => [verdict, 0]));
const causes = new Map(VERDICTS.map((verdict) => [verdict, new Map<string, number>()]));
const seeds = new Chance(options.seed);
let dealt = 0;

/** Takes one schema after another. Its statements follow from the seed, whichever lane runs them. */
async function compare(rookery: Side, peer: Side): Promise<void> {
  while (dealt < options.queries) {
    const chance = seeds.fork();
    const first = dealt;
    dealt = Math.min(dealt + QUERIES_PER_SCHEMA, options.queries);
    const count = dealt - first;
    const tables = ['t1', 't2', 't3'].map((name) => makeTable(name, chance));
    await Promise.all([rookery.load(tables), peer.load(tables)]);
    const comparison = new Comparison(rookery, peer, tables);
    const queries = new Queries(chance, tables);
    for (let i = 1; i <= count; i++) {
      const probe = queries.next(chance.pick(options.topics ?? TOPICS));
      const { verdict, cause } = await comparison.judge(probe);
      if (cause) causes.get(verdict).set(cause, (causes.get(verdict).get(cause) ?? 0) + 1);
      if (++counts[verdict] > options.show || !options.print.includes(verdict)) continue;
      console.log(`-- Seed ${options.seed}, statement ${first + i}: ${verdict}
${await comparison.reproduce(probe)}
`);
    }
  }
}

async function runLane(url: string): Promise<void> {
  const database = `differential_${randomUUID().slice(0, 8)}`;
  const sides: Side[] = [];
  try {
    for (const each of [url, options.peer]) sides.push(await Side.open(each, database));
    await compare(sides[0], sides[1]);
  } finally {
    // If this lane failed, the others take no more schemas.
    dealt = options.queries;
    await Promise.allSettled(sides.map((side) => side.close()));
  }
}

const server = options.url ? undefined : await (options.shape === 'cluster' ? startCluster() : startEmbedded());
const lanes = await Promise.allSettled(Array.from({ length: LANES }, () => runLane(options.url ?? server.url)));
await server?.stop();
for (const lane of lanes) if (lane.status === 'rejected') program.error(lane.reason.message);
const summary = Object.entries(counts).map(([verdict, count]) => `${count} ${verdict}`);
console.log(`Seed ${options.seed}, ${options.queries} statements: ${summary.join(', ')}`);
for (const [verdict, found] of causes) {
  if (found.size > 0)
    console.log(`  ${verdict}: ${[...found].map(([cause, count]) => `${cause} (${count})`).join(', ')}`);
}
if (counts.different > 0) process.exitCode = 1;
