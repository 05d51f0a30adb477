/** LOAD DATA LOCAL through a real driver. Counts and warnings are those of MariaDB 11.8. */
import assert from 'node:assert/strict';
import { PassThrough, Readable } from 'node:stream';
import { after, test } from 'node:test';
import mysql, { type ResultSetHeader } from 'mysql2/promise';
import { anonymousBytes } from '../support/proc.js';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const server = await serverForFile(startEmbedded());
const connect = (flags: string[] = []) => mysql.createConnection({ uri: server.url, rowsAsArray: true, flags });
const client = await connect();
after(() => client.destroy());
const rows = async (sql: string) => (await client.query(sql))[0] as unknown as unknown[][];

async function load(file: string | Buffer | Readable, rest: string, connection = client): Promise<string> {
  const infileStreamFactory = () => (file instanceof Readable ? file : Readable.from([Buffer.from(file)]));
  const [result] = await connection.query<ResultSetHeader>({
    sql: `LOAD DATA LOCAL INFILE 'f' ${rest}`,
    infileStreamFactory,
  });
  return `${result.affectedRows}; ${result.info}`;
}

/** Lines numbered from 1, each about 100 bytes. */
function numbered(count: number): Readable {
  const block = (first: number) => Array.from({ length: 500 }, (_, i) => `${first + i}\t${'x'.repeat(95)}\n`).join('');
  return Readable.from(Array.from({ length: count / 500 }, (_, index) => Buffer.from(block(500 * index + 1))));
}

test('bad lines are mended or skipped, with warnings in their order', async () => {
  await client.query("CREATE TABLE mended (id INT PRIMARY KEY, n INT NOT NULL, word VARCHAR(3) DEFAULT 'd')");
  const file = '1\t\\N\tlong\n1\t1\ta\n2\t2\n3\t3\tc\textra\n';
  assert.equal(await load(file, 'INTO TABLE mended'), '3; Records: 4  Deleted: 0  Skipped: 1  Warnings: 5');
  assert.deepEqual(
    (await rows('SHOW WARNINGS')).map(([, code]) => code),
    [1263, 1265, 1062, 1261, 1262],
  );
  assert.deepEqual(await rows('SELECT * FROM mended ORDER BY id'), [
    [1, 0, 'lon'],
    [2, 2, ''],
    [3, 3, 'c'],
  ]);
  assert.equal(
    await load('1\t5\tnew\n4\t4\td', 'REPLACE INTO TABLE mended'),
    '3; Records: 2  Deleted: 1  Skipped: 0  Warnings: 0',
  );
});

test('fields go to columns and variables, in the character set of the file', async () => {
  await client.query(
    'CREATE TABLE shaped (id INT AUTO_INCREMENT PRIMARY KEY, name TEXT, loud TEXT, v VECTOR(2), raw BLOB)',
  );
  const file = Buffer.from('name;v;raw\r\n"Zoë; b";[1,2];\xff\r\nAl;[3,4];NULL\r\n', 'latin1');
  await load(
    file,
    `INTO TABLE shaped CHARACTER SET latin1 FIELDS TERMINATED BY ';' OPTIONALLY ENCLOSED BY '"' LINES TERMINATED BY '\\r\\n'
     IGNORE 1 LINES (name, @V, raw) SET v = VEC_FromText(@v), loud = UPPER(name)`,
  );
  assert.deepEqual(await rows('SELECT id, name, loud, VEC_ToText(v), HEX(raw) FROM shaped ORDER BY id'), [
    [1, 'Zoë; b', 'ZOË; B', '[1,2]', 'FF'],
    [2, 'Al', 'AL', '[3,4]', null],
  ]);
});

test('an error early in a long file undoes it, and the connection stays in step', async () => {
  await client.query('CREATE TABLE small (id SMALLINT PRIMARY KEY, filler TEXT)');
  await assert.rejects(load(numbered(60_000), 'REPLACE INTO TABLE small SET id = id * 10'), { errno: 1264 });
  assert.deepEqual(await rows('SELECT COUNT(*) FROM small'), [[0]]);
  await load(numbered(5000), 'INTO TABLE small');
  assert.deepEqual(await rows('SELECT COUNT(*), MAX(id) FROM small'), [[5000, 5000]]);
});

test('rows are written while the file is still coming, and undone if it never ends', async () => {
  await client.query('CREATE TABLE cut (id INT PRIMARY KEY, filler TEXT)');
  const sender = await connect();
  const file = new PassThrough();
  numbered(5000).pipe(file, { end: false });
  load(file, 'INTO TABLE cut', sender).catch(() => {});
  const lockFirstRow = 'SELECT id FROM cut WHERE id = 1 FOR UPDATE';
  await eventually(() => assert.rejects(client.query(`${lockFirstRow} NOWAIT`)), 'the first row is locked');
  sender.destroy();
  assert.deepEqual(await rows(lockFirstRow), []);
});

test('a file is not held in memory', async () => {
  await client.query('CREATE TABLE skimmed (id INT PRIMARY KEY)');
  const filler = 'x'.repeat(64 * 1024);
  const lineCount = 4096;
  const before = anonymousBytes(server.process.pid);
  let peak = before;
  function* lines() {
    for (let id = 0; id < lineCount; id++) {
      if (id % 64 === 0) peak = Math.max(peak, anonymousBytes(server.process.pid));
      yield Buffer.from(`${id}\t${filler}\n`);
    }
  }
  assert.match(await load(Readable.from(lines()), 'INTO TABLE skimmed (id, @filler)'), /^4096;/);
  assert.ok(peak - before < (lineCount * filler.length) / 2, `memory grew by ${peak - before} bytes`);
});

test('the server reads no file of its own, and asks for none where that is switched off', async () => {
  await client.query('CREATE TABLE refused (id INT)');
  await assert.rejects(client.query("LOAD DATA INFILE 'f' INTO TABLE refused"), { errno: 1235 });
  const unwilling = await connect(['-LOCAL_FILES']);
  await assert.rejects(load('1', 'INTO TABLE refused', unwilling), { errno: 4166 });
  unwilling.destroy();

  await client.query('CREATE USER loader');
  await client.query('GRANT INSERT ON test.refused TO loader');
  const loader = await mysql.createConnection(server.url.replace('root', 'loader'));
  await load('1', 'INTO TABLE refused', loader);
  await assert.rejects(load('1', 'REPLACE INTO TABLE refused', loader), { errno: 1142 });
  loader.destroy();

  await client.query('SET GLOBAL local_infile = OFF');
  await assert.rejects(load('1', 'INTO TABLE refused'), { errno: 4166 });
});
