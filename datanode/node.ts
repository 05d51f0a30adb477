/** A data node: it finds its cluster, opens its replicas, and serves calls to them. */
import { NodeRecord, type Topology } from '../proto/meta.js';
import { Clock } from '../shared/cluster/clock.js';
import { HEARTBEAT_MS, META_PARTITION, refusal } from '../shared/cluster/contract.js';
import { answered, DISCOVERY_PAUSE_MS, describeNodes, newestTopology } from '../shared/cluster/found.js';
import { drawIdentity } from '../shared/cluster/identity.js';
import { nodeMethods } from '../shared/cluster/methods.js';
import { Presence } from '../shared/cluster/presence.js';
import { Router } from '../shared/cluster/router.js';
import type { Endpoint, Transport } from '../shared/rpc/transport.js';
import type { Logger } from '../shared/runtime/logger.js';
import type { Runtime } from '../shared/runtime/runtime.js';
import { serveMeta } from './meta/meta-leader.js';
import { RaftHost, type RaftTuning } from './raft/index.js';
import type { Disk } from './storage/disk.js';
import { Shelf } from './storage/shelf.js';
import type { Surroundings } from './transaction/leadership.js';
import { Replica } from './transaction/replica.js';
import { servePartitions } from './transaction/service.js';
import type { VectorService } from './vector/api.js';

/** The disks and the vector service stay the caller's to close. */
export interface DataNodeOptions {
  /** Where others reach this node. */
  readonly address: string;
  readonly join: readonly string[];
  readonly transport: Transport;
  readonly endpoint: Endpoint;
  readonly runtime: Runtime;
  readonly logger: Logger;
  readonly logDisk: Disk;
  readonly stateDisk: Disk;
  readonly vectors: VectorService;
  readonly tuning?: Partial<RaftTuning> | undefined;
  /** The node can no longer keep its promises, and the process must stop. */
  onFatal(error: Error): void;
}

export class DataNode {
  private readonly replicas = new Map<number, Replica>();
  private cluster: { readonly router: Router; readonly presence: Presence } | undefined;
  private host: RaftHost | undefined;
  /** Set once the node is bound to a cluster; resolves when its replicas are open. */
  private entering: Promise<void> | undefined;
  private topology: Topology | undefined;
  private horizon = 0;
  private cancelTimer: (() => void) | undefined;
  private closed = false;

  private constructor(
    private readonly options: DataNodeOptions,
    private readonly shelf: Shelf,
    private readonly identity: string,
  ) {}

  static async open(options: DataNodeOptions): Promise<DataNode> {
    const shelf = new Shelf(options.stateDisk, options.onFatal);
    const stored = shelf.readNodeRecord();
    const record: NodeRecord = stored ? NodeRecord.decode(stored) : { identity: drawIdentity(options.runtime) };
    if (!stored) await shelf.writeNodeRecord(NodeRecord.encode(record).finish());
    const node = new DataNode(options, shelf, record.identity);
    if (record.topology) await node.enter(record.topology);
    node.serve();
    node.keepInTouch();
    return node;
  }

  /** It belongs to a cluster, the meta leader answers it, and each of its groups has a leader. */
  get ready(): boolean {
    const isServing = this.host !== undefined && this.cluster?.presence.connected === true;
    return isServing && [...this.replicas.values()].every((replica) => replica.knowsLeader);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.cancelTimer?.();
    this.cluster?.router.close();
    await this.entering;
    await Promise.all([...this.replicas.values()].map((replica) => replica.close()));
    await this.host?.close();
    this.shelf.close();
  }

  private serve(): void {
    const { endpoint, address } = this.options;
    const replicaOf = (partition: number) => {
      const replica = this.replicas.get(partition);
      if (!replica) throw refusal('notLeader');
      return replica;
    };
    servePartitions(endpoint, replicaOf);
    serveMeta(endpoint, () => replicaOf(META_PARTITION).leadingMeta());
    endpoint.handle(nodeMethods.describe, () => ({ identity: this.identity, address, topology: this.topology }));
    endpoint.handle(nodeMethods.replicas, () => ({
      replicas: [...this.replicas.values()].map((replica) => replica.size()),
    }));
    endpoint.handle(nodeMethods.found, async (topology) => {
      const clusterId = this.cluster?.router.topology.clusterId ?? topology.clusterId;
      if (clusterId !== topology.clusterId || this.idIn(topology) === undefined) throw refusal('otherCluster');
      await this.enter(topology);
      return {};
    });
  }

  private idIn({ members }: Topology): number | undefined {
    return members.find(({ identity }) => identity === this.identity)?.id;
  }

  private connect(topology: Topology) {
    const { transport, runtime, join } = this.options;
    if (!this.cluster) {
      const router = new Router(transport, runtime, topology);
      this.cluster = { router, presence: new Presence(router, transport, join) };
    }
    return this.cluster;
  }

  private enter(topology: Topology): Promise<void> {
    this.entering ??= this.openReplicas(this.connect(topology).router);
    return this.entering;
  }

  private async openReplicas(router: Router): Promise<void> {
    const { transport, endpoint, runtime, logger, logDisk, vectors, tuning, onFatal, address } = this.options;
    const { topology } = router;
    const nodeId = this.idIn(topology)!;
    router.learn({ identity: this.identity, address });
    await this.remember(topology);
    const host = new RaftHost({
      clusterId: topology.clusterId,
      nodeId,
      disk: logDisk,
      transport,
      endpoint,
      runtime,
      logger,
      addressOf: (id) => router.addressOf(id),
      onFatal,
      tuning,
    });
    const node: Surroundings = {
      runtime,
      router,
      clock: new Clock(router, runtime),
      horizon: () => this.horizon,
      onFatal,
    };
    const own = topology.placements.filter(({ replicas }) => replicas.includes(nodeId));
    await Promise.all(
      own.map(async ({ partition, replicas }) => {
        const [prefix] = await Promise.all([
          this.shelf.prefixOf(partition),
          host.createGroup(partition, [...replicas]),
        ]);
        this.replicas.set(partition, new Replica(partition, prefix, this.shelf, vectors, host, node));
      }),
    );
    this.host = host;
    logger.info({ nodeId, partitions: own.map(({ partition }) => partition) }, 'serving replicas');
  }

  private async remember(topology: Topology): Promise<void> {
    if (this.topology && this.topology.version >= topology.version) return;
    await this.shelf.writeNodeRecord(NodeRecord.encode({ identity: this.identity, topology }).finish());
    this.topology = topology;
  }

  private keepInTouch(): void {
    this.touch().then(() => {
      const pauseMs = this.cluster?.presence.connected ? HEARTBEAT_MS : DISCOVERY_PAUSE_MS;
      if (!this.closed) this.cancelTimer = this.options.runtime.after(pauseMs, () => this.keepInTouch());
    }, this.options.onFatal);
  }

  /** An empty node looks for a cluster among its seeds. It never founds one. */
  private async touch(): Promise<void> {
    const { transport, join, address } = this.options;
    const topology = this.cluster?.router.topology ?? newestTopology(answered(await describeNodes(transport, join)));
    if (!topology || this.closed) return;
    const { router, presence } = this.connect(topology);
    if (this.idIn(router.topology) !== undefined) await this.enter(router.topology);
    const self = { identity: this.identity, address, isCoordinator: false, id: 0, oldestTs: 0, leaving: false };
    const response = await presence.beat(self);
    if (!response || this.closed) return;
    this.horizon = Math.max(this.horizon, response.horizon);
    await this.enter(router.topology);
    await this.remember(router.topology);
  }
}
