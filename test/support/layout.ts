/** Where a cluster keeps its data, as `information_schema` tells it. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import { REPLICAS } from '../../shared/cluster/contract.js';
import type { ServerProcess } from './server-process.js';
import { eventually } from './servers.js';

export interface ReplicaRow {
  readonly partition: number;
  readonly address: string;
  readonly isLeader: boolean;
  readonly rows: number;
  readonly bytes: number;
  readonly pendingVectors: number;
}

export class Layout {
  private constructor(readonly replicas: readonly ReplicaRow[]) {}

  /** A node that does not answer is left out. */
  static async read(connection: Connection): Promise<Layout> {
    const sql = `SELECT PARTITION_ID AS \`partition\`, ADDRESS AS address, IS_LEADER AS isLeader, ROW_COUNT AS \`rows\`,
      BYTES AS bytes, PENDING_VECTORS AS pendingVectors FROM information_schema.CLUSTER_REPLICAS ORDER BY 1, 2`;
    const rows = await connection.query({ sql, rowsAsArray: false, bigIntAsNumber: true });
    return new Layout(rows.map((row) => ({ ...row, isLeader: row.isLeader === 1 })));
  }

  /** Waits until `isEvenOver(nodes)`, with every vector linked. */
  static atRest(connection: Connection, nodes: readonly ServerProcess[]): Promise<Layout> {
    return eventually(async () => {
      const layout = await Layout.read(connection);
      assert.ok(layout.isEvenOver(nodes) && layout.isLinked, `${layout}`);
      return layout;
    }, 'the cluster to come to rest');
  }

  get partitions(): number[] {
    return [...new Set(this.replicas.map(({ partition }) => partition))];
  }

  get isLinked(): boolean {
    return this.replicas.every(({ pendingVectors }) => pendingVectors === 0);
  }

  on(node: ServerProcess): ReplicaRow[] {
    return this.replicas.filter(({ address }) => address === node.address);
  }

  /**
   * Whether each partition has a leader and all its replicas on these nodes, and each node has as many replicas as the
   * next, give or take one. That is where the balancer ends if the partitions are of one size.
   */
  isEvenOver(nodes: readonly ServerProcess[]): boolean {
    const counts = nodes.map((node) => this.on(node).length);
    const isWhole = (wanted: number) => {
      const group = this.replicas.filter(({ partition }) => partition === wanted);
      return group.length === Math.min(REPLICAS, nodes.length) && group.some(({ isLeader }) => isLeader);
    };
    return (
      this.partitions.length >= nodes.length &&
      this.partitions.every(isWhole) &&
      counts.reduce((sum, count) => sum + count) === this.replicas.length &&
      Math.max(...counts) - Math.min(...counts) <= 1
    );
  }

  /** A line for each node, with a star on the partitions that it leads. */
  toString(): string {
    const addresses = [...new Set(this.replicas.map(({ address }) => address))].sort();
    const held = (wanted: string) =>
      this.replicas
        .filter(({ address }) => address === wanted)
        .map(({ partition, isLeader }) => `${partition}${isLeader ? '*' : ''}`);
    return addresses.map((address) => `  ${address} holds ${held(address).join(' ')}`).join('\n');
  }
}
