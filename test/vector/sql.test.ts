import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import type { Connection } from 'mariadb';
import { eventually, startCluster, startEmbedded, type TestServer } from '../support/servers.js';
import { clustered, seeded } from './data.js';

const ROWS = 2400;
const FILTERS = [
  'kind = 7',
  'kind BETWEEN 3 AND 40',
  'id >= 2380',
  'price < 0.5 AND kind <> 2',
  "name = 'ITEM 3' OR kind = 9",
  "name LIKE '%1'",
  "JSON_VALUE(meta, '$.year') = 2003",
  "JSON_VALUE(meta, '$.shelf') = 2003 OR JSON_VALUE(meta, '$.shelf') = 3",
  "JSON_UNQUOTE(JSON_EXTRACT(meta, '$.tags[0]')) IN ('t1', 't2')",
  `JSON_CONTAINS(meta, '"t4"', '$.tags')`,
  'meta IS NULL',
  'added = 5 AND kind = 1',
  'kind > 1000',
];

const shapes = { embedded: startEmbedded, 'on three data nodes': startCluster };

for (const [shape, start] of Object.entries(shapes)) {
  describe(`filtered searches, ${shape}`, () => {
    const next = clustered(8, seeded(1));
    const env: NodeJS.ProcessEnv = {};
    let server: TestServer;
    let first: Connection;
    let second: Connection;

    const rowAt = (id: number) => {
      const meta = id % 31 === 0 ? null : { year: 2000 + (id % 20), shelf: id % 50, tags: [`t${id % 9}`] };
      return [id, id % 100, (id % 300) / 100, `item ${id % 13}`, meta && JSON.stringify(meta), next()];
    };
    const insert = (client: Connection, from: number, count: number) =>
      client.batch(
        'INSERT INTO item (id, kind, price, name, meta, v) VALUES (?, ?, ?, ?, ?, ?)',
        Array.from({ length: count }, (_, index) => rowAt(from + index)),
      );
    const count = async (client: Connection) => Number((await client.query('SELECT COUNT(*) AS n FROM item'))[0].n);

    /** The effort is so high that no search walks, so each must be exact. */
    const assertAgree = async (client: Connection, filters = FILTERS, locking = '') => {
      for (const [index, filter] of filters.entries()) {
        const order = `ORDER BY VEC_DISTANCE_${index % 2 ? 'COSINE' : 'EUCLIDEAN'}(v, ?) LIMIT 2, 25`;
        const query = [next()];
        const select = (hint: string, suffix: string) =>
          client.execute(
            `SET STATEMENT mhnsw_ef_search = 10000 FOR SELECT id FROM item ${hint} WHERE ${filter} ${order} ${suffix}`,
            query,
          );
        assert.deepEqual([...(await select('', locking))], [...(await select('IGNORE INDEX (v)', ''))], filter);
      }
    };

    before(async () => {
      server = await start({ env });
      [first, second] = [await server.connect(), await server.connect()];
      await first.query(`CREATE TABLE item (id INT PRIMARY KEY, kind INT, price DECIMAL(5, 2), name VARCHAR(20),
        meta JSON, v VECTOR(8) NOT NULL, INDEX (kind), VECTOR INDEX (v))`);
      await insert(first, 0, ROWS);
      await first.query('ALTER TABLE item ADD added INT DEFAULT 5');
      await eventually(async () => {
        const [{ Value }] = await first.query("SHOW GLOBAL STATUS LIKE 'Vector_index_pending_rows'");
        assert.equal(Value, '0');
      }, 'the graphs');
    });
    after(() => server.stop());

    it('agree with a scan, whether or not their attributes have been met before', async () => {
      await assertAgree(first);
      await assertAgree(first);
    });

    it("see their snapshot and their own writes, and not another transaction's", async () => {
      await first.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
      await second.query(`UPDATE item SET kind = 7, meta = '{"year": 2003}', added = 6 WHERE id % 40 = 1`);
      await second.query('UPDATE item SET kind = 8, v = ? WHERE kind = 7 AND id % 200 = 7', [next()]);
      await second.query('DELETE FROM item WHERE id % 40 = 3');
      await assertAgree(second);
      await assertAgree(first);
      await first.query("UPDATE item SET kind = 7, name = 'item 3' WHERE id IN (2, 42, 82, 122, 162)");
      await first.query('UPDATE item SET kind = 9, v = ? WHERE id IN (107, 307)', [next()]);
      await first.query('DELETE FROM item WHERE id IN (9, 109, 507)');
      await insert(first, ROWS, 20);
      await assertAgree(first);
      await assertAgree(second);
      await first.query('COMMIT');
      await assertAgree(second, FILTERS.slice(0, 2), 'FOR UPDATE');
    });

    it('go on, with deletes, on nodes that restart with too little memory and refuse writes', async () => {
      env.ROOKERY_MEMORY_MIB = '1';
      const nodes = server.processes.filter(({ dataDirectory }) => dataDirectory !== undefined);
      await Promise.all(nodes.map((node) => node.kill()));
      await Promise.all(nodes.map((node) => node.start()));
      const client = await eventually(() => server.connect(), 'a connection');
      const rows = await eventually(() => count(client), 'a leader');
      await assert.rejects(insert(client, 2 * ROWS, 10), { errno: 1041, message: /budget of 1 MiB.*--memory-mib/ });
      await assert.rejects(client.query('UPDATE item SET kind = 0 WHERE id = 4'), { errno: 1041 });
      const { affectedRows } = await client.query('DELETE FROM item WHERE kind = 50');
      assert.deepEqual([affectedRows, await count(client)], [ROWS / 100, rows - ROWS / 100]);
      await assertAgree(client, FILTERS.slice(0, 2));
      await client.query('ALTER TABLE item DROP INDEX v');
      await client.query('DROP TABLE item');
    });
  });
}
