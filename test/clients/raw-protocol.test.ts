/** The protocol, byte by byte. Expected bytes are those that MariaDB 11.8 sends. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import {
  bytes,
  CACHE_METADATA,
  COM,
  DEPRECATE_EOF,
  frame,
  hex,
  LAST_PREPARED,
  loginPacket,
  type Part,
  RawClient,
  SESSION_TRACK,
  sized,
  u16,
  u32,
} from './raw-client.js';

const server = await serverForFile(startEmbedded());
const logIn = (options?) => RawClient.logIn(server.port, options);

const [LONG, STRING, BLOB] = [u16(3), u16(253), u16(252)];
const [VALUE, NULL, DEFAULT, IGNORE] = [0, 1, 2, 3];
const [TYPES_FOLLOW, UNIT_RESULTS] = [128, 64];
/** For up to eight parameters, none of them NULL. */
const execution = (id: number, types: Buffer[], ...values: Part[]) =>
  bytes(COM.execute, u32(id), 0, u32(1), 0, types.length > 0 ? 1 : 0, ...types, ...values);

test('the greeting is that of MariaDB 11.8', async () => {
  const { greeting } = await RawClient.open(server.port);
  const versionEnd = greeting.indexOf(0);
  assert.match(greeting.toString('latin1', 1, versionEnd), /^11\.8\.0-MariaDB-Rookery-\d/);
  assert.equal(greeting[versionEnd + 14] & 1, 0, 'the MySQL bit is clear');
  assert.equal(
    greeting.readUInt32LE(versionEnd + 28),
    0b111101,
    'progress, bulk, extended and cached metadata, unit results',
  );
  assert.ok(greeting.toString('latin1').endsWith('\0mysql_native_password\0'));
});

test('a client that starts with another plugin is asked to switch', async () => {
  const client = await RawClient.open(server.port);
  client.socket.write(frame(loginPacket({ plugin: 'caching_sha2_password' }), 1));
  assert.match((await client.packet()).toString('latin1'), /^\xfemysql_native_password\0.{20}\0$/);
  client.socket.write(frame(bytes(), 3));
  assert.deepEqual(await client.packet(), hex('00 00 00 0200 0000'));
});

test('both EOF styles carry the status flags and the warning count', async () => {
  for (const [flags, ending] of [
    [0, 'fe 0100 0300'],
    [DEPRECATE_EOF, 'fe 00 00 0300 0100'],
  ] as const) {
    const client = await logIn({ flags });
    assert.equal((await client.command(COM.query, 'BEGIN')).status, 0x0003);
    assert.deepEqual((await client.command(COM.query, 'SELECT 1 / 0')).last, hex(ending));
    assert.equal((await client.command(COM.query, 'START TRANSACTION READ ONLY')).status, 0x2003);
    assert.equal((await client.command(COM.query, 'COMMIT')).status, 0x0002);
    assert.equal(
      (await client.command(COM.query, "SET autocommit = 0, sql_mode = 'NO_BACKSLASH_ESCAPES'")).status,
      0x200,
    );
    assert.equal((await client.command(COM.resetConnection)).status, 0x0002);
  }
});

test('columns are described with collation, length, type, flags and decimals', async () => {
  const columns = [
    ['INT UNSIGNED PRIMARY KEY AUTO_INCREMENT', '3f00 0a000000 03 2342 00'],
    ["VARCHAR(10) NOT NULL DEFAULT 'x'", 'e000 28000000 fd 0100 00'],
    ['TEXT', 'e000 fcff0300 fc 1000 00'],
    ['VARCHAR(3) COLLATE utf8mb4_bin', 'e000 0c000000 fd 8000 00'],
    ["ENUM('a', 'b')", 'e000 04000000 fe 0001 00'],
    ['TIMESTAMP(3) NULL', '3f00 17000000 07 a000 03'],
    ['DATETIME NOT NULL', '3f00 13000000 0c 8110 00'],
    ['DECIMAL(10, 2)', '3f00 0c000000 f6 0000 02'],
    ['FLOAT', '3f00 0c000000 04 0000 1f'],
    ['VECTOR(3)', '3f00 0c000000 fd 8000 00'],
    ['CHAR(2)', 'e000 08000000 fe 0000 00'],
    ['LONGBLOB', '3f00 ffffffff fc 9000 00'],
    ['TIME(2)', '3f00 0d000000 0b 8000 02'],
    ['DATE', '3f00 0a000000 0a 8000 00'],
    ['DOUBLE(8, 3)', '3f00 08000000 05 0000 03'],
    ['MEDIUMINT', '3f00 09000000 09 0000 00'],
    ['BINARY(3)', '3f00 03000000 fe 8000 00'],
    ['INT UNIQUE', '3f00 0b000000 03 0440 00'],
  ];
  const client = await logIn();
  await client.query('SET NAMES utf8mb4');
  await client.query(`CREATE TABLE described (${columns.map(([type], index) => `c${index} ${type}`)})`);
  const { definitions } = await client.command(COM.query, 'SELECT * FROM described AS d');
  columns.forEach(([type, fixedFields], index) => {
    const names = ['def', 'test', 'd', 'described', `c${index}`, `c${index}`].map(sized);
    assert.equal(definitions[index].toString('hex'), bytes(...names, 12, hex(fixedFields), 0, 0).toString('hex'), type);
  });
});

test('text follows the character sets of the connection', async () => {
  const client = await logIn();
  await client.query('SET NAMES latin1');
  const { definitions, rows } = await client.command(COM.query, "SELECT '", 0xe9, "' AS `", 0xfc, '`');
  assert.deepEqual(definitions[0].subarray(7, 13), hex('01fc 00 0c 0800'));
  assert.deepEqual(rows, [hex('01 e9')]);
  await client.query('SET character_set_results = utf8mb4');
  const id = await client.prepare('SELECT ?');
  assert.deepEqual((await client.command(execution(id, [STRING], hex('01 e9')))).rows, [bytes(0, 0, sized('é'))]);
});

test('changes of database and character set are reported', async () => {
  const client = await logIn({ flags: SESSION_TRACK });
  await client.query('CREATE DATABASE tracked');
  const used = await client.command(COM.initDb, 'tracked');
  assert.deepEqual(used.last, bytes(hex('00 00 00 0240 0000 00'), sized(bytes(1, sized(sized('tracked'))))));
  const set = await client.command(COM.query, 'SET character_set_client = latin1');
  assert.ok(set.last.includes(bytes(sized('character_set_client'), sized('latin1'))));
  assert.equal((await client.command(COM.ping)).status, 0x0002);
});

test('COM_SET_OPTION turns multi-statements on and off', async () => {
  const client = await logIn();
  assert.equal((await client.command(COM.query, 'SELECT 1; SELECT 2')).error, 1064);
  await client.command(COM.setOption, u16(0));
  assert.equal((await client.command(COM.query, 'SELECT 1; SELECT nothing; SELECT 3')).status, 0x000a);
  assert.equal((await client.reply()).error, 1054);
  await client.command(COM.setOption, u16(1));
  assert.equal((await client.command(COM.query, 'SELECT 1; SELECT 2')).error, 1064);
});

test('the small commands answer', async () => {
  const client = await logIn();
  await client.query('CREATE TABLE `odd``name` (first INT, second TEXT)');
  client.send(COM.fieldList, 'odd`name', 0);
  assert.deepEqual(
    (await client.rows()).rows.map((field) => /first|second/.exec(field.toString())?.[0]),
    ['first', 'second'],
  );
  assert.equal((await client.command(COM.fieldList, 'missing', 0)).error, 1146);
  client.send(COM.statistics);
  assert.match((await client.packet()).toString(), /^Uptime: \d+ {2}Threads: \d+/);
  assert.equal((await client.command(COM.initDb, 'missing')).error, 1049);
  assert.equal((await client.command(0x63)).error, 1047);
  client.send(COM.quit);
  await client.closed();
});

test('an execution sent behind a failed prepare does not run an earlier statement', async () => {
  const client = await logIn();
  client.send(COM.prepare, 'SELECT ? + 1');
  client.send(execution(LAST_PREPARED, [LONG], u32(41)));
  client.send(COM.prepare, 'SELECT nothing');
  client.send(execution(LAST_PREPARED, [LONG], u32(41)));
  await client.prepareReply();
  assert.deepEqual((await client.reply()).rows, [bytes(0, 0, u32(42), u32(0))]);
  assert.equal((await client.reply()).error, 1054);
  assert.equal((await client.reply()).error, 1243);
});

test('a parameter of each type comes back as it was sent', async () => {
  const client = await logIn();
  const id = await client.prepare('SELECT ?');
  for (const [type, value] of [
    [0x0001, '80'],
    [0x8002, 'ffff'],
    [0x0003, '00000080'],
    [0x0008, '0000000000000080'],
    [0x8008, 'ffffffffffffffff'],
    [0x0004, '0000c03f'],
    [0x0005, '9a9999999999b93f'],
    [0x00f6, '05 2d312e3530'],
    [0x000a, '04 e807021d'],
    [0x000c, '07 e8070102030405'],
    [0x0007, '0b e807010203040501000000'],
    [0x000b, '0c 01 01000000 020304 0a000000'],
    [0x000b, '00'],
    [0x00fd, '04 f09fa6ad'],
    [0x00fd, '02 ff00'],
    [0x00fc, '03 00ff80'],
  ] as const) {
    assert.deepEqual((await client.command(execution(id, [u16(type)], hex(value)))).rows, [bytes(0, 0, hex(value))]);
    assert.deepEqual((await client.command(execution(id, [], hex(value)))).rows, [bytes(0, 0, hex(value))]);
  }
  assert.deepEqual((await client.command(COM.execute, u32(id), 0, u32(1), 1, 0)).rows, [bytes(0, 4)]);
});

test('long data is joined, used once, and dropped by a reset', async () => {
  const client = await logIn();
  const id = await client.prepare('SELECT CONCAT(?, ?)');
  const result = async (...values: Part[]) => (await client.command(execution(id, [BLOB, STRING], ...values))).rows[0];
  client.send(COM.longData, u32(id), u16(0), 'sea ');
  client.send(COM.longData, u32(id), u16(0), 'lion');
  assert.deepEqual(await result(sized('s')), bytes(0, 0, sized('sea lions')));
  assert.deepEqual(await result(sized('a'), sized('b')), bytes(0, 0, sized('ab')));
  client.send(COM.longData, u32(id), u16(0), 'dropped');
  await client.command(COM.reset, u32(id));
  assert.deepEqual(await result(sized('c'), sized('d')), bytes(0, 0, sized('cd')));
  client.send(COM.close, u32(id));
  assert.equal((await client.command(COM.reset, u32(id))).error, 1243);
});

test('definitions are sent again only when they have changed', async () => {
  const client = await logIn({ extendedFlags: CACHE_METADATA });
  await client.query('CREATE TABLE cached (a INT)');
  const id = await client.prepare('SELECT * FROM cached');
  const definitionsSent = async () => (await client.command(COM.execute, u32(id), 0, u32(1))).definitions.length;
  assert.equal(await definitionsSent(), 0);
  await client.query('DROP TABLE cached');
  await client.query('CREATE TABLE cached (a TEXT)');
  assert.equal(await definitionsSent(), 1);
  assert.equal(await definitionsSent(), 0);
});

test('a cursor gives its rows a few at a time, with other commands between', async () => {
  const client = await logIn();
  await client.query('CREATE TABLE fetched (id INT PRIMARY KEY)');
  await client.query('INSERT INTO fetched VALUES (1), (2), (3)');
  const id = await client.prepare('SELECT id FROM fetched ORDER BY id');
  assert.equal((await client.command(COM.execute, u32(id), 1, u32(1))).status, 0x42);
  const fetchTwo = async () => {
    client.send(COM.fetch, u32(id), u32(2));
    const { rows, status, error } = await client.rows();
    return error ?? [rows.map((row) => row.readInt32LE(2)), status];
  };
  assert.deepEqual(await fetchTwo(), [[1, 2], 0x42]);
  await client.query('DELETE FROM fetched');
  assert.deepEqual(await fetchTwo(), [[3], 0x82]);
  assert.equal(await fetchTwo(), 1421);
});

test('bulk execution honours the four indicators, and remembers types', async () => {
  const client = await logIn();
  await client.query('CREATE TABLE bulk (id INT PRIMARY KEY AUTO_INCREMENT, v INT DEFAULT 7)');
  const values = async () => (await client.query('SELECT v FROM bulk ORDER BY id')).flat();
  const insert = await client.prepare('INSERT INTO bulk (v) VALUES (?)');
  const inserted = await client.command(
    COM.bulk,
    u32(insert),
    u16(TYPES_FOLLOW),
    LONG,
    VALUE,
    u32(5),
    NULL,
    DEFAULT,
    IGNORE,
  );
  assert.deepEqual([inserted.affectedRows, inserted.insertId], [4, 1]);
  assert.deepEqual(await values(), ['5', null, '7', '7']);

  const units = await client.command(COM.bulk, u32(insert), u16(UNIT_RESULTS), VALUE, u32(8), VALUE, u32(9));
  assert.deepEqual(
    units.rows.map((row) => [row.readBigInt64LE(2), row.readBigInt64LE(10)].map(String)),
    await client.query('SELECT id, 1 FROM bulk WHERE id > 4 ORDER BY id'),
  );

  const update = await client.prepare('UPDATE bulk SET v = ? WHERE id = ?');
  const changes = [IGNORE, VALUE, u32(1), DEFAULT, VALUE, u32(2), NULL, VALUE, u32(3), VALUE, u32(0), VALUE, u32(4)];
  await client.command(COM.bulk, u32(update), u16(TYPES_FOLLOW), LONG, LONG, ...changes);
  assert.deepEqual(await values(), ['5', '7', null, '0', '8', '9']);
});

test('a bulk command that fails changes nothing', async () => {
  const client = await logIn();
  await client.query('CREATE TABLE atomic (id INT PRIMARY KEY)');
  const insert = await client.prepare('INSERT INTO atomic VALUES (?)');
  const bulk = async (id: number, ...rows: Part[]) =>
    (await client.command(COM.bulk, u32(id), u16(TYPES_FOLLOW), LONG, ...rows)).error;
  assert.equal(await bulk(insert, VALUE, u32(1), VALUE, u32(2), VALUE, u32(1)), 1062);
  assert.equal(await bulk(insert, VALUE, u32(1), VALUE, u16(2)), 1835);
  assert.equal(await bulk(insert, VALUE, u32(1), 4), 1835);
  assert.equal(await bulk(await client.prepare('SELECT ?'), VALUE, u32(1)), 1295);
  assert.deepEqual(await client.query('SELECT * FROM atomic'), []);
});
