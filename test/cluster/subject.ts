/** What the fault scenarios need of a cluster, so that they run alike on processes and on containers. */
import type { Connection, ConnectionConfig } from 'mariadb';
import type { ClusterOptions } from '../support/servers.js';

/** A data node or a coordinator. */
export interface Member {
  readonly name: string;
  /** A data node's, as in `information_schema.CLUSTER_NODES`. */
  readonly address: string;
  /** All that it has logged, through restarts. */
  readonly log: string | Promise<string>;
  /** kill -9. Its data stays. */
  kill(): Promise<void>;
  /** Kills it first, if it is running. Resolves once it listens. */
  restart(): Promise<void>;
  pause(): void | Promise<void>;
  resume(): void | Promise<void>;
  http(path: string): Promise<Response>;
}

/** Three data nodes, and their coordinators. */
export interface Subject {
  readonly dataNodes: readonly Member[];
  readonly coordinators: readonly Member[];
  /** As root, to the schema `test`. `stop` closes it. */
  connect(options?: ConnectionConfig, coordinator?: number): Promise<Connection>;
  /** Runs `body`, and shows the members' logs if it fails. */
  showingLogs(body: () => Promise<void>): Promise<void>;
  stop(): Promise<void>;
}

export type SubjectOptions = Pick<ClusterOptions, 'coordinators' | 'env'>;

/** Declares a test that has a cluster of its own. */
export type Scenario<Cluster extends Subject = Subject> = (
  name: string,
  options: SubjectOptions,
  body: (cluster: Cluster) => Promise<void>,
) => void;
