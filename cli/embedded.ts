import { foundCluster } from '../shared/cluster/found.js';
import { LocalTransport } from '../shared/rpc/local.js';
import { systemRuntime } from '../shared/runtime/runtime.js';
import { StoringSide } from './back-end.js';
import { type FrontEndOptions, startFrontEnd } from './front-end.js';
import type { MemoryOptions } from './memory.js';
import type { Host, Listening } from './service.js';

const ADDRESS = 'embedded';
const ONE_PARTITION = { splitBytes: Infinity };
const FOUNDING_MS = 10_000;

export interface EmbeddedOptions extends FrontEndOptions, MemoryOptions {
  readonly dataDir: string;
}

/** `rookery start`: a coordinator and a data node in this process, which form a cluster of one. */
export function startEmbedded(options: EmbeddedOptions, host: Host): Promise<Listening> {
  const { logger, resources } = host;
  const storage = new StoringSide(options, host);
  const openBackEnd = async () => {
    const directory = await storage.openDirectory(options.dataDir, 'start');
    const transport = resources.add(new LocalTransport(systemRuntime));
    const join = [ADDRESS];
    await storage.openNode(directory, {
      address: ADDRESS,
      join,
      transport,
      endpoint: transport,
      balancing: ONE_PARTITION,
    });
    await foundCluster({ addresses: join, transport, runtime: systemRuntime, logger, waitMs: FOUNDING_MS });
    return { join, transport };
  };
  return startFrontEnd(options, host, openBackEnd, storage.metrics);
}
