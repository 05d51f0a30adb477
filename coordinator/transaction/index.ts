/**
 * A coordinator's side of transactions. It keeps nothing that must survive it.
 *
 * Each statement starts with a timestamp from the meta leader, which is its snapshot and also says whether the catalog
 * has changed. Locks and uncommitted writes go to the leaders of the partitions that they belong to. Commit is one call
 * when only one partition was touched, and two phases otherwise (datanode/transaction/committer.ts).
 *
 * A leader that dies takes open transactions with it. The coordinator notices on its next call, and runs the statement
 * again if nothing earlier was lost; else the client gets 1213. It never guesses whether a commit happened: it asks.
 */

import type { Xid } from '../../proto/partition.js';
import { META_PARTITION } from '../../shared/cluster/contract.js';
import { answered, DISCOVERY_PAUSE_MS, describeNodes, newestTopology } from '../../shared/cluster/found.js';
import { metaMethods, nodeMethods } from '../../shared/cluster/methods.js';
import { isPresent } from '../../shared/cluster/placement.js';
import { Presence } from '../../shared/cluster/presence.js';
import { QUICK, Router } from '../../shared/cluster/router.js';
import { isRowSpace } from '../../shared/codec/keys.js';
import type { Transport } from '../../shared/rpc/transport.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { type Runtime, sleep } from '../../shared/runtime/runtime.js';
import type { Cluster, NodeReport, ReplicaReport, SessionTransactions } from './api.js';
import type { Board } from './board.js';
import { listBranches } from './branches.js';
import { Link } from './link.js';
import { TransactionsOfSession } from './session-transactions.js';

export type * from './api.js';

/** Coordinators and data nodes are numbered apart. Reports add this, so that no two processes show the same id. */
const COORDINATOR_ID_BASE = 10_000;

export interface ConnectOptions {
  readonly join: readonly string[];
  /** Where clients reach this coordinator. */
  readonly address: string;
  readonly transport: Transport;
  readonly runtime: Runtime;
  readonly logger: Logger;
}

export class ClusterConnection implements Cluster {
  constructor(
    private readonly link: Link,
    private readonly transport: Transport,
  ) {}

  get coordinatorId(): number {
    return this.link.coordinatorId;
  }

  get board(): Board {
    return this.link.board;
  }

  get catalog(): ReadonlyMap<string, Buffer> {
    return this.link.catalog.records;
  }

  get replication(): Cluster['replication'] {
    const { members, placements } = this.link.router.topology;
    return {
      replicas: Math.min(...placements.map(({ replicas }) => replicas.length)),
      dataNodes: members.filter(isPresent).length,
    };
  }

  /** The meta leader answered the last heartbeat. */
  get ready(): boolean {
    return this.link.presence.connected;
  }

  async refreshCatalog(): Promise<void> {
    await this.link.stamp();
  }

  openSession(): SessionTransactions {
    return new TransactionsOfSession(this.link);
  }

  async preparedBranches(): Promise<Xid[]> {
    return (await listBranches(this.link)).map(({ xid }) => xid!);
  }

  async nodes(): Promise<NodeReport[]> {
    const { nodes } = await this.link.router.callLeader(META_PARTITION, metaMethods.nodes, {}, QUICK);
    return nodes.map(({ id, isCoordinator, address, up, leaving, zone }) => ({
      nodeId: isCoordinator ? COORDINATOR_ID_BASE + id : id,
      role: isCoordinator ? 'coordinator' : 'datanode',
      address,
      state: up ? (leaving ? 'leaving' : 'up') : 'down',
      zone,
    }));
  }

  async replicas(): Promise<ReplicaReport[]> {
    const { members } = this.link.router.topology;
    const reports = (await Promise.all(members.filter(isPresent).map(({ id }) => this.replicasOn(id)))).flat();
    const live = new Set(this.link.router.map.partitions);
    return reports.filter(({ partition }) => live.has(partition));
  }

  close(): Promise<void> {
    return this.link.close();
  }

  private async replicasOn(nodeId: number): Promise<ReplicaReport[]> {
    const address = this.link.router.addresses.addressOf(nodeId)!;
    const response = await this.transport.call(address, nodeMethods.replicas, {}, QUICK).catch(() => undefined);
    return (response?.node === nodeId ? response.replicas : []).map(
      ({ partition, isLeader, pendingVectors, spaces }) => ({
        partition,
        nodeId,
        address,
        isLeader,
        rows: spaces.reduce((sum, { space, rows }) => sum + (isRowSpace(space) ? rows : 0), 0),
        bytes: spaces.reduce((sum, { bytes }) => sum + bytes, 0),
        pendingVectors,
        spaces,
      }),
    );
  }
}

/** Waits until the cluster exists, has admitted this coordinator, and has given it the catalog. */
export async function connectCluster(options: ConnectOptions): Promise<ClusterConnection> {
  const { join, address, transport, runtime, logger } = options;
  let link: Link | undefined;
  for (let round = 0; ; round++) {
    const answers = link ? [] : await describeNodes(transport, join);
    const topology = newestTopology(answered(answers));
    if (topology) {
      const router = new Router(transport, runtime, topology);
      link = new Link(router, new Presence(router, transport, join), runtime, address);
    }
    await link?.beat();
    if (link?.presence.connected && (await link.stamp().catch(() => undefined))) {
      await link.board.flush();
      link.start();
      return new ClusterConnection(link, transport);
    }
    if (round % 100 === 20) {
      const faults = answers.flatMap((answer) => (answer instanceof Error ? answer.message : []));
      logger.warn({ join, faults }, link ? 'waiting for a quorum' : 'waiting for a cluster: has `rookery init` run?');
    }
    await sleep(runtime, DISCOVERY_PAUSE_MS);
  }
}
