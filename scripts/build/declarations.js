// Writes the type declarations of `rookery-db/filter`, the one folder that other programs import.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { filesIn, isStale } from './files.js';

export async function buildDeclarations() {
  if (!isStale('dist/filter/index.d.ts', filesIn('filter'))) return;
  // Faults in the types are left to `npm run typecheck`, as they are for the other folders.
  await promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'filter', '--noCheck']);
}
