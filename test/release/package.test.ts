/**
 * The tarball of `npm pack`, outside the checkout, beside its run-time dependencies and no others. Those are linked, so
 * that no registry is needed; `npm run soak -- install` makes the same checks after npm's own installs.
 */
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { after, test } from 'node:test';
import { temporaryDirectory } from '../support/command.js';
import { checkCommand, checkLibrary, runIn } from './installed.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const scratch = temporaryDirectory();
after(() => rmSync(scratch, { recursive: true, force: true }));

const [source, project] = [join(scratch, 'source'), join(scratch, 'project')];
const installed = join(project, 'node_modules', manifest.name);
for (const path of ['dist', 'docs', 'README.md', 'LICENSE']) cpSync(path, join(source, path), { recursive: true });
// It is built already.
writeFileSync(join(source, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
const tarball = (await runIn(source, 'npm', 'pack', '--silent', '--offline')).stdout.trim();
mkdirSync(installed, { recursive: true });
await runIn(installed, 'tar', '-xzf', join(source, tarball), '--strip-components=1');
for (const name of Object.keys(manifest.dependencies)) {
  const link = join(project, 'node_modules', name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(resolve('node_modules', name), link);
}

test('rookery start serves a vector search, its pages and an upload', () =>
  checkCommand(project, join(installed, manifest.bin.rookery)));

test('a strict program compiles against startServer, and runs', () => checkLibrary(project));

test('the package holds no test, and imports only its run-time dependencies', () => {
  const files = readdirSync(join(installed, 'dist'), { recursive: true, encoding: 'utf8' });
  assert.ok(!files.includes('test'));
  const imported = files
    .filter((file) => file.endsWith('.js'))
    .flatMap((file) => [
      ...readFileSync(join(installed, 'dist', file), 'utf8').matchAll(
        /(?:^(?:import .*|\}) from |\bimport\(|(?<![.\w])require\()["']((?:@[\w-]+\/)?[\w:-]+)[\w./-]*["']/gm,
      ),
    ])
    .map(([, name]) => name);
  assert.ok(imported.includes('lmdb'));
  assert.deepEqual(new Set(imported.filter((name) => !isBuiltin(name) && !manifest.dependencies[name])), new Set());
});

test('no run-time dependency needs a later Node than 20, or has an install script that is not known to be idle', () => {
  const locked: Record<string, { dev?: true; hasInstallScript?: true; engines?: { node?: string } }> = JSON.parse(
    readFileSync('package-lock.json', 'utf8'),
  ).packages;
  const needed = Object.entries(locked).filter(([path, { dev }]) => path !== '' && !dev);
  const names = (entries: typeof needed) => entries.map(([path]) => path.split('node_modules/').at(-1)).sort();
  const allowsNode20 = (range = '*') =>
    range.split('||').some((each) => /^\s*(\*|>=?\s*v?1?\d\b|(>=|\^)?\s*20\b)/.test(each));
  assert.deepEqual(names(needed.filter(([, { engines }]) => !allowsNode20(engines?.node))), []);
  // Two look for their prebuilt binary, and the third prints advice on version ranges.
  assert.deepEqual(names(needed.filter(([, entry]) => entry.hasInstallScript)), [
    'lmdb',
    'msgpackr-extract',
    'protobufjs',
  ]);
});
