/** DBMS_OUTPUT. MariaDB 11.8 does not have it, so there is nothing to record golden answers from. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Connection } from 'mariadb';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const server = await serverForFile(startEmbedded());

async function connect(setUp = 'CALL DBMS_OUTPUT.ENABLE'): Promise<Connection> {
  const client = await server.connect({ rowsAsArray: true });
  await client.query('SET sql_mode = ORACLE');
  await client.query(setUp);
  return client;
}

/** Fetches as a client would, through the OUT parameters of a prepared CALL. */
async function remainingLines(client: Connection): Promise<(string | null)[]> {
  const lines = [];
  for (;;) {
    const [[[line, status]]] = await client.execute('CALL sys.DBMS_OUTPUT.GET_LINE(?, ?)', [null, null]);
    if (status === 1) return lines;
    lines.push(line);
  }
}

test('lines come back in order, once, and only to their session', async () => {
  const [client, other] = [await connect(), await connect()];
  await client.query(`BEGIN
    sys.DBMS_OUTPUT.PUT_LINE('é');
    dbms_output.put('a'); DBMS_OUTPUT.PUT(NULL); DBMS_OUTPUT.PUT(1.50); DBMS_OUTPUT.NEW_LINE;
    DBMS_OUTPUT.NEW_LINE();
    DBMS_OUTPUT.PUT('b'); DBMS_OUTPUT.PUT_LINE(DATE '2020-01-31');
    DBMS_OUTPUT.PUT('never ended');
  END`);
  assert.deepEqual(await remainingLines(other), []);
  assert.deepEqual(await remainingLines(client), ['é', 'a1.50', null, 'b2020-01-31']);
  assert.deepEqual(await remainingLines(client), []);
});

test('output after a GET_LINE discards the lines that were not read', async () => {
  const client = await connect();
  await client.query(
    'CREATE TEMPORARY TABLE fetched (n INT AUTO_INCREMENT PRIMARY KEY, line VARCHAR2(9), status INTEGER)',
  );
  await client.query(`DECLARE line VARCHAR2(9); status INTEGER;
  BEGIN
    DBMS_OUTPUT.PUT_LINE('first');
    DBMS_OUTPUT.PUT_LINE('second');
    DBMS_OUTPUT.GET_LINE(line, status);
    INSERT INTO fetched VALUES (NULL, line, status);
    DBMS_OUTPUT.PUT_LINE('third');
    LOOP
      DBMS_OUTPUT.GET_LINE(line, status);
      INSERT INTO fetched VALUES (NULL, line, status);
      EXIT WHEN status <> 0;
    END LOOP;
  END`);
  assert.deepEqual(await client.query('SELECT line, status FROM fetched ORDER BY n'), [
    ['first', 0],
    ['third', 0],
    [null, 1],
  ]);
});

test('it starts disabled, and DISABLE and a reset empty it', async () => {
  const client = await connect("CALL DBMS_OUTPUT.PUT_LINE('ignored')");
  await client.query('CALL DBMS_OUTPUT.ENABLE');
  assert.deepEqual(await remainingLines(client), []);
  await client.query(
    "BEGIN DBMS_OUTPUT.PUT_LINE('a'); DBMS_OUTPUT.DISABLE; DBMS_OUTPUT.PUT_LINE('b'); DBMS_OUTPUT.ENABLE; END",
  );
  assert.deepEqual(await remainingLines(client), []);
  await client.query("CALL DBMS_OUTPUT.PUT_LINE('c')");
  await client.reset();
  assert.deepEqual(await remainingLines(client), []);
});

test('the buffer holds 20,000 bytes, or as many as asked for from 2,000 up', async () => {
  for (const [size, bytes] of [
    ['', 20_000],
    ['5', 2000],
    ['30000', 30_000],
  ] as const) {
    const client = await connect(`CALL DBMS_OUTPUT.ENABLE(${size})`);
    await client.query(`BEGIN FOR i IN 1..${bytes / 100} LOOP DBMS_OUTPUT.PUT_LINE(REPEAT('é', 50)); END LOOP; END`);
    await assert.rejects(client.query("CALL DBMS_OUTPUT.PUT('x')"), {
      errno: 1644,
      text: new RegExp(`limit of ${bytes} `),
    });
    assert.equal((await remainingLines(client)).length, bytes / 100);
    await client.query("CALL DBMS_OUTPUT.PUT('x')");
  }
});

test('with no limit on the buffer, a line still has at most 32,767 bytes', async () => {
  const client = await connect('CALL DBMS_OUTPUT.ENABLE(NULL)');
  await client.query("BEGIN FOR i IN 1..40 LOOP DBMS_OUTPUT.PUT_LINE(REPEAT('x', 32767)); END LOOP; END");
  await client.query("CALL DBMS_OUTPUT.PUT(REPEAT('x', 32767))");
  await assert.rejects(client.query("CALL DBMS_OUTPUT.PUT_LINE('x')"), { errno: 1644, text: /line length overflow/ });
  assert.equal((await remainingLines(client)).length, 40);
});

test('it works from functions, outlasts an error, and needs no Oracle mode', async () => {
  const client = await connect();
  await client.query('CREATE FUNCTION told(n INT) RETURN INT AS BEGIN DBMS_OUTPUT.PUT_LINE(n); RETURN n; END');
  await client.query('SET sql_mode = DEFAULT');
  await client.query('CREATE TABLE once (id INT PRIMARY KEY)');
  await assert.rejects(client.query('INSERT INTO once VALUES (told(1)), (told(1))'), { errno: 1062 });
  await client.query('CALL sys.DBMS_OUTPUT.GET_LINE(@line, @status)');
  assert.deepEqual(await client.query("SELECT CONCAT(@line, '/', @status)"), [['1/0']]);
  assert.deepEqual(await remainingLines(client), ['1']);
});

test('wrong calls are refused', async () => {
  const client = await connect();
  const refusals = { 'GET_LINES(@a, @b)': 1235, 'FLUSH_ALL()': 1305, 'PUT_LINE()': 1318, "GET_LINE('a', @b)": 1414 };
  for (const [call, errno] of Object.entries(refusals))
    await assert.rejects(client.query(`CALL DBMS_OUTPUT.${call}`), { errno });
});
