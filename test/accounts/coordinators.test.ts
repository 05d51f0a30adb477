/** An account that is changed on one coordinator, and used on another. */

import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { eventually, startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const cluster = await serverForFile(startCluster({ nodes: 1, coordinators: 2 }));
const root = await cluster.connect({ multipleStatements: true });
const elsewhere = (user: string, options = {}) =>
  cluster.connect({ user, rowsAsArray: true, permitLocalInfile: true, ...options }, 1);
await root.query('CREATE TABLE t (id INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0)');

test('a REVOKE stops cached plans, prepared statements and bulk executions at once', async () => {
  await root.query('CREATE USER ann; GRANT ALL ON test.* TO ann');
  const [ann, otherRoot] = [await elsewhere('ann'), await elsewhere('root')];
  let id = 1;
  const uses = [
    (client) => client.query('SELECT n FROM t WHERE id = 1'),
    (client) => client.query('EXPLAIN SELECT n FROM t WHERE id = 1'),
    (client) => client.execute('SELECT n FROM t WHERE id = ?', [1]),
    (client) => client.execute('INSERT INTO t VALUES (?, 0)', [++id]),
    (client) => client.batch('INSERT INTO t VALUES (?, 0)', [[++id], [++id]]),
    (client) => client.execute('UPDATE t SET n = 1 WHERE id = ?', [1]),
    (client) => client.query('DELETE FROM t WHERE id = 0'),
    (client) =>
      client.query({ sql: "LOAD DATA LOCAL INFILE 'none' INTO TABLE t", infileStreamFactory: () => Readable.from([]) }),
    (client) => client.query('CREATE TABLE IF NOT EXISTS t (id INT)'),
  ];
  for (const opening of ['COMMIT', 'BEGIN']) {
    for (const use of uses) {
      await use(otherRoot);
      await ann.query(opening);
      await use(ann);
      await root.query('REVOKE ALL ON test.* FROM ann');
      await assert.rejects(use(ann), { errno: 1142 }, `${opening}: ${use}`);
      await ann.query('COMMIT');
      await use(otherRoot);
      await assert.rejects(use(ann), { errno: 1142 }, `after root: ${use}`);
      await root.query('GRANT ALL ON test.* TO ann');
    }
  }
});

test('one cached query of information_schema shows each user their own', async () => {
  await root.query('CREATE TABLE hidden (id INT); CREATE USER bob; GRANT SELECT ON t TO bob');
  const [bob, otherRoot] = [await elsewhere('bob'), await elsewhere('root')];
  const sql = "SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_SCHEMA = 'test' ORDER BY 1";
  assert.deepEqual(await otherRoot.query(sql), [['hidden'], ['t']]);
  assert.deepEqual(await bob.query(sql), [['t']]);
  await root.query('REVOKE SELECT ON t FROM bob');
  assert.deepEqual(await bob.query(sql), []);
});

test('PUBLIC, roles and SUPER reach sessions that are open', async () => {
  await root.query('CREATE USER cy; CREATE ROLE tuner; GRANT SUPER ON *.* TO tuner');
  const cy = await elsewhere('cy', { database: undefined });
  const tune = () => cy.query('SET GLOBAL mhnsw_ef_search = 20');
  await assert.rejects(tune(), { errno: 1227, sqlMessage: /SUPER/ });
  await assert.rejects(cy.query('SET @@global.max_connections = 100'), { errno: 1227 });
  await assert.rejects(cy.query('SET GLOBAL TRANSACTION READ ONLY'), { errno: 1227 });
  await root.query('GRANT tuner TO cy; GRANT SELECT ON t TO PUBLIC');
  await cy.query('SET ROLE tuner');
  await tune();
  await cy.query('SELECT * FROM test.t');
  assert.deepEqual((await cy.query('SHOW GRANTS')).at(-1), ['GRANT SELECT ON `test`.`t` TO PUBLIC']);
  await root.query('REVOKE tuner FROM cy');
  await assert.rejects(tune(), { errno: 1227 });
  await root.query('DROP USER cy');
  await assert.rejects(cy.query('SELECT * FROM test.t'), { errno: 1142 });
});

test("others' connections take PROCESS to see, which shows no password, and CONNECTION ADMIN to kill", async () => {
  await root.query('CREATE USER flo');
  const flo = await elsewhere('flo', { database: undefined });
  const victim = await cluster.connect();
  const killed = assert.rejects(victim.query("SELECT SLEEP(600), PASSWORD('hunter2')"), { errno: 1317 });
  const look = () => flo.query('SELECT INFO FROM information_schema.PROCESSLIST WHERE ID = ?', [victim.threadId]);
  const kill = () => flo.query(`KILL QUERY ${victim.threadId}`);
  assert.deepEqual(await look(), []);
  await root.query('GRANT PROCESS ON *.* TO flo');
  await eventually(
    async () => assert.deepEqual(await look(), [['SELECT SLEEP(600), PASSWORD( <hidden>']]),
    'the query',
  );
  await assert.rejects(kill(), { errno: 1095 });
  await root.query('GRANT CONNECTION ADMIN ON *.* TO flo');
  await kill();
  await killed;
});

test('grants made at once on both coordinators are all kept', async () => {
  await root.query('CREATE USER dee');
  const grantors = await Promise.all([0, 1, 0, 1].map((coordinator) => cluster.connect({}, coordinator)));
  await Promise.all(grantors.map((grantor, index) => grantor.query(`GRANT SELECT ON db${index}.* TO dee`)));
  assert.equal((await root.query('SHOW GRANTS FOR dee')).length, 1 + grantors.length);
});

test('an old password that gets in while the cluster is silent is good for nothing', async () => {
  await root.query("CREATE USER eve IDENTIFIED BY 'old'; GRANT SELECT ON t TO eve");
  const credentials = { password: 'old', database: undefined };
  await elsewhere('eve', credentials);
  cluster.coordinators[1].pause();
  await root.query("ALTER USER eve IDENTIFIED BY 'new'");
  cluster.dataNodes[0].pause();
  cluster.coordinators[1].resume();
  const eve = await elsewhere('eve', credentials);
  cluster.dataNodes[0].resume();
  await eventually(() => root.query('SELECT * FROM t'), 'the cluster');
  await assert.rejects(eve.query('SELECT * FROM test.t'), { errno: 1698 });
  await assert.rejects(elsewhere('eve', credentials), { errno: 1045 });
});
