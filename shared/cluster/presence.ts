import type { Heartbeat, HeartbeatResponse } from '../../proto/meta.js';
import type { Transport } from '../rpc/transport.js';
import { META_PARTITION } from './contract.js';
import { answered, describeNodes } from './found.js';
import { metaMethods } from './methods.js';
import { PERIODIC, type Router } from './router.js';

/** Keeps a process known to the meta group, and its router up to date. */
export class Presence {
  /** Whether the last heartbeat was answered. */
  connected = false;

  constructor(
    private readonly router: Router,
    private readonly transport: Transport,
    private readonly seeds: readonly string[],
  ) {}

  /** Resolves to undefined when the meta leader cannot be reached, after asking the seeds where they now are. */
  async beat(self: Omit<Heartbeat, 'clusterId' | 'topologyVersion'>): Promise<HeartbeatResponse | undefined> {
    const { router } = this;
    const request = { ...self, clusterId: router.topology.clusterId, topologyVersion: router.topology.version };
    const response = await router
      .callLeader(META_PARTITION, metaMethods.heartbeat, request, PERIODIC)
      .catch(() => undefined);
    this.connected = response !== undefined;
    if (response?.topology && response.topology.version > router.topology.version) router.adopt(response.topology);
    if (!response && !self.leaving) {
      for (const node of answered(await describeNodes(this.transport, this.seeds))) router.learn(node);
    }
    return response;
  }
}
