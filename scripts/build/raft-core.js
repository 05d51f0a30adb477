// Bundles the TypeScript port of etcd/raft, without the other half of its package.
// datanode/raft/etcd.d.ts declares the result.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { isStale, writeOutput } from './files.js';

const PACKAGE = 'node_modules/@coaty/consensus.raft';
const OUTPUT = 'dist/datanode/raft/etcd.js';

// The port measures entries with JSON.stringify. Ours hold Buffers, so its two measuring functions are replaced.
const ENTRY = `
export { RawNode } from './ported/rawnode.js';
export { RaftConfig, StateType } from './ported/raft.js';
export { ConfState, HardState, Message, MessageType, Snapshot } from './ported/raftpb/raft.pb.js';
export { ProgressStateType } from './ported/tracker/state.js';
export { MakeProgressTracker } from './ported/tracker/tracker.js';
export { Changer } from './ported/confchange/confchange.js';
export { Restore } from './ported/confchange/restore.js';

const util = require('./ported/util.js');
util.payloadSize = (entry) => entry.data?.length ?? 0;
util.limitSize = (entries, maxBytes) => {
  let bytes = 0;
  const count = entries.findIndex((entry, i) => (bytes += util.payloadSize(entry)) > maxBytes && i > 0);
  return count < 0 ? entries : entries.slice(0, count);
};
`;

/** Modules that the core imports, but needs only for its default logger and its channel-based Node. */
const STAND_INS = [
  [/non-ported\/raft-controller$/, 'exports.emptyRaftData = null;'],
  [/@nodeguy\/channel\/lib$/, ''],
  [/^debug$/, 'module.exports = () => ({ extend: () => () => {} });'],
];

const standIns = {
  name: 'stand-ins',
  setup(bundler) {
    for (const [filter, contents] of STAND_INS) {
      bundler.onResolve({ filter }, () => ({ path: filter.source, namespace: 'stand-in', pluginData: contents }));
    }
    bundler.onLoad({ filter: /.*/, namespace: 'stand-in' }, ({ pluginData }) => ({ contents: pluginData }));
  },
};

export async function buildRaftCore() {
  if (!isStale(OUTPUT, ['scripts/build/raft-core.js', 'package-lock.json'])) return;
  const { outputFiles } = await build({
    stdin: { contents: ENTRY, resolveDir: PACKAGE },
    bundle: true,
    format: 'esm',
    target: 'node20',
    banner: { js: '// Built from @coaty/consensus.raft, with changes. See etcd.LICENSE and etcd.NOTICE.' },
    plugins: [standIns],
    write: false,
  });
  for (const name of ['LICENSE', 'NOTICE']) {
    writeOutput(`dist/datanode/raft/etcd.${name}`, readFileSync(`${PACKAGE}/${name}`));
  }
  writeOutput(OUTPUT, outputFiles[0].contents);
}
