/** `npm run bench -- <name>`. Each benchmark is a subcommand; docs/benchmarks.md gives their methods. */
import { Command } from 'commander';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { bulkBenchmark } from './bulk.js';
import { filteredBenchmark } from './filtered.js';
import { ingestBenchmark } from './ingest.js';
import { insertBenchmark } from './insert.js';
import { largeBenchmark } from './large.js';
import { latencyBenchmark } from './latency.js';
import { oltpBenchmark } from './oltp.js';
import { routineBenchmark } from './routine.js';
import { scaleBenchmark } from './scale/index.js';
import { vectorBenchmark } from './vector.js';

const program = new Command('npm run bench --')
  .addCommand(vectorBenchmark)
  .addCommand(filteredBenchmark)
  .addCommand(latencyBenchmark)
  .addCommand(largeBenchmark)
  .addCommand(oltpBenchmark)
  .addCommand(bulkBenchmark)
  .addCommand(insertBenchmark)
  .addCommand(scaleBenchmark)
  .addCommand(ingestBenchmark)
  .addCommand(routineBenchmark);

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof StartupError ? error.message : error);
  process.exitCode = 1;
}
