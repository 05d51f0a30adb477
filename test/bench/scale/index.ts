/** What each node does in clusters of 1, 3 and 5. CPU time, unlike throughput, means something on a few shared cores. */
import { Command, Option } from 'commander';
import { StartupError } from '../../../shared/runtime/startup-error.js';
import { type ClusterOptions, startCluster, type TestCluster } from '../../support/servers.js';
import { BenchRun } from '../bench-run.js';
import { wholeNumber } from '../run.js';
import { reportCosts } from './costs.js';
import { reportIdleness } from './idleness.js';
import { DIMENSIONS, Items } from './items.js';
import { reportFailovers, reportRollingRestart } from './outages.js';
import { type Costs, reportProjection } from './projection.js';

const NODE_COUNTS = [1, 3, 5];
const MAX_RUN_MINUTES = 30;

interface Options {
  readonly rows: number;
  readonly seconds: number;
  readonly clients: number;
  readonly partitions: string;
}

async function onCluster(options: ClusterOptions, body: (cluster: TestCluster) => Promise<void>): Promise<void> {
  const cluster = await startCluster(options);
  try {
    await body(cluster);
  } finally {
    await cluster.stop();
  }
}

async function run({ rows, seconds, clients, partitions }: Options, signal: AbortSignal): Promise<void> {
  if (process.platform !== 'linux') throw new StartupError("This benchmark reads CPU time from Linux's /proc.");
  console.log(`${rows} vectors of ${DIMENSIONS} dimensions, and ${clients} clients`);
  const costs: Costs[] = [];
  for (const nodes of NODE_COUNTS) {
    await onCluster({ nodes }, async (cluster) => {
      costs.push(await reportCosts(cluster, await Items.load(cluster, rows), { seconds, clients, signal }));
      await reportFailovers(cluster, signal);
      if (nodes > 1) await reportRollingRestart(cluster, signal);
    });
  }
  reportProjection(costs[0], costs.at(-1));
  await onCluster({ env: { ROOKERY_SPLIT_MIB: '1' } }, (cluster) =>
    reportIdleness(cluster, Number(partitions), 2 * seconds, signal),
  );
}

export const scaleBenchmark = new Command('scale')
  .description('rows, CPU time and failover on each of 1, 3 and 5 data nodes')
  .option('--rows <count>', 'vectors in the table', wholeNumber(1000, 1_000_000), 30_000)
  .option('--seconds <count>', 'the length of one turn', wholeNumber(1, 60), 4)
  .option('--clients <count>', 'connections that search or insert at once', wholeNumber(1, 128), 8)
  .addOption(
    new Option('--partitions <count>', 'how many the idle cluster splits into')
      .choices(['12', '48', '192'])
      .default('48'),
  )
  .action((options: Options) => BenchRun.perform(MAX_RUN_MINUTES, ({ signal }) => run(options, signal)));
