/** `npm run soak -- [name]`. Each long run is a subcommand; docs/testing.md says what they show. */
import { Command } from 'commander';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { elasticSoak } from './elastic.js';
import { historySoak } from './history.js';
import { installSoak } from './install.js';
import { largeSoak } from './large.js';
import { limitsSoak } from './limits.js';
import { steadySoak } from './steady.js';

const program = new Command('npm run soak --')
  .addCommand(historySoak, { isDefault: true })
  .addCommand(elasticSoak)
  .addCommand(installSoak)
  .addCommand(largeSoak)
  .addCommand(limitsSoak)
  .addCommand(steadySoak);

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof StartupError ? error.message : error);
  process.exitCode = 1;
}
