// Installs the dependencies when they are missing or older than the lock file, so that
// `npm start` and `npm test` work alone in a fresh clone.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (
  changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') ||
  !changedAt('node_modules/esbuild')
) {
  console.error('Installing dependencies…');
  // Every native dependency ships prebuilt, so no install script has to run.
  const command = 'npm ci --include=dev --ignore-scripts --loglevel=error';
  process.exit(spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status ?? 1);
}
