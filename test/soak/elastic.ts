/** One trial of test/history/ on a cluster that grows, splits and shrinks, with each process in a network namespace. */
import { randomInt, randomUUID } from 'node:crypto';
import { Command } from 'commander';
import type { Connection, ConnectionConfig } from 'mariadb';
import { stopSignal } from '../bench/run.js';
import { Ballast } from '../history/ballast.js';
import { Chance } from '../history/chance.js';
import { type Namespaces, withNamespaces } from '../history/namespaces.js';
import { Neighbours } from '../history/neighbours.js';
import { OneWayCuts } from '../history/one-way.js';
import { runTrial, withoutLoggedErrors } from '../history/trial.js';
import { SPLIT_MIB, Voyage } from '../history/voyage.js';
import type { Site } from '../support/server-process.js';
import { TestCluster } from '../support/servers.js';
import { HOLDS_MS, MAX_SEED, seedOption } from './history.js';

const MAX_RUN_MINUTES = 45;

class NamespacedCluster extends TestCluster {
  constructor(private readonly network: Namespaces) {
    super({
      ROOKERY_CLUSTER_SECRET: randomUUID(),
      ROOKERY_ROOT_PASSWORD: randomUUID(),
      ROOKERY_SPLIT_MIB: String(SPLIT_MIB),
      // Slow moves are long enough to be struck, and the log tells when.
      ROOKERY_MOVE_RATE: '1',
      ROOKERY_LOG_LEVEL: 'info',
    });
  }

  override connect(options?: ConnectionConfig, coordinator?: number): Promise<Connection> {
    return super.connect({ password: this.env.ROOKERY_ROOT_PASSWORD, ...options }, coordinator);
  }

  protected override newSite(): Site {
    return this.network.addSite();
  }
}

async function run(network: Namespaces, seed: number): Promise<void> {
  console.log(`Seed ${seed}, which fixes the data and each client's choices, but not their timing.`);
  const chance = new Chance(seed);
  const common = { chance, report: console.log, signal: stopSignal(MAX_RUN_MINUTES) };
  const cluster = new NamespacedCluster(network);
  try {
    await cluster.start({ coordinators: 2 });
    const ballast = new Ballast();
    const faults = new Voyage({ ...common, cluster, ballast, cuts: new OneWayCuts(network, chance) }).faults();
    const moreWorkloads = [new Neighbours(seed), ballast];
    await withoutLoggedErrors(cluster, () =>
      runTrial(cluster, { ...common, faults, moreWorkloads, holdMs: () => chance.pick(HOLDS_MS) }),
    );
  } finally {
    await cluster.stop();
  }
  console.log('\nNo anomaly was found.');
}

export const elasticSoak = new Command('elastic')
  .description('check isolation and recall from 3 nodes to 5 and back, under kills and one-way partitions; needs root')
  .addOption(seedOption())
  .action(({ seed = randomInt(MAX_SEED) }) => withNamespaces((network) => run(network, seed)));
