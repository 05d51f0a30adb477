/** Whatever a client does costs at most its own connection. */
import assert from 'node:assert/strict';
import { afterEach, test } from 'node:test';
import fc from 'fast-check';
import { limits } from '../../shared/limits.js';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { bytes, COM, frame, hex, loginPacket, RawClient, u16, u32 } from './raw-client.js';

const server = await serverForFile(startEmbedded());
const bystander = await RawClient.logIn(server.port);
afterEach(async () => assert.deepEqual(await bystander.query('SELECT 1'), [['1']]));

async function refusal(client: RawClient, sent: Buffer): Promise<number | undefined> {
  client.socket.write(sent);
  const { error } = await client.reply();
  await client.closed();
  return error;
}

test('a bad login is refused', async () => {
  const refused = async (sent: Buffer) => refusal(await RawClient.open(server.port), sent);
  assert.equal(await refused(frame(loginPacket().subarray(0, 32), 1)), 1043);
  assert.equal(await refused(frame(Buffer.alloc(40), 1)), 1251);
  assert.equal(await refused(hex('ffffff 01')), 1153);
  assert.equal(await refused(bytes('GET / HTTP/1.1\r\n\r\n')), 1156);
});

test('broken framing ends the connection with an error', async () => {
  assert.equal(await refusal(await RawClient.logIn(server.port), frame(bytes(COM.ping), 5)), 1156);
  assert.equal(await refusal(await RawClient.logIn(server.port), frame(bytes())), 1835);
  await bystander.query('SET GLOBAL max_allowed_packet = 65536');
  const limited = await RawClient.logIn(server.port);
  await bystander.query(`SET GLOBAL max_allowed_packet = ${limits.defaultPacketBytes}`);
  assert.equal(await refusal(limited, frame(Buffer.alloc(1 << 20, COM.query))), 1153);
});

test('a malformed execution gets an error, and the connection goes on', async () => {
  const client = await RawClient.logIn(server.port);
  const id = await client.prepare('SELECT ?');
  const execute = async (rest: string) => (await client.command(COM.execute, u32(id), 0, u32(1), hex(rest))).error;
  assert.equal(await execute('00 00 01000000'), 1835, 'types were never sent');
  assert.equal(await execute('00 01 0300 0100'), 1835, 'a value is cut short');
  assert.equal(await execute('00 01 6400 00'), 1835, 'an unknown type');
  assert.equal(await execute('00 01 fd00 fe ffffffffffffff7f'), 1835, 'a length beyond the packet');
  assert.equal(await execute('00 01 0500 000000000000f87f'), 1292, 'NaN');
  client.send(COM.longData, u32(id), u16(9), 'no such parameter');
  assert.equal(await execute('00 01 0300 01000000'), 1835);
  assert.equal(await execute('00 01 0300 01000000'), undefined);
});

test('long data is refused past what a connection may hold', async () => {
  const client = await RawClient.logIn(server.port);
  const id = await client.prepare('SELECT ?');
  const piece = frame(bytes(COM.longData, u32(id), u16(0), Buffer.alloc(8 << 20)));
  for (let sent = 0; sent <= limits.heldBytesPerConnection; sent += 8 << 20) client.socket.write(piece);
  assert.equal((await client.command(COM.execute, u32(id), 0, u32(1), hex('00 01 fc00'))).error, 1041);
  assert.equal((await client.command(COM.execute, u32(id), 0, u32(1), hex('00 01 fc00 00'))).error, undefined);
});

test('seeded garbage never breaks the server', async () => {
  const noise = fc.uint8Array({ maxLength: 24, size: 'max' }).map((array) => Buffer.from(array));
  const type = fc.oneof(fc.nat(16), fc.integer({ min: 245, max: 255 })).map(u16);
  const anyCommand = fc.tuple(fc.constantFrom(COM.query, COM.initDb, COM.fieldList, COM.setOption, 0x63), noise);
  const execution = fc.tuple(fc.constant(bytes(COM.execute, u32(1), 0, u32(1), 0, 1)), type, fc.nat(12), noise);
  const bulk = fc.tuple(fc.constant(bytes(COM.bulk, u32(1), u16(128))), type, fc.nat(4), noise);
  await bystander.query('CREATE TABLE noise (v VARCHAR(40))');
  const client = await RawClient.logIn(server.port);
  await client.prepare('INSERT INTO noise VALUES (?)');
  await client.query('BEGIN');
  for (const parts of fc.sample(fc.oneof(anyCommand, execution, bulk), { seed: 7, numRuns: 1500 })) {
    assert.notEqual((await client.command(...parts)).error, 1815, bytes(...parts).toString('hex'));
  }

  for (const [cut, tail] of fc.sample(fc.tuple(fc.nat(64), noise), { seed: 8, numRuns: 60 })) {
    const stranger = await RawClient.open(server.port);
    stranger.socket.end(frame(bytes(loginPacket().subarray(0, cut), tail), 1));
    await stranger.closed();
  }
});

test('a flood of pipelined commands is answered in full and in order', async () => {
  const client = await RawClient.logIn(server.port);
  const numbers = Array.from({ length: 3000 }, (_, index) => String(index));
  client.socket.write(Buffer.concat(numbers.map((number) => frame(bytes(COM.query, `SELECT ${number}`)))));
  for (const number of numbers) assert.equal((await client.reply()).rows[0].toString('latin1', 1), number);
});

test('a client that does not read holds up only itself', async () => {
  await bystander.query('CREATE TABLE reached (id INT)');
  const client = await RawClient.logIn(server.port);
  client.socket.pause();
  for (let count = 0; count < 40; count++) client.send(COM.query, "SELECT REPEAT('x', 1000000)");
  client.send(COM.query, 'INSERT INTO reached VALUES (1)');
  for (let count = 0; count < 200; count++) assert.deepEqual(await bystander.query('SELECT * FROM reached'), []);
  client.socket.resume();
  for (let count = 0; count < 41; count++) assert.equal((await client.reply()).error, undefined);
  assert.deepEqual(await bystander.query('SELECT * FROM reached'), [['1']]);
});

test('a client that vanishes in the middle of a result frees its locks', async () => {
  await bystander.query('CREATE TABLE abandoned (id INT PRIMARY KEY)');
  await bystander.query(`INSERT INTO abandoned VALUES ${Array.from({ length: 300 }, (_, id) => `(${id})`)}`);
  const client = await RawClient.logIn(server.port);
  await client.query('BEGIN');
  client.send(COM.query, "SELECT id, REPEAT('x', 100000 + id) FROM abandoned FOR UPDATE");
  await client.packet();
  client.socket.destroy();
  assert.equal((await bystander.command(COM.query, 'DELETE FROM abandoned WHERE id < 100')).affectedRows, 100);
});

test('commands sent just before a half-close are run, and an open transaction is rolled back', async () => {
  await bystander.query('CREATE TABLE parting (id INT PRIMARY KEY)');
  const client = await RawClient.logIn(server.port);
  const statements = ['INSERT INTO parting VALUES (1)', 'BEGIN', 'INSERT INTO parting VALUES (2)'];
  client.socket.end(Buffer.concat(statements.map((sql) => frame(bytes(COM.query, sql)))));
  for (const sql of statements) assert.equal((await client.reply()).error, undefined, sql);
  await bystander.query('INSERT INTO parting VALUES (2)');
  assert.deepEqual(await bystander.query('SELECT id FROM parting ORDER BY id'), [['1'], ['2']]);
});

test('an idle client is dropped after wait_timeout', async () => {
  const client = await RawClient.logIn(server.port);
  await client.query('SET wait_timeout = 1');
  await assert.rejects(client.packet(), /closed the connection/);
});
