import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { createPool } from 'mariadb';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { vectorBytes } from '../support/vectors.js';

const server = await serverForFile(startEmbedded());

test('every type makes the round trip, as text, prepared and in bulk', async () => {
  const columns: [string, unknown][] = [
    ['TINYINT', -128],
    ['SMALLINT UNSIGNED', 65_535],
    ['MEDIUMINT', -8_388_608],
    ['INT UNSIGNED', 4_294_967_295],
    ['BIGINT', -(2n ** 63n)],
    ['BIGINT UNSIGNED', 2n ** 64n - 1n],
    ['DECIMAL(30, 4)', '-12345678901234567890.1200'],
    ['FLOAT', 1.5],
    ['DOUBLE', 0.1 + 0.2],
    ['VARCHAR(20)', "sea 'lion' 🦭\\"],
    ['TEXT', 'é'.repeat(300)],
    ['BLOB', Buffer.from([0, 39, 92, 255, 10, 26])],
    ["ENUM('cow', 'bull')", 'bull'],
    ['UUID', '123e4567-e89b-12d3-a456-426614174000'],
    ['BIT(10)', Buffer.from([2, 1])],
    ['YEAR', 2024],
    ['DATE', '2024-02-29'],
    ['DATETIME(6)', '2024-02-29 23:59:58.000120'],
    ['TIMESTAMP NULL', '2001-09-09 01:46:40'],
    ['TIME', '-838:59:59'],
    ['VECTOR(3)', vectorBytes([0, -1.5, 1e-7])],
  ];
  const connection = await server.connect({ dateStrings: true, rowsAsArray: true });
  await connection.query(`CREATE TABLE types (${columns.map(([type], index) => `c${index} ${type}`)})`);
  const insert = `INSERT INTO types VALUES (${columns.map(() => '?')})`;
  for (const row of [columns.map(([, value]) => value), columns.map(() => null)]) {
    await connection.query(insert, row);
    await connection.execute(insert, row);
    await connection.batch(insert, [row, row]);
    assert.deepEqual([...(await connection.query('SELECT * FROM types'))], [row, row, row, row]);
    assert.deepEqual([...(await connection.execute('SELECT * FROM types'))], [row, row, row, row]);
    await connection.query('DELETE FROM types');
  }
});

test('batches insert, upsert, update and delete', async () => {
  const connection = await server.connect();
  await connection.query('CREATE TABLE batched (id INT PRIMARY KEY AUTO_INCREMENT, name VARCHAR(9) UNIQUE, n INT)');
  const inserted = await connection.batch('INSERT INTO batched (name, n) VALUES (?, ?)', [
    ['a', 1],
    ['b', null],
    ['c', 3],
  ]);
  assert.deepEqual(
    inserted.map((unit) => unit.insertId),
    [1n, 2n, 3n],
  );
  const sql = 'INSERT INTO batched (name, n) VALUES (?, ?) ON DUPLICATE KEY UPDATE n = VALUES(n)';
  const units = await connection.batch(sql, [
    ['a', 10],
    ['d', 4],
  ]);
  assert.deepEqual(
    units.map((unit) => unit.affectedRows),
    [2, 1],
  );
  await connection.batch('UPDATE batched SET n = n + ? WHERE name = ?', [
    [1, 'c'],
    [2, 'c'],
  ]);
  assert.equal(
    (await connection.batch({ sql: 'DELETE FROM batched WHERE name = ?', fullResult: false }, [['b'], ['z']]))
      .affectedRows,
    1,
  );
  assert.deepEqual(
    [...(await connection.query({ sql: 'SELECT name, n FROM batched ORDER BY name', rowsAsArray: true }))],
    [
      ['a', 10],
      ['c', 6],
      ['d', 4],
    ],
  );
});

test('commit and rollback, which the driver sends only inside a transaction, take effect', async () => {
  const [writer, reader] = [await server.connect(), await server.connect()];
  await writer.query('CREATE TABLE ledger (id INT PRIMARY KEY)');
  await writer.query('SET autocommit = 0');
  await writer.execute('INSERT INTO ledger VALUES (?)', [1]);
  await writer.rollback();
  await writer.query('INSERT INTO ledger VALUES (2) RETURNING id');
  await writer.commit();
  assert.deepEqual([...(await reader.query('SELECT id FROM ledger'))], [{ id: 2 }]);
});

test('values over 16 MB travel both ways', async () => {
  const connection = await server.connect({ maxAllowedPacket: 64 << 20 });
  const value = Buffer.alloc(17 << 20, 'raft');
  assert.ok((await connection.query('SELECT ? AS v', [value]))[0].v.equals(value));
  assert.ok((await connection.execute('SELECT ? AS v', [value]))[0].v.equals(value));
  const pieces = Readable.from([value.subarray(0, 1 << 20), value.subarray(1 << 20)]);
  assert.ok((await connection.execute('SELECT ? AS v', [pieces]))[0].v.equals(value));
});

test("the driver's statement cache follows USE", async () => {
  const connection = await server.connect({ multipleStatements: true });
  for (const name of ['north', 'south']) {
    await connection.query(
      `CREATE DATABASE ${name}; USE ${name}; CREATE TABLE t (v TEXT); INSERT INTO t VALUES ('${name}')`,
    );
    assert.equal((await connection.execute('SELECT v FROM t'))[0].v, name);
  }
});

test('errors carry their number and state, and leave the connection usable', async () => {
  const connection = await server.connect();
  await assert.rejects(connection.execute('SELECT * FROM missing WHERE id = ?', [1]), {
    errno: 1146,
    sqlState: '42S02',
  });
  await assert.rejects(connection.query('SELEC 1'), { errno: 1064, sqlState: '42000' });
  await connection.ping();
  await assert.rejects(server.connect({ database: 'missing' }), { errno: 1049 });
  await assert.rejects(server.connect({ password: 'guess' }), { errno: 1045, sqlState: '28000' });
});

test('reset and change of user forget the session', async () => {
  const connection = await server.connect();
  for (const forget of [() => connection.reset(), () => connection.changeUser({ user: 'root', database: 'test' })]) {
    await connection.query('SET @kept = 1');
    await forget();
    assert.deepEqual((await connection.query('SELECT @kept AS kept, DATABASE() AS db'))[0], { kept: null, db: 'test' });
  }
});

test('a pool runs statements side by side', async (context) => {
  const pool = createPool(server.url);
  context.after(() => pool.end());
  await pool.query('CREATE TABLE pooled (id INT PRIMARY KEY AUTO_INCREMENT, n INT)');
  const results = await Promise.all(
    Array.from({ length: 200 }, (_, n) => pool.execute('INSERT INTO pooled (n) VALUES (?)', [n])),
  );
  assert.equal(new Set(results.map(({ insertId }) => insertId)).size, 200);
});

test('the driver is told which results are JSON, and parses those', async () => {
  const connection = await server.connect({ rowsAsArray: true });
  await connection.query('CREATE TABLE documents (meta JSON)');
  const meta = { sizes: [41] };
  assert.deepEqual((await connection.execute('INSERT INTO documents VALUES (?) RETURNING meta', [meta]))[0], [meta]);
  const sql = `SELECT * FROM (SELECT COALESCE(meta, NULL), JSON_EXTRACT(meta, '$.sizes'), JSON_VALUE(meta, '$.sizes[0]'),
    CONCAT(meta) FROM documents LIMIT 1) AS derived`;
  for (const rows of [await connection.query(sql), await connection.execute(sql)]) {
    assert.deepEqual(rows[0], [meta, [41], '41', '{"sizes":[41]}']);
  }
});
