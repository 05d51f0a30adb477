/** `rookery cluster`: data nodes as child processes, and a coordinator in this one. */

import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join as joinPath, resolve } from 'node:path';
import type { TlsOptions } from '../coordinator/wire/index.js';
import { formatAddress, parseAddress, probe } from '../shared/http/address.js';
import { StartupError } from '../shared/runtime/startup-error.js';
import { spawnChild } from './child.js';
import { checkRole, roleFile } from './directory-role.js';
import { startFrontEnd } from './front-end.js';
import { defaultMemoryMib, type MemoryOptions } from './memory.js';
import { initCluster, openTransport } from './network.js';
import type { Host, Listening } from './service.js';

const LOOPBACK = '127.0.0.1';
const DEFAULT_NODES = 3;

export interface LocalClusterOptions extends TlsOptions, MemoryOptions {
  /** By default, as many as the directory has had, or three. */
  readonly nodes?: number;
  readonly dataDir: string;
  readonly port: number;
  readonly httpPort: number;
  readonly desKeyFile?: string;
  readonly logLevel: string;
  readonly rootPassword: string | undefined;
  readonly clusterSecret: string | undefined;
}

/** `print` is given a line when a data node starts, and when one ends unasked. The others then carry on. */
export function startLocalCluster(
  options: LocalClusterOptions,
  host: Host,
  print: (line: string) => void,
): Promise<Listening> {
  const { dataDir, clusterSecret } = options;
  return startFrontEnd({ ...options, host: LOOPBACK }, host, async () => {
    const join = await nodeAddresses(dataDir, options.nodes);
    const lines = await Promise.all(join.map((_, index) => startNode(index, join, options, host, print)));
    for (const line of lines) print(line);
    await initCluster({ join, clusterSecret }, host);
    return { join, transport: openTransport({ clusterSecret }, host) };
  });
}

/** Returns a line that describes the node. */
async function startNode(
  index: number,
  join: readonly string[],
  { dataDir, logLevel, memoryMib }: LocalClusterOptions,
  { resources }: Host,
  print: (line: string) => void,
): Promise<string> {
  const name = `node-${index + 1}`;
  const directory = resolve(joinPath(dataDir, name));
  const args = ['datanode', '--data-dir', directory, '--listen', join[index]!, '--join', join.join(',')];
  const env = { ...process.env, ROOKERY_ADVERTISE: join[index], ROOKERY_HTTP_PORT: '0', ROOKERY_LOG_LEVEL: logLevel };
  // The coordinator gets a share of the machine too.
  const budget = { ROOKERY_MEMORY_MIB: String(memoryMib ?? defaultMemoryMib(join.length + 1)) };
  const child = spawnChild(args, { ...env, ...budget }, 'inherit');
  resources.add({
    close() {
      child.process.kill('SIGTERM');
      return child.exited;
    },
  });

  const { address, httpAddress } = await child.started;
  void child.exited.then((how) => {
    if (!child.process.killed) print(`Data ${name} ended (${how}). To bring it back: ${commandLine(args)}`);
  });
  return `Data ${name}: pid ${child.process.pid}, address ${formatAddress(address)}, http://${formatAddress(httpAddress!)}`;
}

function commandLine(args: readonly string[]): string {
  const quoted = args.map((arg) => (/^[\w./:,-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", "'\\''")}'`));
  return `rookery ${quoted.join(' ')}`;
}

/** Nodes know each other by address, so the ports are chosen once and kept in the directory. */
async function nodeAddresses(directory: string, wanted: number | undefined): Promise<string[]> {
  checkRole(directory, 'cluster');
  const file = roleFile(directory, 'cluster');
  try {
    const known = existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n') : [];
    if (!known.every(parseAddress)) throw new Error(`${file} is damaged`);
    const count = wanted ?? (known.length || DEFAULT_NODES);
    if (count < known.length) throw new Error(`it holds ${known.length} data nodes, which --nodes cannot reduce`);
    if (count === known.length) return known;

    const addresses = new Set(known);
    while (addresses.size < count) addresses.add(formatAddress(await probe({ host: LOOPBACK, port: 0 }, 'nodes')));
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    writeFileSync(`${file}.new`, `${[...addresses].join('\n')}\n`, { flush: true });
    renameSync(`${file}.new`, file);
    return [...addresses];
  } catch (error) {
    throw new StartupError(`Cannot use the data directory ${resolve(directory)}: ${(error as Error).message}`);
  }
}
