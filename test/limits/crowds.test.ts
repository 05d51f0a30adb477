/** A thousand tables, and a thousand connections that each use one at the same time. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RawClient } from '../clients/raw-client.js';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { times } from './trial.js';

const COUNT = 1000;
const server = await serverForFile(startEmbedded());

test('1,000 connections commit to 1,000 tables, which survive kill -9', async () => {
  const admin = await server.connect();
  for (let i = 0; i < COUNT; i++)
    await admin.query(`CREATE TABLE t${i} (id INT AUTO_INCREMENT PRIMARY KEY, a INT UNIQUE)`);
  const clients: RawClient[] = [];
  while (clients.length < COUNT) clients.push(...(await Promise.all(times(50, () => RawClient.logIn(server.port)))));
  await Promise.all(clients.map((client) => client.query('BEGIN')));
  await Promise.all(clients.map((client, i) => client.query(`INSERT INTO t${i} (a) VALUES (${i})`)));
  assert.equal((await admin.query('SHOW PROCESSLIST')).length, COUNT + 1);
  await Promise.all(clients.map((client) => client.query('COMMIT')));

  await server.process.restart();
  const reader = await server.connect({ rowsAsArray: true });
  assert.equal((await reader.query('SHOW TABLES')).length, COUNT);
  const rows = await reader.query(
    times(COUNT, (i) => `SELECT a FROM t${i}`)
      .join(' UNION ALL ')
      .concat(' ORDER BY a'),
  );
  assert.deepEqual(
    rows,
    times(COUNT, (i) => [i]),
  );
  await reader.query('DROP DATABASE test');
});
