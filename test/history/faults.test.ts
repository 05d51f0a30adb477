/** One short trial. `npm run soak` runs many, with harder faults. */
import { test } from 'node:test';
import { Chance } from './chance.js';
import { Nemesis } from './nemesis.js';
import { runTrial, withFaultyCluster } from './trial.js';

const SEED = 1;
const HOLD_MS = 1000;

test('isolation holds under kill -9, SIGSTOP and partitions, and write skew is found at REPEATABLE READ', (context) =>
  withFaultyCluster((cluster, network) => {
    const chance = new Chance(SEED);
    const faults = new Nemesis(cluster, network, chance).essentials();
    return runTrial(cluster, { faults, chance, holdMs: () => HOLD_MS, report: (line) => context.diagnostic(line) });
  }));
