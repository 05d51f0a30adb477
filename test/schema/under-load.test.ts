/** Schema changes and foreign keys while other sessions write, and while processes die. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { numberFrom, untilReady } from '../cluster/scenario.js';
import { eventually, startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const ROWS = 1500;
const SEED = 20_240_607;
const [DUPLICATE, DEADLOCK, RECORD_CHANGED, HAS_CHILD, NO_PARENT] = [1062, 1213, 1020, 1451, 1452];

const cluster = await serverForFile(startCluster({ coordinators: 2, env: { ROOKERY_LOG_LEVEL: 'info' } }));
const connect = (coordinator = 0) => cluster.connect({ rowsAsArray: true }, coordinator);
const admin = await connect();

let state = SEED;
function random(below: number): number {
  state = (Math.imul(state, 1_103_515_245) + 12_345) >>> 0;
  return (state >>> 8) % below;
}

async function loadedTable(name: string): Promise<void> {
  await admin.query(`CREATE TABLE ${name} (id INT PRIMARY KEY, n INT, u INT)`);
  await admin.query(`INSERT INTO ${name} SELECT seq, seq % 100, seq FROM seq_1_to_${ROWS}`);
}

/** Runs `step` over and over on several connections, from before `work` starts until after it ends. */
async function whileWriting(step, tolerated: number[], work: () => Promise<unknown>): Promise<void> {
  const connections = await Promise.all([0, 1, 0, 1].map(connect));
  let running = true;
  const attempt = (connection) =>
    step(connection).catch(async (error) => {
      if (!tolerated.includes(error.errno)) throw error;
      await connection.rollback();
    });
  await Promise.all(connections.map(attempt));
  const writers = connections.map(async (connection) => {
    while (running) await attempt(connection);
    await attempt(connection);
  });
  const working = work().finally(() => {
    running = false;
  });
  await Promise.all([working, ...writers]);
}

async function assertSound(table: string): Promise<void> {
  assert.deepEqual(await admin.query(`CHECK TABLE ${table}`), [[`test.${table}`, 'check', 'status', 'OK']]);
}

async function indexNames(table: string): Promise<string[]> {
  return (await admin.query(`SHOW INDEX FROM ${table}`)).map((row) => row[2]);
}

/**
 * Starts an index build on the second coordinator, and holds it up half way with a row lock. The lock is asked for
 * while the build waits for its first table lock, and so is granted between that step and the next.
 */
async function heldBuild(table: string, sql: string) {
  const [builder, early, holder] = await Promise.all([connect(1), connect(), connect()]);
  const stateOf = async ({ threadId }) =>
    (await admin.query(`SELECT STATE, MAX_STAGE FROM information_schema.PROCESSLIST WHERE ID = ${threadId}`))[0];
  await early.beginTransaction();
  await early.query(`UPDATE ${table} SET n = n + 1 WHERE id = 1`);
  const build = builder.query(sql).then(
    () => undefined,
    (error) => error,
  );
  await eventually(
    () => assert.rejects(admin.query(`SELECT 1 FROM ${table} WHERE id = 2 FOR UPDATE NOWAIT`)),
    'the build to queue',
  );
  await holder.beginTransaction();
  const holding = holder.query(`SELECT 1 FROM ${table} WHERE id = ${ROWS} FOR UPDATE`);
  await eventually(async () => assert.notEqual((await stateOf(holder))[0], ''), 'the row lock to be asked for');
  await early.commit();
  await holding;
  await eventually(async () => assert.deepEqual(await stateOf(builder), ['Building index', 2]), 'the build to show');
  return { build, builder, holder };
}

test('indexes that are built under every kind of write equal a scan', async () => {
  await loadedTable('busy');
  let fresh = ROWS;
  const step = async (connection) => {
    const [id, other] = [1 + random(ROWS), 1 + random(ROWS)];
    const statements = [
      `INSERT INTO busy (id, n, u) VALUES (${++fresh}, ${random(100)}, ${fresh}), (${++fresh}, NULL, NULL)`,
      `UPDATE busy SET n = ${random(100)}, u = ${++fresh} WHERE id = ${id}`,
      `UPDATE busy SET id = ${++fresh} WHERE id = ${id}`,
      `REPLACE INTO busy (id, n, u) VALUES (${other}, ${random(100)}, ${++fresh})`,
      `DELETE FROM busy WHERE id = ${other}`,
    ];
    await connection.beginTransaction();
    await connection.query(`SELECT n FROM busy WHERE id = ${id}`);
    for (let left = 1 + random(3); left > 0; left--)
      await connection.query(statements.splice(random(statements.length), 1)[0]);
    await connection.query(`SELECT n FROM busy WHERE id = ${other}`);
    await (random(5) === 0 ? connection.rollback() : connection.commit());
  };
  await whileWriting(step, [DEADLOCK, RECORD_CHANGED], async () => {
    await admin.query('ALTER TABLE busy ADD KEY by_n (n DESC), ADD UNIQUE by_u (u), LOCK=NONE');
    await admin.query('ALTER TABLE busy ADD flag INT NOT NULL DEFAULT 7, ALGORITHM=INSTANT');
    await admin.query("ALTER TABLE busy ADD tag CHAR(3) DEFAULT 'new' FIRST, ADD UNIQUE (tag, u), LOCK=NONE");
  });
  for (const [index, column] of [
    ['by_n', 'n'],
    ['by_u', 'u'],
  ]) {
    const rows = (hint: string) =>
      admin.query(`SELECT * FROM busy ${hint} INDEX (${index}) WHERE ${column} >= 0 ORDER BY id`);
    assert.deepEqual(await rows('FORCE'), await rows('IGNORE'));
  }
  await assertSound('busy');
  assert.equal(await numberFrom(admin, 'SELECT COUNT(*) FROM busy WHERE flag <> 7'), 0);
});

test('a build lets writers in, and a duplicate that one writes fails the build and not the writer', async () => {
  await loadedTable('spoilt');
  const { build, holder } = await heldBuild('spoilt', 'CREATE UNIQUE INDEX by_u ON spoilt (u)');
  await admin.query('INSERT INTO spoilt VALUES (-1, 0, -5), (-2, 0, -5)');
  assert.deepEqual(await indexNames('spoilt'), ['PRIMARY']);
  await holder.commit();
  assert.match((await build).message, /Duplicate entry '-5' for key 'by_u'/);
  assert.deepEqual(await indexNames('spoilt'), ['PRIMARY']);
  await assert.rejects(admin.query('CREATE UNIQUE INDEX by_u ON spoilt (u)'), { errno: DUPLICATE });
  await admin.query('DELETE FROM spoilt WHERE id = -2');
  await admin.query('CREATE UNIQUE INDEX by_u ON spoilt (u)');
  await assertSound('spoilt');
});

test('an old snapshot reads on through a change, except in an index that it never had', async () => {
  await loadedTable('aged');
  const reader = await connect(1);
  await reader.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
  await admin.query('ALTER TABLE aged ADD flag INT DEFAULT 7, DROP u');
  await admin.query('UPDATE aged SET n = -1, flag = 8 WHERE id = 1');
  await admin.query('CREATE INDEX by_n ON aged (n)');
  assert.deepEqual(await reader.query('SELECT * FROM aged WHERE id = 1'), [[1, 1, 7]]);
  await assert.rejects(reader.query('SELECT id FROM aged FORCE INDEX (by_n) WHERE n = 1'), { errno: 1412 });
  await reader.commit();
});

test('no race leaves an orphan, at any isolation level', async () => {
  await admin.query('CREATE TABLE parent (id INT PRIMARY KEY, code INT UNIQUE)');
  await admin.query('CREATE TABLE held (id SERIAL, id_of INT REFERENCES parent (id))');
  await admin.query(`CREATE TABLE follower (id SERIAL, code INT,
    FOREIGN KEY (code) REFERENCES parent (code) ON DELETE CASCADE ON UPDATE CASCADE)`);
  await admin.query('INSERT INTO parent SELECT seq, seq FROM seq_0_to_3');
  const levels = ['READ UNCOMMITTED', 'READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE'];
  const orphans = `SELECT (SELECT COUNT(*) FROM held WHERE id_of NOT IN (SELECT id FROM parent))
    + (SELECT COUNT(*) FROM follower WHERE code NOT IN (SELECT code FROM parent))`;
  let steps = 0;
  const step = async (connection) => {
    const [a, b] = [random(6), random(6)];
    const statements = [
      `INSERT INTO parent VALUES (${a}, ${b})`,
      `DELETE FROM parent WHERE id = ${a}`,
      `UPDATE parent SET code = ${b} WHERE id = ${a}`,
      `INSERT INTO held (id_of) VALUES (${a})`,
      `DELETE FROM held WHERE id_of = ${a}`,
      `INSERT INTO follower (code) VALUES (${a})`,
    ];
    steps++;
    await connection.query(`SET SESSION TRANSACTION ISOLATION LEVEL ${levels[random(levels.length)]}`);
    await connection.query(statements[random(statements.length)]);
  };
  await whileWriting(step, [DUPLICATE, DEADLOCK, HAS_CHILD, NO_PARENT], async () => {
    while (steps < 200) assert.equal(await numberFrom(admin, orphans), 0);
  });
  assert.equal(await numberFrom(admin, orphans), 0);
  await assertSound('follower');
});

test('a foreign key waits for a parent that another connection is about to create', async () => {
  const other = await connect(1);
  await admin.query('CREATE TABLE early (id INT PRIMARY KEY, late INT)');
  await Promise.all([
    admin.query('ALTER TABLE early ADD FOREIGN KEY (late) REFERENCES late (id)'),
    other.query('CREATE TABLE late (id INT PRIMARY KEY)'),
  ]);
  await assert.rejects(other.query('INSERT INTO early VALUES (1, 1)'), { errno: NO_PARENT });
});

test('a build whose coordinator is killed is never seen, and is cleared away', async () => {
  await loadedTable('orphaned');
  const fullest = 'SELECT MAX(BYTES) AS n FROM information_schema.CLUSTER_REPLICAS GROUP BY PARTITION_ID';
  const bytes = () => numberFrom(admin, `SELECT SUM(n) FROM (${fullest}) AS fullest`);
  const before = await bytes();
  const { build, holder } = await heldBuild('orphaned', 'ALTER TABLE orphaned ADD x INT, ADD UNIQUE by_u (u)');
  await eventually(async () => assert.ok((await bytes()) > before + ROWS), 'some entries to be written');
  await cluster.coordinators[1].kill();
  await Promise.all([build, holder.commit()]);
  await admin.query('UPDATE orphaned SET u = 1 WHERE id = 2');
  assert.deepEqual(await indexNames('orphaned'), ['PRIMARY']);
  await assert.rejects(admin.query('SELECT x FROM orphaned'), { errno: 1054 });
  await cluster.coordinators[1].restart();
  await eventually(() => assert.match(cluster.logs(), /abandoned index build/), 'the build to be cleared away');
  await eventually(async () => assert.ok((await bytes()) < before + ROWS), 'the entries to be erased');
});

test('a build and a copy are whole or absent after a data node is killed', async () => {
  await Promise.all([loadedTable('shaken'), untilReady(cluster.coordinators[1])]);
  await loadedTable('copied');
  const { build, holder } = await heldBuild('shaken', 'CREATE UNIQUE INDEX by_u ON shaken (u)');
  // The copy is held up at its last step, where it needs its parent, with every row written.
  const [copier, parentWriter] = await Promise.all([connect(), connect()]);
  await admin.query('CREATE TABLE kinds (id INT PRIMARY KEY) SELECT seq AS id FROM seq_0_to_99');
  await parentWriter.beginTransaction();
  await parentWriter.query('INSERT INTO kinds VALUES (100)');
  const copy = copier
    .query('ALTER TABLE copied MODIFY u VARCHAR(9), ADD FOREIGN KEY (n) REFERENCES kinds (id)')
    .catch((error) => error);
  const progress = `SELECT PROGRESS FROM information_schema.PROCESSLIST WHERE ID = ${copier.threadId}`;
  await eventually(async () => assert.equal(await numberFrom(admin, progress), 100), 'the rows to be copied');
  await cluster.dataNodes[0].kill();
  await Promise.all([holder.rollback(), parentWriter.rollback()]);
  assert.equal(await build, undefined);
  assert.deepEqual(await indexNames('shaken'), ['PRIMARY', 'by_u']);
  await assertSound('shaken');
  const copied = !((await copy) instanceof Error);
  assert.deepEqual(await admin.query('SELECT u FROM copied WHERE id = 7'), [[copied ? '7' : 7]]);
  assert.equal(await numberFrom(admin, 'SELECT COUNT(*) FROM copied'), ROWS);
  await assertSound('copied');
});
