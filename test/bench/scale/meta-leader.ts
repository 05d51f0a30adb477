import { metaMethods } from '../../../shared/cluster/methods.js';
import { QUICK } from '../../../shared/cluster/router.js';
import { GrpcTransport } from '../../../shared/rpc/grpc.js';
import { silentLogger } from '../../../shared/runtime/logger.js';
import { systemRuntime } from '../../../shared/runtime/runtime.js';
import type { ServerProcess } from '../../support/server-process.js';
import { eventually } from '../../support/servers.js';

/** Only the meta group's leader lists the members. The others refuse. */
export async function metaLeaderAmong(nodes: readonly ServerProcess[]): Promise<ServerProcess> {
  const transport = new GrpcTransport({ runtime: systemRuntime, logger: silentLogger });
  const ask = (node: ServerProcess) => transport.call(node.address, metaMethods.nodes, {}, QUICK).then(() => node);
  try {
    return await eventually(() => Promise.any(nodes.map(ask)), 'a meta leader');
  } finally {
    await transport.close();
  }
}
