// Writes the type declarations of what other programs import: `rookery-db` and `rookery-db/filter`.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { filesIn, isStale } from './files.js';

async function declare(project, output, inputs) {
  if (!isStale(output, inputs)) return;
  // Faults in the types are left to `npm run typecheck`, as they are for the other folders.
  await promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', '--project', project, '--noCheck']);
}

export async function buildDeclarations() {
  await Promise.all([
    declare('cli/tsconfig.types.json', 'dist/cli/start-server.d.ts', ['cli/start-server.ts']),
    declare('filter', 'dist/filter/index.d.ts', filesIn('filter')),
  ]);
}
