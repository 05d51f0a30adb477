import type { Connection } from 'mariadb';
import { Layout } from '../../support/layout.js';
import type { TestCluster } from '../../support/servers.js';
import { clustered, seeded } from '../../vector/data.js';

export const DIMENSIONS = 128;
const BATCH_ROWS = 1000;
const QUERIES = 1000;
const SEED = 1;

/** A table of generated vectors, and the statements whose cost is measured. */
export class Items {
  private readonly nextVector = clustered(DIMENSIONS, seeded(SEED));
  private readonly queries = Array.from({ length: QUERIES }, this.nextVector);
  private searches = 0;

  static async load(cluster: TestCluster, rows: number): Promise<Items> {
    const items = new Items();
    const client = await cluster.connect();
    for (const table of ['item', 'no_item']) {
      await client.query(
        `CREATE TABLE ${table} (id INT AUTO_INCREMENT PRIMARY KEY, v VECTOR(${DIMENSIONS}) NOT NULL, VECTOR INDEX (v))`,
      );
    }
    for (let sent = 0; sent < rows; sent += BATCH_ROWS) {
      const batch = Array.from({ length: Math.min(BATCH_ROWS, rows - sent) }, () => [items.nextVector()]);
      await client.batch('INSERT INTO item (v) VALUES (?)', batch);
    }
    await Layout.atRest(client, cluster.dataNodes);
    return items;
  }

  readonly search = (client: Connection) => this.searchIn('item', client);

  /** What a search costs apart from walking graphs and reading rows. */
  readonly searchNothing = (client: Connection) => this.searchIn('no_item', client);

  readonly insert = (client: Connection) => client.execute('INSERT INTO item (v) VALUES (?)', [this.nextVector()]);

  /** It takes a snapshot, and asks no partition. */
  readonly takeTimestamp = (client: Connection) => client.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');

  private searchIn(table: string, client: Connection): Promise<unknown> {
    const query = this.queries[this.searches++ % QUERIES];
    return client.execute(`SELECT id FROM ${table} ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ?) LIMIT 10`, [query]);
  }
}
