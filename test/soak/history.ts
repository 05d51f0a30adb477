/** Trial after trial of test/history/ on one cluster, each with faults of every kind. */
import { randomInt } from 'node:crypto';
import { Command, Option } from 'commander';
import { stopSignal, wholeNumber } from '../bench/run.js';
import { Chance } from '../history/chance.js';
import { Nemesis } from '../history/nemesis.js';
import { runTrial, withFaultyCluster } from '../history/trial.js';

/** On both sides of an election (1 to 2 s), of giving up on a coordinator (4 s), and of giving up on a quorum (10 s). */
export const HOLDS_MS = [100, 500, 1500, 3000, 6000, 13_000];
export const MAX_SEED = 2 ** 31;
/** For the trial that is under way when the time is up. */
const GRACE_MINUTES = 30;

export function seedOption(): Option {
  return new Option('--seed <number>', 'repeat an earlier run').argParser(wholeNumber(0, MAX_SEED));
}

async function run({ minutes, seed = randomInt(MAX_SEED) }: { minutes: number; seed?: number }): Promise<void> {
  console.log(`Seed ${seed}, which fixes the faults and each client's choices, but not their timing.`);
  const signal = stopSignal(minutes + GRACE_MINUTES);
  const chance = new Chance(seed);
  const endMs = performance.now() + minutes * 60_000;
  await withFaultyCluster(async (cluster, network) => {
    const nemesis = new Nemesis(cluster, network, chance);
    for (let number = 1; number === 1 || performance.now() < endMs; number++) {
      console.log(`\nTrial ${number}`);
      const faults = chance.shuffled([...nemesis.essentials(), ...nemesis.hardships()]);
      await runTrial(cluster, { faults, chance, holdMs: () => chance.pick(HOLDS_MS), report: console.log, signal });
    }
  });
  console.log('\nNo anomaly was found.');
}

export const historySoak = new Command('history')
  .description('check isolation under kill -9, SIGSTOP and network partitions')
  .option('--minutes <count>', 'start new trials for this long', wholeNumber(0, 1440), 10)
  .addOption(seedOption())
  .action(run);
