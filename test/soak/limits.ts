/** Tries each costly limit just past its value, and reports what each refusal costs the server. */
import assert from 'node:assert/strict';
import { Command } from 'commander';
import { MemoryWatch } from '../bench/memory.js';
import { startTable, whole } from '../bench/report.js';
import { describeMachine } from '../bench/run.js';
import type { Trial } from '../limits/trial.js';
import { MEMORY_CAP_MIB, TRIALS, Venue } from '../limits/venue.js';
import { longestStallMs } from './stalls.js';

const MIB = 1024 * 1024;

/** Returns the cells of its row. */
async function measure(name: string, trial: Trial): Promise<string[]> {
  const venue = await Venue.open(trial.loweredTo === undefined ? {} : { [name]: trial.loweredTo });
  const finished = new AbortController();
  try {
    const memory = new MemoryWatch(() => (finished.signal.aborted ? [] : [venue.server.process.pid]));
    const stall = longestStallMs(venue.server.process, finished.signal);
    const startMs = performance.now();
    await venue.server.showingLogs(() => venue.run(name, trial));
    const tookMs = performance.now() - startMs;
    finished.abort();
    assert.ok(memory.peakBytes < MEMORY_CAP_MIB * MIB, `it took ${whole(memory.peakBytes / MIB)} MiB`);
    return [whole(tookMs), whole(await stall), whole(memory.peakBytes / MIB)];
  } finally {
    finished.abort();
    await venue.close();
  }
}

async function run(names: string[], _options: object, command: Command): Promise<void> {
  const unknown = names.find((name) => !TRIALS.has(name));
  if (unknown) command.error(`shared/limits.ts has no limit ${unknown}`);
  console.log(describeMachine());
  const print = startTable('Limits', { limit: 26, 'trial, ms': 12, 'stall, ms': 12, 'memory, MiB': 14 });
  for (const [name, trial] of TRIALS) {
    if (names.length > 0 ? !names.includes(name) : !trial.isHeavy) continue;
    try {
      print(name, ...(await measure(name, trial)));
    } catch (error) {
      console.log(`${name} FAILED: ${error.message.slice(0, 500)}`);
      process.exitCode = 1;
    }
  }
}

export const limitsSoak = new Command('limits')
  .description('try each costly limit just past its value, on a new server under a cap on memory')
  .argument('[names...]', 'these of shared/limits.ts instead')
  .action(run);
