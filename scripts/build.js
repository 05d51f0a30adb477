// Builds dist/, which mirrors the source folders. Each step skips what is up to date.
import { buildBundle } from './build/bundle.js';
import { buildDeclarations } from './build/declarations.js';
import { buildKernels } from './build/kernel.js';
import { buildMessages } from './build/messages.js';
import { buildRaftCore } from './build/raft-core.js';
import { buildSources } from './build/sources.js';

const steps = await Promise.allSettled([
  buildSources(),
  buildMessages(),
  buildRaftCore(),
  buildKernels(),
  buildDeclarations(),
]);
for (const step of steps) {
  if (step.status === 'fulfilled') continue;
  console.error(step.reason.message);
  process.exitCode = 1;
}
if (!process.exitCode) await buildBundle();
