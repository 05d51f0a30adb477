import { decommission } from '../shared/cluster/decommission.js';
import { foundCluster } from '../shared/cluster/found.js';
import { GrpcTransport } from '../shared/rpc/grpc.js';
import { systemRuntime } from '../shared/runtime/runtime.js';
import type { Host } from './service.js';

/** How long `init` waits for data nodes that are still starting. */
const FOUNDING_MS = 120_000;

export interface NetworkOptions {
  /** Addresses of data nodes. */
  readonly join: string[];
  readonly clusterSecret: string | undefined;
}

export function openTransport(secret: string | undefined, { logger, resources }: Host): GrpcTransport {
  return resources.add(new GrpcTransport({ runtime: systemRuntime, logger, secret }));
}

/** `rookery init`. */
export function initCluster({ join, clusterSecret }: NetworkOptions, host: Host): ReturnType<typeof foundCluster> {
  const transport = openTransport(clusterSecret, host);
  return foundCluster({ addresses: join, transport, runtime: systemRuntime, logger: host.logger, waitMs: FOUNDING_MS });
}

/** `rookery decommission`. Resolves with the node's id. */
export function decommissionNode(
  node: string,
  { join, clusterSecret }: NetworkOptions,
  host: Host,
  onProgress: (replicas: number) => void,
): Promise<number> {
  return decommission({
    node,
    join,
    transport: openTransport(clusterSecret, host),
    runtime: systemRuntime,
    onProgress,
  });
}
