import type { Description, Heartbeat, HeartbeatResponse, Whereabouts } from '../../proto/meta.js';
import type { Transport } from '../rpc/transport.js';
import { META_PARTITION } from './contract.js';
import { answered, describeNodes } from './found.js';
import { metaMethods } from './methods.js';
import { PERIODIC, type Router } from './router.js';

/** How many members are asked for news beside the seeds, which may all have left. */
const MEMBERS_ASKED = 2;

/** Keeps a process known to the meta group, and its router up to date. */
export class Presence {
  /** Whether the last heartbeat was answered. */
  connected = false;
  /** The meta leader cannot be reached, and each seed that answers belongs to another cluster. */
  isStranger = false;
  private membersAsked = 0;

  /** A data node gives its own `whereabouts`, to be passed on. */
  constructor(
    private readonly router: Router,
    private readonly transport: Transport,
    private readonly seeds: readonly string[],
    private readonly whereabouts?: Whereabouts,
  ) {}

  /** Resolves to undefined when the meta leader cannot be reached, after asking around where it may now be. */
  async beat(self: Omit<Heartbeat, 'clusterId' | 'topologyVersion'>): Promise<HeartbeatResponse | undefined> {
    const { router } = this;
    const request = { ...self, clusterId: router.topology.clusterId, topologyVersion: router.topology.version };
    const response = await router
      .callLeader(META_PARTITION, metaMethods.heartbeat, request, PERIODIC)
      .catch(() => undefined);
    this.connected = response !== undefined;
    if (response?.topology) router.adopt(response.topology);
    if (!response && !self.leaving) await this.askAround();
    return response;
  }

  private async askAround(): Promise<void> {
    const { router, transport, seeds, whereabouts } = this;
    const known = router.addresses.all;
    const members = Array.from({ length: MEMBERS_ASKED }, () => known[this.membersAsked++ % known.length]!.address);
    const answers = await describeNodes(transport, [...new Set([...seeds, ...members])], whereabouts);
    const isFellow = ({ topology }: Description) => topology?.clusterId === router.topology.clusterId;
    for (const { topology, fellows } of answered(answers).filter(isFellow)) {
      router.adopt(topology!);
      for (const fellow of fellows) router.addresses.learn(fellow);
    }
    const founded = answered(answers.slice(0, seeds.length)).filter(
      ({ topology, node }) => topology && node!.identity !== whereabouts?.identity,
    );
    this.isStranger = founded.length > 0 && !founded.some(isFellow);
  }
}
