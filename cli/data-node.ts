import { type Address, formatAddress, isLoopback, isWildcard, parseAddress } from '../shared/http/address.js';
import { startStatusServer } from '../shared/http/status-server.js';
import { StartupError } from '../shared/runtime/startup-error.js';
import { StoringSide } from './back-end.js';
import { type MemoryOptions, MIB } from './memory.js';
import { type NetworkOptions, openTransport } from './network.js';
import type { Host, Listening } from './service.js';

export interface DataNodeCommandOptions extends NetworkOptions, MemoryOptions {
  readonly dataDir: string;
  readonly listen: Address;
  readonly advertise?: Address;
  readonly httpPort?: number;
  readonly zone?: string;
  readonly splitMib?: number;
  readonly replaceAfter?: number;
  readonly moveRate?: number;
  readonly raftLogMib?: number;
}

/** `rookery datanode`. Resolves once the node listens, which may be before there is a cluster to belong to. */
export async function startDataNode(options: DataNodeCommandOptions, host: Host): Promise<Listening> {
  const { listen, advertise, httpPort, join, zone } = options;
  checkExposure(options);
  const storage = new StoringSide(options, host);
  const status =
    httpPort === undefined
      ? undefined
      : host.resources.add(
          await startStatusServer({
            address: { host: listen.host, port: httpPort },
            logger: host.logger,
            metrics: storage.metrics,
            isReady: () => storage.isReady,
          }),
        );

  const directory = await storage.openDirectory(options.dataDir, 'datanode');
  const transport = openTransport(options, host);
  const address = await transport.listen(formatAddress(listen), advertise && formatAddress(advertise));
  await storage.openNode(directory, { address, join, transport, endpoint: transport, zone, ...settingsOf(options) });
  return { address: parseAddress(address)!, httpAddress: status?.address };
}

/** Leaves out what no flag has set. */
function settingsOf({ raftLogMib, moveRate, splitMib, replaceAfter }: DataNodeCommandOptions) {
  return {
    tuning: {
      ...(raftLogMib && { compactBytes: raftLogMib * MIB, tailBytes: raftLogMib * MIB }),
      ...(moveRate && { snapshotBytesPerSecond: moveRate * MIB }),
    },
    balancing: {
      ...(splitMib && { splitBytes: splitMib * MIB }),
      ...(replaceAfter && { replaceAfterMs: replaceAfter * 1000 }),
    },
  };
}

function checkExposure({ listen, advertise, clusterSecret, clusterCert }: DataNodeCommandOptions): void {
  if (!isLoopback(listen.host) && !clusterSecret && !clusterCert) {
    throw new StartupError(
      `Set ROOKERY_CLUSTER_SECRET or --cluster-cert to listen on ${listen.host}, which other machines may reach`,
    );
  }
  const { host } = advertise ?? listen;
  if (isWildcard(host)) {
    throw new StartupError(`Other nodes cannot connect to ${host}: give this node's address in --advertise`);
  }
}
