/** Stored programs as drivers meet them. What they compute is in the golden scripts. */
import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { test } from 'node:test';
import mysql from 'mysql2/promise';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const server = await serverForFile(startEmbedded());
const client = await server.connect({ multipleStatements: true, rowsAsArray: true });
const PS_OUT_PARAMETERS = 0x1000;

await client.query(`
  CREATE PROCEDURE halve(n INT, OUT half DECIMAL(5,1), INOUT word VARCHAR(9)) BEGIN
    SELECT n;
    SELECT 'two', 'columns';
    SET half = n / 2, word = UPPER(word);
  END;
  CREATE FUNCTION forever() RETURNS INT BEGIN LOOP BEGIN END; END LOOP; RETURN 1; END;
  CREATE TABLE numbers (id INT PRIMARY KEY);
  INSERT INTO numbers SELECT seq FROM seq_1_to_5000`);

test('a batch goes on after the END of a program, and not at its first semicolon', async () => {
  const [inside, , after] = await client.query('IF 1 THEN DO 1; SELECT 2; END IF; SELECT 3');
  assert.deepEqual([inside, after], [[[2]], [[3]]]);
  const single = await server.connect();
  await single.query('IF 1 THEN DO 1; DO 2; END IF;');
  await assert.rejects(single.query('IF 1 THEN DO 1; END IF; DO 2'), { errno: 1064 });
});

test('a prepared CALL gives its results, and then its OUT parameters', async () => {
  const prepared = await client.prepare('CALL halve(?, ?, ?)');
  for (const n of [3, 8]) {
    const results = await prepared.execute([n, null, 'abc']);
    assert.deepEqual(results.slice(0, -1), [[[n]], [['two', 'columns']], [[(n / 2).toFixed(1), 'ABC']]]);
    assert.deepEqual(
      results[2].meta.map((column) => column.name()),
      ['half', 'word'],
    );
  }
  assert.equal((await client.execute('CALL halve(?, @half, @word)', [1])).length, 3);
});

test('the result with the OUT parameters is marked as such', async (context) => {
  const socket = connect(server.port, '127.0.0.1');
  const flags = ['PS_MULTI_RESULTS'];
  const other = await mysql.createConnection({ stream: socket, user: 'root', database: 'test', flags });
  context.after(() => other.destroy());
  const received: Buffer[] = [];
  socket.prependListener('data', (chunk: Buffer) => received.push(chunk));
  await other.execute('CALL halve(?, ?, ?)', [1, null, 'a']);
  const eofs = Buffer.concat(received)
    .toString('hex')
    .matchAll(/050000..fe0000(....)/g);
  const marked = [...eofs].map(([, status]) => (Buffer.from(status, 'hex').readUInt16LE() & PS_OUT_PARAMETERS) !== 0);
  assert.deepEqual(marked.slice(-4), [false, false, true, true]);
});

test('a client that takes only one result gets an error instead of several', async (context) => {
  const flags = ['-MULTI_RESULTS'];
  const old = await mysql.createConnection({
    host: '127.0.0.1',
    port: server.port,
    user: 'root',
    database: 'test',
    flags,
  });
  context.after(() => old.destroy());
  await assert.rejects(old.query('CALL halve(1, @a, @b)'), { errno: 1312 });
  await old.query('BEGIN NOT ATOMIC DO 1; END');
});

test('a result that a handled error cuts short is ended before the next', async () => {
  const [cut, next] = await client.query(`BEGIN NOT ATOMIC
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SELECT 'handled';
    SELECT IF(seq < 50000, seq, (SELECT id FROM numbers)) FROM seq_1_to_50000;
  END`);
  assert.ok(cut.length > 0 && cut.length < 50_000);
  assert.deepEqual(next, [['handled']]);
});

const ENDLESS = [
  'BEGIN NOT ATOMIC DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END; LOOP BEGIN END; END LOOP; END',
  'BEGIN NOT ATOMIC DECLARE CONTINUE HANDLER FOR 1317, 1969 BEGIN END; LOOP DO SLEEP(1000); END LOOP; END',
  'WHILE (SELECT COUNT(*) FROM numbers WHERE id = 1) DO DO 1; END WHILE',
  'SELECT forever() FROM numbers',
];

test('an endless loop lets others work, and obeys KILL and max_statement_time', async () => {
  const looping = await server.connect();
  for (const sql of ENDLESS) {
    const killed = assert.rejects(looping.query(sql), { errno: 1317 });
    await eventually(async () => {
      const running = 'SELECT INFO FROM information_schema.PROCESSLIST WHERE ID = ?';
      assert.deepEqual(await client.query(running, [looping.threadId]), [[sql]]);
    }, 'the loop to start');
    await client.query('KILL QUERY ?', [looping.threadId]);
    await killed;
    await assert.rejects(looping.query(`SET STATEMENT max_statement_time = 0.02 FOR ${sql}`), { errno: 1969 });
  }
});

test('programs that nest without end are stopped', async () => {
  const depth = limits.nestingDepth;
  await assert.rejects(client.query(`BEGIN NOT ATOMIC ${'BEGIN '.repeat(depth)}`), { errno: 1436 });
  await client.query("SET @self = 'BEGIN NOT ATOMIC EXECUTE IMMEDIATE @self; END'");
  await assert.rejects(client.query('EXECUTE IMMEDIATE @self'), { errno: 1436 });
  await client.query('CREATE PROCEDURE deep(n INT) IF n > 0 THEN CALL deep(n - 1); END IF');
  await client.query('SET STATEMENT max_sp_recursion_depth = 255 FOR CALL deep(255)');
});

test('the variables of running programs have a bound on their memory', async () => {
  await client.query('CREATE PROCEDURE hoard(lump LONGBLOB) CALL hoard(lump)');
  const hoarding = client.query("SET STATEMENT max_sp_recursion_depth = 255 FOR CALL hoard(REPEAT(x'00', 4000000))");
  await assert.rejects(hoarding, { errno: errors.queryMemoryExceeded.code });
  await client.query(
    "BEGIN NOT ATOMIC DECLARE a, b LONGBLOB DEFAULT REPEAT(x'00', 4000000); FOR i IN 1..200 DO SET b = a; END FOR; END",
  );
});

test('SHOW … STATUS lists the routines of one kind, by name', async () => {
  const [[database, name, type, definer, , , security], ...others] = await client.query(
    "SHOW PROCEDURE STATUS LIKE 'HAL%'",
  );
  assert.deepEqual(
    [database, name, type, definer, security],
    ['test', 'halve', 'PROCEDURE', 'root@localhost', 'DEFINER'],
  );
  assert.deepEqual(others, []);
  const functions = await client.query("SHOW FUNCTION STATUS WHERE Db = 'test'");
  assert.deepEqual(
    functions.map((row) => row[1]),
    ['forever'],
  );
});
