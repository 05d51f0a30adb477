// Bundles the TypeScript port of etcd/raft, without the other half of its package.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { isStale, writeOutput } from './files.js';

const PACKAGE = 'node_modules/@coaty/consensus.raft';
const OUTPUT = 'dist/datanode/raft/etcd.js';

const ENTRY = `
export { RawNode } from './ported/rawnode.js';
export { Config } from './ported/raft.js';
`;

const withoutController = {
  name: 'without-controller',
  setup(bundler) {
    bundler.onResolve({ filter: /non-ported\/raft-controller$/ }, () => ({ path: 'controller', namespace: 'empty' }));
    bundler.onLoad({ filter: /.*/, namespace: 'empty' }, () => ({ contents: 'exports.emptyRaftData = null;' }));
  },
};

export async function buildRaftCore() {
  if (!isStale(OUTPUT, ['scripts/build/raft-core.js', 'package-lock.json'])) return;
  const { outputFiles } = await build({
    stdin: { contents: ENTRY, resolveDir: PACKAGE },
    bundle: true,
    format: 'esm',
    target: 'node20',
    plugins: [withoutController],
    write: false,
  });
  for (const name of ['LICENSE', 'NOTICE']) {
    writeOutput(`dist/datanode/raft/etcd.${name}`, readFileSync(`${PACKAGE}/${name}`));
  }
  writeOutput(OUTPUT, outputFiles[0].contents);
}
