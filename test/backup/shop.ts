/** A database with one of everything that a backup must carry, and the checks that it came through. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import type { TestServer } from '../support/servers.js';

const SHOP = [
  'CREATE DATABASE shop COLLATE utf8mb4_uca1400_as_ci',
  'USE shop',
  'CREATE TABLE gone (id INT PRIMARY KEY)',
  'DROP TABLE gone',
  'CREATE SEQUENCE ticket START WITH 100 INCREMENT BY 5',
  'DO NEXTVAL(ticket), NEXTVAL(ticket)',
  `CREATE TABLE item (
    id INT AUTO_INCREMENT PRIMARY KEY, code VARCHAR(20) UNIQUE, about TEXT, price DECIMAL(8,2) CHECK (price >= 0),
    doubled DECIMAL(9,2) AS (price * 2) STORED, weight FLOAT, v VECTOR(2) NOT NULL,
    KEY (price), FULLTEXT (about), VECTOR INDEX (v))`,
  `INSERT INTO item (code, about, price, weight, v)
    SELECT CONCAT('é', seq), CONCAT(REPEAT('seal ', seq % 4), 'beach ', IF(seq % 7, 'rock', 'kelp')), seq / 4, 1 / seq,
      VEC_FromText(CONCAT('[', seq, ',1]')) FROM seq_1_to_60`,
  'DELETE FROM item WHERE id > 50',
  "ALTER TABLE item ADD shelf CHAR(2) DEFAULT 'A1'",
  `CREATE TABLE line (item INT, n INT, tag INT UNIQUE, PRIMARY KEY (item, n) DISTRIBUTE = 1,
    FOREIGN KEY (item) REFERENCES item (id) ON DELETE CASCADE) SLICES = 3`,
  'INSERT INTO line SELECT 1 + seq % 10, seq, 100 + seq FROM seq_1_to_30',
  'CREATE TABLE loose (id INT PRIMARY KEY, v BLOB NOT NULL, VECTOR INDEX (v)) SLICES = 2',
  "INSERT INTO loose VALUES (1, VEC_FromText('[1,2,3]'))",
  'CREATE TABLE log (note VARCHAR(20), KEY (note))',
  "INSERT INTO log VALUES ('second'), ('first'), ('first')",
  'CREATE TRIGGER noting AFTER INSERT ON item FOR EACH ROW INSERT INTO log VALUES (NEW.code)',
  'CREATE VIEW cheap AS SELECT id, code FROM item WHERE price < 1',
  'CREATE FUNCTION taxed(price INT) RETURNS INT RETURN price * 2',
  'CREATE PROCEDURE counted() SELECT COUNT(*) FROM line',
  'CREATE ROLE reader',
  'GRANT SELECT ON shop.cheap TO reader',
  "CREATE USER anna IDENTIFIED BY 'sea lion'",
  'GRANT reader TO anna',
  'GRANT EXECUTE ON FUNCTION shop.taxed TO anna',
  'SET DEFAULT ROLE reader FOR anna',
  'SET GLOBAL innodb_lock_wait_timeout = 47',
  'CREATE TEMPORARY TABLE scratch SELECT 1 AS n',
];

const QUESTIONS = [
  ...['item', 'line', 'loose', 'log', 'cheap', 'ticket'].flatMap((name) => [
    `SHOW CREATE TABLE ${name}`,
    `SELECT * FROM ${name} ORDER BY 1`,
  ]),
  "SELECT id, MATCH (about) AGAINST ('seal kelp') FROM item WHERE MATCH (about) AGAINST ('seal kelp') ORDER BY id",
  'SHOW CREATE TRIGGER noting',
  'SHOW CREATE PROCEDURE counted',
  'SHOW CREATE DATABASE shop',
  'SHOW CREATE USER anna',
  'SHOW GRANTS FOR anna',
];

export async function rowsOf(connection: Connection, sql: string): Promise<unknown[][]> {
  return [...(await connection.query({ sql, rowsAsArray: true, bigIntAsNumber: true }))];
}

export async function createShop(server: TestServer): Promise<void> {
  const connection = await server.connect();
  for (const sql of SHOP) await connection.query(sql);
}

/** Equal on two servers that hold the same shop. A failover may leave a gap in ids, so their counter is left out. */
export async function describeShop(server: TestServer): Promise<string[]> {
  const connection = await server.connect({ database: 'shop' });
  const answers = [];
  for (const sql of QUESTIONS) answers.push(JSON.stringify(await rowsOf(connection, sql)));
  return answers.map((answer) => answer.replace(/ AUTO_INCREMENT=\d+/, ''));
}

/** Uses every part of a restored shop, and leaves its rows as they were. */
export async function checkShop(server: TestServer): Promise<void> {
  const connection = await server.connect({ database: 'shop' });
  const column = async (sql: string) => (await rowsOf(connection, sql)).map(([value]) => value);
  const nearest = "SELECT id FROM item ORDER BY VEC_DISTANCE_EUCLIDEAN(v, VEC_FromText('[20.2,1]')) LIMIT 3";
  assert.equal((await connection.query(`EXPLAIN ${nearest}`))[0].key, 'v');
  assert.deepEqual(await column(nearest), [20, 21, 19]);
  assert.deepEqual(
    await column("SELECT id FROM item WHERE MATCH (about) AGAINST ('kelp') ORDER BY id LIMIT 2"),
    [7, 14],
  );
  assert.deepEqual(await column("SELECT id FROM item WHERE code = 'É9'"), [9]);
  assert.deepEqual(await column('SELECT id FROM item FORCE INDEX (price) WHERE price = 2.5'), [10]);
  for (let n = 1; n <= 10; n++) {
    assert.deepEqual(await column(`SELECT tag FROM line WHERE item = ${1 + (n % 10)} AND n = ${n}`), [100 + n]);
  }
  assert.deepEqual((await rowsOf(connection, 'CALL counted()'))[0]![0], [30]);
  assert.deepEqual(await column('SELECT next_not_cached_value FROM ticket'), [110]);
  assert.deepEqual(await column('SELECT @@GLOBAL.innodb_lock_wait_timeout'), [47]);
  await assert.rejects(column('SELECT * FROM scratch'), { errno: 1146 });

  await connection.query('BEGIN');
  const insert = (code: string) =>
    connection.query("INSERT INTO item (code, v) VALUES (?, VEC_FromText('[0,0]'))", [code]);
  assert.ok((await insert('new')).insertId > 60, 'the ids of deleted rows do not come back');
  await assert.rejects(insert('é3'), { errno: 1062 });
  const notes = await column('SELECT note FROM log IGNORE INDEX (note)');
  assert.deepEqual(notes, ['second', 'first', 'first', 'new'], 'the trigger fires, and hidden keys go on rising');
  await connection.query('INSERT INTO line SELECT 1, 0, 100 + seq FROM seq_1_to_30 ON DUPLICATE KEY UPDATE tag = -tag');
  assert.deepEqual(await column('SELECT COUNT(*) FROM line WHERE tag < 0'), [30], 'unique claims lead to their rows');
  await connection.query('DELETE FROM item WHERE id = 1');
  assert.deepEqual(await column('SELECT COUNT(*) FROM line'), [27]);
  await assert.rejects(connection.query("INSERT INTO loose VALUES (2, VEC_FromText('[1,2]'))"), { errno: 1292 });
  await connection.query('ROLLBACK');

  await assert.rejects(server.connect({ user: 'anna', password: 'walrus', database: undefined }), { errno: 1045 });
  const anna = await server.connect({ user: 'anna', password: 'sea lion', database: undefined });
  assert.deepEqual(await rowsOf(anna, 'SELECT shop.taxed(MAX(id)) FROM shop.cheap'), [[6]]);
  await assert.rejects(anna.query('SELECT * FROM shop.item'), { errno: 1142 });
}
