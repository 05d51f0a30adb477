// Strips the types from each source file, and copies the data files that sit beside them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transform } from 'esbuild';
import { filesIn, isStale, writeOutput } from './files.js';
import { isKernelSource } from './kernel.js';

const FOLDERS = ['shared', 'filter', 'coordinator', 'datanode', 'cli', 'test'];

async function buildSource(path) {
  const isCode = path.endsWith('.ts');
  const output = join('dist', path.replace(/\.ts$/, '.js'));
  if (!isStale(output, [path])) return;
  if (!isCode) return writeOutput(output, readFileSync(path));
  const { code } = await transform(readFileSync(path, 'utf8'), {
    loader: 'ts',
    target: 'node20',
    sourcefile: path,
    tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
  });
  writeOutput(output, code, code.startsWith('#!') ? 0o755 : 0o644);
}

export async function buildSources() {
  const paths = FOLDERS.flatMap(filesIn).filter(
    (path) => /(?<!\.d)\.ts$|\.(bin|html|css)$/.test(path) && !isKernelSource(path),
  );
  await Promise.all(paths.map(buildSource));
}
