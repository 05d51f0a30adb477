import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import mysql from 'mysql2/promise';
import { generateCertificate } from '../../coordinator/wire/certificate.js';
import { bytes, COM, frame, loginPacket, RawClient, u32 } from '../clients/raw-client.js';
import { rookery, temporaryDirectory } from '../support/command.js';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const server = await serverForFile(startEmbedded({ env: { ROOKERY_LOG_LEVEL: 'debug' } }));
const root = await server.connect();
const as = (user: string, password?: string, options = {}) =>
  server.connect({ user, password, database: undefined, rowsAsArray: true, ...options });
const currentUser = async (connection) => (await connection.query('SELECT CURRENT_USER()'))[0][0];

async function withGlobal(context, name: string, value: number): Promise<void> {
  await root.query(`SET GLOBAL ${name} = ${value}`);
  context.after(() => root.query(`SET GLOBAL ${name} = DEFAULT`));
}

test('ed25519 stores the key that MariaDB does, and lets only its password in', async () => {
  await root.query("INSTALL SONAME 'auth_ed25519'");
  await root.query("CREATE USER edna IDENTIFIED VIA ed25519 USING PASSWORD('secret')");
  const [{ stored }] = await root.query("SELECT authentication_string AS stored FROM mysql.user WHERE User = 'edna'");
  assert.equal(stored, 'ZIgUREUg5PVgQ6LskhXmO+eZLS0nC8be6HPjYWR4YJY');
  await assert.rejects(as('edna', 'Secret'), { errno: 1045 });
  await (await as('edna', 'secret')).query("SET PASSWORD = PASSWORD('a password of more than thirty-two bytes: ü')");
  assert.equal(await currentUser(await as('edna', 'a password of more than thirty-two bytes: ü')), 'edna@%');
});

test('any one of several methods is enough', async () => {
  await root.query(
    "CREATE USER either IDENTIFIED VIA ed25519 USING PASSWORD('one') OR mysql_native_password USING PASSWORD('two')",
  );
  for (const password of ['one', 'two']) assert.equal(await currentUser(await as('either', password)), 'either@%');
  await assert.rejects(as('either', 'three'), { errno: 1045 });
});

test('a client that checks certificates trusts the generated one through its password', async () => {
  await root.query(`CREATE USER native IDENTIFIED BY 'pw', signed IDENTIFIED VIA ed25519 USING PASSWORD('pw')
    REQUIRE SSL`);
  for (const user of ['native', 'signed']) {
    await assert.rejects(as(user, 'pw'), { errno: 1045 });
    const connection = await as(user, 'pw', { ssl: true });
    assert.deepEqual(await connection.query("SHOW STATUS LIKE 'Ssl_version'"), [['Ssl_version', 'TLSv1.3']]);
    const long = 'x'.repeat(3_000_000);
    assert.deepEqual(await connection.query('SELECT ?', [long]), [[long]]);
  }
  await assert.rejects(as('root', undefined, { ssl: true }), /self.signed/i);
});

test('require_secure_transport turns plain connections away', async (context) => {
  await withGlobal(context, 'require_secure_transport', 1);
  await assert.rejects(as('root'), { errno: 3159 });
  assert.equal(
    await currentUser(await as('root', undefined, { ssl: { rejectUnauthorized: false } })),
    'root@localhost',
  );
});

test('a plain login behind a request for TLS is not accepted', async () => {
  const client = await RawClient.open(server.port);
  const request = bytes(u32((1 << 9) | (1 << 11) | (1 << 15)), Buffer.alloc(28));
  client.socket.write(bytes(frame(request, 1), frame(loginPacket(), 2)));
  await assert.rejects(client.reply());
});

test('a change of user takes on the other privileges, and a reset keeps the role', async () => {
  await root.query("CREATE USER changed IDENTIFIED BY 'pw'");
  await root.query('CREATE ROLE kept WITH ADMIN changed');
  const connection = await as('root', undefined, { database: 'information_schema' });
  await connection.changeUser({ user: 'changed', password: 'pw' });
  await assert.rejects(connection.query('SELECT * FROM mysql.user'), { errno: 1142 });
  await connection.query('SET ROLE kept');
  await connection.reset();
  assert.deepEqual(await connection.query('SELECT CURRENT_ROLE()'), [['kept']]);
  await assert.rejects(as('changed', 'pw', { database: 'test' }), { errno: 1044 });
});

test('COM_FIELD_LIST and COM_INIT_DB take privileges too', async () => {
  await root.query('CREATE USER lister');
  await root.query('GRANT CREATE ON test.own TO lister');
  const client = await RawClient.logIn(server.port, { user: 'lister' });
  client.send(COM.fieldList, 'other', 0);
  assert.equal((await client.reply()).error, 1142);
  client.send(COM.initDb, 'mysql');
  assert.equal((await client.reply()).error, 1044);
  client.socket.destroy();
});

test('max_user_connections counts each account, until its clients leave', async (context) => {
  await root.query('CREATE USER counted');
  await withGlobal(context, 'max_user_connections', 1);
  const first = await as('counted');
  await assert.rejects(as('counted'), { errno: 1203 });
  await first.end();
  await eventually(() => as('counted'), 'the place to be free');
});

test('max_prepared_stmt_count counts all connections, until they close', async (context) => {
  await withGlobal(context, 'max_prepared_stmt_count', 2);
  const [first, second] = [await as('root'), await as('root')];
  await first.prepare('SELECT 1');
  await second.prepare('SELECT 2');
  await assert.rejects(second.prepare('SELECT 3'), { errno: 1461 });
  await first.end();
  await eventually(() => second.prepare('SELECT 3'), 'the place to be free');
});

test('connect_timeout ends a login however it is drawn out, and no session', async (context) => {
  await withGlobal(context, 'connect_timeout', 2);
  const session = await as('root');
  const client = await RawClient.open(server.port);
  client.socket.write(frame(loginPacket({ plugin: 'another' }), 1));
  await once(client.socket, 'close');
  assert.equal(await currentUser(session), 'root@localhost');
});

test('no password shows in an error or a log', async () => {
  const attempts = [
    "CREATE USER typo IDENTIFIED BY 'hunter2' REQUIRES SSL",
    'CREATE USER typo IDENTIFIED BY hunter2',
    "CREATE USR typo IDENTIFIED BY 'hunter2'",
    "ALTER USER typo IDENTIFIED VIA ed25519 USING PASSWORD 'hunter2'",
    "SET PASSWORD = 'hunter2'",
    "SET PASSWORD FOR = PASSWORD('hunter2')",
    "GRANT SELEC ON *.* TO typo IDENTIFIED BY 'hunter2",
  ];
  for (const sql of attempts) {
    await assert.rejects(root.query(sql), ({ sqlMessage }) => !sqlMessage.includes('hunter2'), sql);
  }
  await assert.rejects(as('root', 'hunter2'), { errno: 1045 });
  assert.doesNotMatch(server.logs(), /hunter2/);
});

test('max_connections keeps one more place for an administrator', async (context) => {
  const own = await startEmbedded({ env: { ROOKERY_SSL: 'off' } });
  context.after(() => own.stop());
  const admin = await own.connect();
  await admin.query('CREATE USER many');
  await admin.query('SET GLOBAL max_connections = 10');
  const many = { user: 'many', database: undefined };
  await Promise.all(Array.from({ length: 9 }, () => own.connect(many)));
  await assert.rejects(own.connect(many), { errno: 1040 });
  await eventually(() => own.connect(), 'the last place');
  await assert.rejects(own.connect(), { errno: 1040 });
  assert.equal(admin.info.serverCapabilities & (1n << 11n), 0n, 'TLS is not offered');
});

test("the operator's certificate is served, and root's password lasts once a statement has set it", async (context) => {
  const directory = temporaryDirectory();
  context.after(() => rmSync(directory, { recursive: true }));
  const { certificate, key } = generateCertificate();
  const files = { certificate, key, other: generateCertificate().key };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), text);
  const env = { ROOKERY_SSL_CERT: join(directory, 'certificate'), ROOKERY_SSL_KEY: join(directory, 'key') };

  const refused = await rookery(['start', '--data-dir', directory], {
    ...env,
    ROOKERY_SSL_KEY: join(directory, 'other'),
  });
  assert.match(refused.stderr, /do not belong together/);

  const own = await startEmbedded({ env: { ...env, ROOKERY_ROOT_PASSWORD: 'first' } });
  context.after(() => own.stop());
  const options = { host: '127.0.0.1', port: own.port, user: 'root', password: 'first', ssl: { ca: certificate } };
  const connection = await mysql.createConnection(options);
  const served = connection.connection.stream.getPeerCertificate().fingerprint256;
  assert.equal(served, new X509Certificate(certificate).fingerprint256);
  await connection.query("ALTER USER root@localhost IDENTIFIED BY 'second'");
  await connection.end();
  await own.process.kill();
  await own.process.restart();
  await assert.rejects(own.connect({ password: 'first' }), { errno: 1045 });
  await own.connect({ password: 'second' });
});
