import { decommission } from '../shared/cluster/decommission.js';
import { foundCluster } from '../shared/cluster/found.js';
import { GrpcTransport } from '../shared/rpc/grpc.js';
import { systemRuntime } from '../shared/runtime/runtime.js';
import { type ClusterTlsOptions, readClusterTls } from './cluster-tls.js';
import type { Host } from './service.js';

/** How long `init` waits for data nodes that are still starting. */
const FOUNDING_MS = 120_000;

export interface NetworkOptions extends ClusterTlsOptions {
  /** Addresses of data nodes. */
  readonly join: string[];
  readonly clusterSecret: string | undefined;
}

export function openTransport(options: Omit<NetworkOptions, 'join'>, { logger, resources }: Host): GrpcTransport {
  return resources.add(
    new GrpcTransport({ runtime: systemRuntime, logger, secret: options.clusterSecret, tls: readClusterTls(options) }),
  );
}

/** `rookery init`. */
export function initCluster({ join, ...options }: NetworkOptions, host: Host): ReturnType<typeof foundCluster> {
  const transport = openTransport(options, host);
  return foundCluster({ addresses: join, transport, runtime: systemRuntime, logger: host.logger, waitMs: FOUNDING_MS });
}

/** `rookery decommission`. Resolves with the node's id. */
export function decommissionNode(
  node: string,
  { join, ...options }: NetworkOptions,
  host: Host,
  onProgress: (replicas: number) => void,
): Promise<number> {
  return decommission({
    node,
    join,
    transport: openTransport(options, host),
    runtime: systemRuntime,
    onProgress,
  });
}
