/** What golden scripts cannot check: the key file, and work that would never end. */
import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { parseDesKeys } from '../../coordinator/session/des-key-file.js';
import { rookery, temporaryDirectory } from '../support/command.js';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const directory = temporaryDirectory();
after(() => rmSync(directory, { recursive: true }));
const keyFile = join(directory, 'keys');
const KEYS = '# The first is the default.\n4 clé du phoque\n0 spare\n';
writeFileSync(keyFile, KEYS);
const server = await serverForFile(startEmbedded({ env: { ROOKERY_DES_KEY_FILE: keyFile } }));
const client = await server.connect({ rowsAsArray: true });
const firstRow = async (sql: string, connection = client) => (await connection.query(sql))[0];

test('numbered keys come from the file, until it is flushed with others', async () => {
  const [numbered, given] = await firstRow("SELECT HEX(DES_ENCRYPT('x')), HEX(DES_ENCRYPT('x', 'clé du phoque'))");
  assert.equal(numbered, `84${given.slice(2)}`);
  const decrypt = `SELECT DES_DECRYPT(x'${numbered}') <=> 'x'`;

  writeFileSync(keyFile, 'a secret with no number\n');
  await assert.rejects(client.query('FLUSH DES_KEY_FILE'), ({ sqlMessage }) =>
    /line 1 is not a digit, a space and a key$/.test(sqlMessage),
  );
  assert.deepEqual(await firstRow(decrypt), [1]);

  await client.query('CREATE USER clerk');
  const clerk = await server.connect({ user: 'clerk', database: undefined, rowsAsArray: true });
  assert.deepEqual(await firstRow(`SELECT HEX(DES_ENCRYPT('x')), DES_DECRYPT(x'${numbered}')`, clerk), [
    numbered,
    null,
  ]);
  await assert.rejects(clerk.query('FLUSH DES_KEY_FILE'), { errno: 1227 });

  writeFileSync(keyFile, '4 changed\n');
  await client.query('FLUSH DES_KEY_FILE');
  assert.deepEqual(await firstRow(decrypt), [0]);
});

test('a key file gives the same keys however an editor saved it', () => {
  const warnings = new Set<string>();
  const parse = (file: Buffer) => parseDesKeys(file, (cause) => warnings.add(cause));
  const windows = `\ufeff${KEYS.replaceAll('\n', ' \r\n')}\r\n`;
  const utf16 = Buffer.from(windows, 'utf16le');
  for (const file of [
    Buffer.from(windows),
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(KEYS.replaceAll('\n', '\r')),
  ]) {
    assert.deepEqual(parse(file), parse(Buffer.from(KEYS)));
  }
  assert.deepEqual([...warnings], ['the key on line 2 is not ASCII, and so depends on the encoding']);
  assert.throws(() => parse(Buffer.from('1 a\n1 b')), /line 2 gives key 1 a second time/);
  assert.throws(() => parse(Buffer.from('12 a')), /line 1 is not/);
});

test('a server does not start without its key file', async () => {
  const { code, stderr } = await rookery(['start', '--data-dir', directory, '--des-key-file', `${keyFile}.missing`]);
  assert.equal(code, 1);
  assert.match(stderr, /^rookery: Problem with the DES key file .*no such file.*\n$/);
});

test('endless work lets timers run, and stops when its statement does', async () => {
  for (const call of ["KDF('p', 's', 1e15)", "ENCRYPT('p', '$6$rounds=999999999$s')", "COMPRESS(REPEAT('ab', 3e7))"]) {
    await assert.rejects(
      client.query(`SET STATEMENT max_statement_time = 0.05 FOR SELECT ${call}`),
      { errno: 1969 },
      call,
    );
  }
});
