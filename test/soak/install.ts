/** Installs the last commit as users do, with npm and its registry, and tries each result. */
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Command } from 'commander';
import { checkCommand, checkLibrary, runIn } from '../release/installed.js';
import { temporaryDirectory } from '../support/command.js';

const BUILD_TOOLS = ['typescript', 'esbuild', 'assemblyscript'];

async function tryInstall(project: string, ...args: string[]): Promise<void> {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  await runIn(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...args);
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  for (const name of BUILD_TOOLS) assert.ok(!packages[`node_modules/${name}`], `${name} was installed`);
  assert.ok(!existsSync(join(project, 'node_modules/lmdb/build')), 'lmdb was compiled');
  await checkCommand(project);
  await checkLibrary(project);
  console.log(`ok: npm install ${args.join(' ')}`);
}

async function run(): Promise<void> {
  const scratch = temporaryDirectory();
  try {
    const clone = join(scratch, 'clone');
    await runIn('.', 'git', 'clone', '--quiet', '.', clone);
    const { stdout } = await runIn(clone, 'npm', 'pack', '--silent', '--prefer-offline');
    await tryInstall(join(scratch, 'packed'), '--engine-strict', join(clone, stdout.trim()));
    await tryInstall(join(scratch, 'from-git'), `git+${pathToFileURL(clone)}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export const installSoak = new Command('install')
  .description('install the last commit from its tarball and from a git URL, and try both')
  .action(run);
