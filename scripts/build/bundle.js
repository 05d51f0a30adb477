// Joins the command's several hundred modules into a few files, which Node loads in a fraction of the time.
import { readFileSync, rmSync } from 'node:fs';
import { relative } from 'node:path';
import { build } from 'esbuild';
import { filesIn, isStale, writeOutput } from './files.js';

const FOLDER = 'dist/bin';
const LAYERS = ['proto', 'shared', 'filter', 'coordinator', 'datanode', 'cli'];

/** Modules find their tables, kernels and workers beside themselves, so each keeps its own address. */
const ownAddress = {
  name: 'own-address',
  setup(bundler) {
    // The limits stay a module of their own, so that a script loaded with --import can lower one.
    bundler.onResolve({ filter: /\.\/(shared\/)?limits\.js$/ }, () => ({
      path: '../shared/limits.js',
      external: true,
    }));
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const address = `new URL(${JSON.stringify(relative(FOLDER, path))}, import.meta.url)`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', address) };
    });
  },
};

export async function buildBundle() {
  const modules = LAYERS.flatMap((layer) => filesIn(`dist/${layer}`)).filter((path) => path.endsWith('.js'));
  if (!isStale(`${FOLDER}/rookery.js`, [...modules, 'scripts/build/bundle.js'])) return;
  const { outputFiles } = await build({
    entryPoints: { rookery: 'dist/cli/main.js' },
    outdir: FOLDER,
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
    plugins: [ownAddress],
    write: false,
  });
  rmSync(FOLDER, { recursive: true, force: true });
  for (const { path, contents } of outputFiles)
    writeOutput(path, contents, path.endsWith('rookery.js') ? 0o755 : 0o644);
}
