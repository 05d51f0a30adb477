/** A data node: it finds its cluster, opens its replicas, and serves calls to them. */
import { NodeRecord, Standing, type Topology, type Whereabouts } from '../proto/meta.js';
import { Clock } from '../shared/cluster/clock.js';
import { HEARTBEAT_MS, KEEP_ALIVE_MS, META_PARTITION, refusal } from '../shared/cluster/contract.js';
import { answered, DISCOVERY_PAUSE_MS, describeNodes, newestTopology } from '../shared/cluster/found.js';
import { drawIdentity } from '../shared/cluster/identity.js';
import { nodeMethods } from '../shared/cluster/methods.js';
import { Presence } from '../shared/cluster/presence.js';
import { Router } from '../shared/cluster/router.js';
import type { Endpoint, Transport } from '../shared/rpc/transport.js';
import type { Logger } from '../shared/runtime/logger.js';
import { every, type Runtime, sleep } from '../shared/runtime/runtime.js';
import { StartupError } from '../shared/runtime/startup-error.js';
import { type Balancing, defaultBalancing } from './meta/balancer.js';
import { serveMeta } from './meta/meta-leader.js';
import { Hosting } from './placement/hosting.js';
import { Steward } from './placement/steward.js';
import { RaftHost, type RaftTuning } from './raft/index.js';
import type { Disk } from './storage/disk.js';
import { Shelf } from './storage/shelf.js';
import type { Surroundings } from './transaction/leadership.js';
import type { Replica } from './transaction/replica.js';
import { servePartitions } from './transaction/service.js';
import type { VectorService } from './vector/api.js';

const CHORES_MS = 100;
/** How long a node that is stopping waits for transactions that it cannot pass on. */
const DRAIN_MS = 15_000;
/** It then stays for as long as coordinators with open transactions need to find the new leaders. */
const LINGER_MS = KEEP_ALIVE_MS + 200;

/** The disks and the vector service stay the caller's to close. */
export interface DataNodeOptions {
  /** Where others reach this node. */
  readonly address: string;
  readonly join: readonly string[];
  readonly zone?: string | undefined;
  readonly transport: Transport;
  readonly endpoint: Endpoint;
  readonly runtime: Runtime;
  readonly logger: Logger;
  readonly logDisk: Disk;
  readonly stateDisk: Disk;
  readonly vectors: VectorService;
  readonly tuning?: Partial<RaftTuning> | undefined;
  /** In force while this node leads the meta group. */
  readonly balancing?: Partial<Balancing> | undefined;
  /** The node can no longer keep its promises, and the process must stop. */
  onFatal(error: Error): void;
}

export class DataNode {
  private cluster: { readonly router: Router; readonly presence: Presence } | undefined;
  private serving: { readonly hosting: Hosting; readonly steward: Steward; stopChores(): void } | undefined;
  /** Set once the node is bound to a cluster; resolves when its replicas are open. */
  private entering: Promise<void> | undefined;
  private horizon = 0;
  private cancelTimer: (() => void) | undefined;
  private isTouching = false;
  private isStopping = false;
  private closed = false;

  /** `topology` is the latest that is on disk. */
  private constructor(
    private readonly options: DataNodeOptions,
    private readonly shelf: Shelf,
    private readonly self: Whereabouts,
    private topology: Topology | undefined,
  ) {}

  static async open(options: DataNodeOptions): Promise<DataNode> {
    const shelf = new Shelf(options.stateDisk, options.onFatal);
    const stored = shelf.readNodeRecord();
    const record: NodeRecord = stored
      ? NodeRecord.decode(stored)
      : { identity: drawIdentity(options.runtime), starts: 0 };
    const self = { identity: record.identity, address: options.address, start: record.starts + 1 };
    const node = new DataNode(options, shelf, self, record.topology ?? undefined);
    await node.save(record.topology);
    if (record.topology) await node.enter(record.topology);
    node.serve();
    node.keepInTouch();
    return node;
  }

  /** The meta leader answers it, and each replica that votes here knows its leader and has caught up. */
  get ready(): boolean {
    if (!this.serving || this.isStopping || !this.cluster?.presence.connected || this.hasLeft) return false;
    const { nodeId, replicas } = this.serving.hosting;
    return this.cluster.router.topology.placements.every(({ partition, replicas: voters }) => {
      const replica = replicas.get(partition);
      return !voters.includes(nodeId) || (replica?.knowsLeader && replica.isCaughtUp);
    });
  }

  get replicas(): Replica[] {
    return [...(this.serving?.hosting.replicas.values() ?? [])];
  }

  /** Hands its groups' leadership, with their open transactions, to other nodes first. */
  async close(): Promise<void> {
    this.isStopping = true;
    await this.entering;
    if (await this.serving?.steward.drain(DRAIN_MS)) await sleep(this.options.runtime, LINGER_MS);
    this.closed = true;
    this.cancelTimer?.();
    this.serving?.stopChores();
    this.cluster?.router.close();
    await this.serving?.hosting.close();
    this.shelf.close();
  }

  private get hasLeft(): boolean {
    return this.topology !== undefined && this.memberIn(this.topology)?.standing === Standing.LEFT;
  }

  private replicaOf(partition: number): Replica {
    const replica = this.serving?.hosting.replicas.get(partition);
    if (!replica) throw refusal('notLeader');
    return replica;
  }

  private serve(): void {
    const { endpoint, zone = '' } = this.options;
    servePartitions(endpoint, (partition) => this.replicaOf(partition));
    serveMeta(endpoint, () => this.replicaOf(META_PARTITION).office.leadingMeta());
    endpoint.handle(nodeMethods.describe, ({ caller }) => {
      const addresses = this.cluster?.router.addresses;
      if (caller) addresses?.learn(caller);
      return { node: this.self, zone, topology: this.topology, fellows: addresses?.all ?? [] };
    });
    endpoint.handle(nodeMethods.replicas, () => ({
      node: this.serving?.hosting.nodeId ?? 0,
      replicas: this.replicas.map((replica) => replica.size()),
    }));
    endpoint.handle(nodeMethods.fitness, ({ node, partition }) => {
      if (this.isStopping || node !== this.serving?.hosting.nodeId) throw refusal('notLeader');
      const { isCaughtUp, hasHeirs } = this.replicaOf(partition);
      return { isCaughtUp, hasHeirs };
    });
    endpoint.handle(nodeMethods.found, async (topology) => {
      const clusterId = this.cluster?.router.topology.clusterId ?? topology.clusterId;
      if (clusterId !== topology.clusterId || !this.memberIn(topology)) throw refusal('otherCluster');
      await this.enter(topology);
      return {};
    });
  }

  private memberIn({ members }: Topology) {
    return members.find(({ identity }) => identity === this.self.identity);
  }

  private connect(topology: Topology) {
    const { transport, runtime, join } = this.options;
    if (!this.cluster) {
      const router = new Router(transport, runtime, topology);
      router.addresses.learn(this.self);
      this.cluster = { router, presence: new Presence(router, transport, join, this.self) };
    }
    return this.cluster;
  }

  private enter(topology: Topology): Promise<void> {
    this.entering ??= this.openReplicas(this.connect(topology).router);
    return this.entering;
  }

  private async openReplicas(router: Router): Promise<void> {
    const { transport, endpoint, runtime, logger, logDisk, vectors, tuning, onFatal } = this.options;
    const { topology } = router;
    const nodeId = this.memberIn(topology)!.id;
    await this.remember(topology);
    const raft = new RaftHost({
      clusterId: topology.clusterId,
      nodeId,
      disk: logDisk,
      transport,
      endpoint,
      runtime,
      logger,
      addressOf: (id) => router.addresses.addressOf(id),
      onFatal,
      tuning,
    });
    const node: Surroundings = {
      runtime,
      router,
      clock: new Clock(router, runtime),
      balancing: { ...defaultBalancing, ...this.options.balancing },
      horizon: () => this.horizon,
      onFatal,
    };
    const hosting = new Hosting(nodeId, raft, this.shelf, vectors, node, logger);
    const steward = new Steward(hosting, node, transport, logger, () => this.keepInTouch());
    const stopChores = every(runtime, CHORES_MS, () => {
      void hosting.follow(router.topology);
      steward.tick();
    });
    this.serving = { hosting, steward, stopChores };
    await hosting.follow(topology);
  }

  private save(topology: Topology | null | undefined): Promise<void> {
    const { identity, start: starts } = this.self;
    return this.shelf.writeNodeRecord(NodeRecord.encode({ identity, starts, topology }).finish());
  }

  private async remember(topology: Topology): Promise<void> {
    if (this.topology && this.topology.version >= topology.version) return;
    const { hasLeft } = this;
    await this.save(topology);
    this.topology = topology;
    if (this.hasLeft && !hasLeft) this.options.logger.warn({}, 'this node has been decommissioned, and can be stopped');
  }

  private keepInTouch(): void {
    if (this.isTouching || this.closed) return;
    this.cancelTimer?.();
    this.isTouching = true;
    this.touch().then(() => {
      this.isTouching = false;
      const pauseMs = this.cluster?.presence.connected ? HEARTBEAT_MS : DISCOVERY_PAUSE_MS;
      if (!this.closed) this.cancelTimer = this.options.runtime.after(pauseMs, () => this.keepInTouch());
    }, this.options.onFatal);
  }

  /** An empty node looks for a cluster among its seeds. It never founds one. */
  private async touch(): Promise<void> {
    const { transport, join, zone = '' } = this.options;
    const { identity, address, start } = this.self;
    const topology = this.cluster?.router.topology ?? newestTopology(answered(await describeNodes(transport, join)));
    if (!topology || (this.isStopping && !this.entering)) return;
    const { router, presence } = this.connect(topology);
    if (this.memberIn(router.topology)) await this.enter(router.topology);
    const dataNode = { start, zone, led: this.serving?.steward.reports() ?? [] };
    const response = await presence.beat({ identity, address, dataNode, id: 0, oldestTs: 0, leaving: false });
    if (!response && presence.isStranger) {
      throw new StartupError('This data directory belongs to another cluster than the nodes in --join');
    }
    if (!response || this.isStopping) return;
    this.horizon = Math.max(this.horizon, response.horizon);
    await this.enter(router.topology);
    await this.remember(router.topology);
  }
}
