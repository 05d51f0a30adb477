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
import { answered, DISCOVERY_PAUSE_MS, describeNodes, newestTopology } from '../../shared/cluster/found.js';
import { isPresent } from '../../shared/cluster/placement.js';
import { Presence } from '../../shared/cluster/presence.js';
import { Router } from '../../shared/cluster/router.js';
import { COORDINATOR_ID_BASE, surveyNodes, surveyReplicas } from '../../shared/cluster/survey.js';
import type { Transport } from '../../shared/rpc/transport.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { type Runtime, sleep } from '../../shared/runtime/runtime.js';
import type { Cluster, NodeReport, ReplicaReport, SessionTransactions, Snapshot } from './api.js';
import type { Board } from './board.js';
import { listBranches } from './branches.js';
import { Link } from './link.js';
import { TransactionsOfSession } from './session-transactions.js';
import { withSnapshot } from './snapshot.js';

export type * from './api.js';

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

  get nodeId(): number {
    return COORDINATOR_ID_BASE + this.coordinatorId;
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

  withSnapshot(work: (snapshot: Snapshot) => Promise<void>): Promise<void> {
    return withSnapshot(this.link, work);
  }

  async preparedBranches(): Promise<Xid[]> {
    return (await listBranches(this.link)).map(({ xid }) => xid!);
  }

  nodes(): Promise<NodeReport[]> {
    return surveyNodes(this.link.router);
  }

  replicas(): Promise<ReplicaReport[]> {
    return surveyReplicas(this.link.router, this.transport);
  }

  close(): Promise<void> {
    return this.link.close();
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
