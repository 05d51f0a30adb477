// Runs the tests under test/, or those whose path contains one of the arguments.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { filesIn } from './build/files.js';

const filters = process.argv.slice(2);
const tests = filesIn('test')
  .filter((path) => path.endsWith('.test.ts') && (filters.length === 0 || filters.some((part) => path.includes(part))))
  .map((path) => join('dist', path.replace(/\.ts$/, '.js')));
if (tests.length === 0) {
  console.error(`No test file matches ${filters.join(', ')}`);
  process.exit(1);
}
const options = ['--test', '--test-reporter=spec', '--test-concurrency=2'];
process.exit(spawnSync(process.execPath, [...options, ...tests], { stdio: 'inherit' }).status ?? 1);
