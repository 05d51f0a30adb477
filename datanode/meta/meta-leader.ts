/**
 * The meta group is partition 0. Its versioned keys hold the catalog, which DDL changes by ordinary transactions. Its
 * leader also does the few things that need one place in the whole cluster.
 */

import type {
  DecommissionRequest,
  DecommissionResponse,
  Heartbeat,
  HeartbeatResponse,
  StampRequest,
  StampResponse,
} from '../../proto/meta.js';
import { HEARTBEAT_MS, refusal } from '../../shared/cluster/contract.js';
import { metaMethods } from '../../shared/cluster/methods.js';
import type { Endpoint } from '../../shared/rpc/transport.js';
import { every, type Runtime, within } from '../../shared/runtime/runtime.js';
import type { Leadership, Surroundings } from '../transaction/leadership.js';
import { CoordinatorRoll } from './coordinators.js';
import { Deadlocks } from './deadlocks.js';
import { Layout } from './layout.js';
import { NoticeBoard } from './notice-board.js';
import { Registers } from './registers.js';
import { Stamps } from './stamps.js';

const RESIGN_WAIT_MS = 500;

export class MetaLeader {
  readonly coordinators: CoordinatorRoll;
  readonly layout: Layout;
  readonly deadlocks: Deadlocks;
  readonly board: NoticeBoard;
  readonly stop: () => void;
  private readonly stamps: Stamps;
  private readonly registers: Registers;
  private readonly runtime: Runtime;

  constructor(
    private readonly leadership: Leadership,
    { runtime, router, balancing }: Surroundings,
  ) {
    this.runtime = runtime;
    this.stamps = new Stamps(leadership);
    this.registers = new Registers(leadership);
    this.coordinators = new CoordinatorRoll(this.registers);
    this.layout = new Layout(this.registers, router.topology, balancing, () => this.stamps.nextTs);
    this.deadlocks = new Deadlocks(runtime);
    this.board = new NoticeBoard(leadership, this.coordinators);
    const stopTicking = every(runtime, HEARTBEAT_MS, () => {
      this.coordinators.tick();
      this.layout.tick(this.coordinators.horizon);
      this.board.tick();
      void this.stamps.trimCounters(false);
    });
    this.stop = () => {
      stopTicking();
      this.board.wakeWatchers();
    };
  }

  stamp(request: StampRequest): StampResponse | Promise<StampResponse> {
    const response = this.stamps.give(request);
    const topology = this.layout.newerThan(request.topologyVersion);
    if (!topology) return response;
    return Promise.all([response, this.registers.saving]).then(([stamps]) => ({ ...stamps, topology }));
  }

  heartbeat(beat: Heartbeat): Promise<HeartbeatResponse> {
    const { layout, coordinators } = this;
    if (beat.clusterId !== layout.topology.clusterId) throw refusal('otherCluster');
    const id = beat.dataNode ? layout.hear(beat, beat.dataNode) : coordinators.hear(beat);
    const topology = layout.newerThan(beat.topologyVersion);
    return this.onceSaved({ id, horizon: coordinators.horizon, topology });
  }

  decommission({ node, topologyVersion }: DecommissionRequest): Promise<DecommissionResponse> {
    return this.onceSaved({ ...this.layout.decommission(node), topology: this.layout.newerThan(topologyVersion) });
  }

  /** Before a clean stop: leaves no gap in AUTO_INCREMENT values, if a quorum is still there to record that. */
  resign(): Promise<void> {
    return within(this.runtime, RESIGN_WAIT_MS, this.stamps.trimCounters(true));
  }

  private async onceSaved<Response>(response: Response): Promise<Response> {
    await Promise.all([this.registers.saving, this.leadership.confirm()]);
    return response;
  }
}

/** `leader` refuses if this node does not lead the meta group. */
export function serveMeta(endpoint: Endpoint, leader: () => MetaLeader): void {
  endpoint.handle(metaMethods.stamp, (request) => leader().stamp(request));
  endpoint.handle(metaMethods.heartbeat, (beat) => leader().heartbeat(beat));
  endpoint.handle(metaMethods.nodes, () => ({ nodes: [...leader().layout.nodes(), ...leader().coordinators.nodes()] }));
  endpoint.handle(metaMethods.decommission, (request) => leader().decommission(request));
  endpoint.handle(metaMethods.postNotices, (posting) => leader().board.post(posting));
  endpoint.handle(metaMethods.watchBoard, (watch) => leader().board.watch(watch));
  endpoint.handle(metaMethods.waits, (request) => ({ victims: leader().deadlocks.report(request) }));
}
