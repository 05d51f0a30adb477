import type { Transport } from '../rpc/transport.js';
import { type Runtime, sleep } from '../runtime/runtime.js';
import { StartupError } from '../runtime/startup-error.js';
import { isRefusal, META_PARTITION } from './contract.js';
import { metaMethods } from './methods.js';
import { QUICK } from './router.js';
import { visitCluster } from './survey.js';

const LOOK_MS = 250;

export interface DecommissionOptions {
  /** The data node's id or address. */
  readonly node: string;
  readonly join: readonly string[];
  readonly transport: Transport;
  readonly runtime: Runtime;
  /** Told how many replicas are left on the node, whenever that changes. */
  onProgress(replicas: number): void;
}

/** Drains a data node, and resolves with its id once it holds nothing. The cluster goes on with that if the caller stops. */
export async function decommission({
  node,
  join,
  transport,
  runtime,
  onProgress,
}: DecommissionOptions): Promise<number> {
  const router = await visitCluster(transport, runtime, join);
  for (let told = 0; ; await sleep(runtime, LOOK_MS)) {
    const request = { node, topologyVersion: router.topology.version };
    const response = await router
      .callLeader(META_PARTITION, metaMethods.decommission, request, QUICK)
      .catch((error: Error) => {
        throw new StartupError(
          `Cannot decommission ${node}: ${isRefusal(error, 'unsafe') ? error.hint : error.message}`,
        );
      });
    // The meta group may be among those that move.
    if (response.topology) router.adopt(response.topology);
    if (response.hasLeft) return response.id;
    if (response.replicas !== told) onProgress(response.replicas);
    told = response.replicas;
  }
}
