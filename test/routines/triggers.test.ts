/** Triggers and the privileges of routines on three data nodes and two coordinators, where golden scripts cannot go. */
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import type { Connection } from 'mariadb';
import { errors } from '../../shared/errors/index.js';
import { numberFrom } from '../cluster/scenario.js';
import { startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const cluster = await serverForFile(startCluster({ coordinators: 2 }));
const OPTIONS = { multipleStatements: true, rowsAsArray: true };
const [first, second] = [await cluster.connect(OPTIONS), await cluster.connect(OPTIONS, 1)];

test('a trigger is in force on another coordinator, and gone from it, as soon as its statement returns', async () => {
  await first.query('CREATE TABLE guarded (id INT PRIMARY KEY)');
  for (let id = 0; id < 3; id++) {
    await second.execute('INSERT INTO guarded VALUES (?)', [id]);
    await first.query("CREATE TRIGGER refuse BEFORE INSERT ON guarded FOR EACH ROW SIGNAL SQLSTATE '45000'");
    await assert.rejects(second.execute('INSERT INTO guarded VALUES (?)', [-1]), { sqlState: '45000' });
    await first.query('DROP TRIGGER refuse');
  }
  assert.equal(await numberFrom(second, 'SELECT COUNT(*) FROM guarded'), 3);
});

test('of two tables that race for the name of a trigger, one gets it', async () => {
  await first.query('CREATE TABLE rival_0 (id INT); CREATE TABLE rival_1 (id INT)');
  const outcomes = await Promise.allSettled(
    [first, second].map((client, i) =>
      client.query(`CREATE TRIGGER prize AFTER INSERT ON rival_${i} FOR EACH ROW DO 1`),
    ),
  );
  const refusals = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? outcome.reason.errno : []));
  assert.deepEqual(refusals, [errors.triggerExists.code]);
});

test('a bulk execution fires triggers for each row, and is undone with them', async () => {
  await first.query(`
    CREATE TABLE stock (id INT PRIMARY KEY, amount INT NOT NULL);
    CREATE TABLE movement (n INT AUTO_INCREMENT PRIMARY KEY, id INT, difference INT CHECK (difference < 100));
    CREATE TRIGGER unknown_is_one BEFORE INSERT ON stock FOR EACH ROW SET NEW.amount = IFNULL(NEW.amount, 1);
    CREATE TRIGGER came AFTER INSERT ON stock FOR EACH ROW INSERT INTO movement VALUES (NULL, NEW.id, NEW.amount);
    CREATE TRIGGER moved AFTER UPDATE ON stock FOR EACH ROW
      INSERT INTO movement VALUES (NULL, NEW.id, NEW.amount - OLD.amount);
    CREATE TRIGGER went BEFORE DELETE ON stock FOR EACH ROW INSERT INTO movement VALUES (NULL, OLD.id, -OLD.amount)`);
  const pairs = (text: string) =>
    text.split(' ').map((pair) => pair.split(':').map((part) => (part ? Number(part) : null)));
  await second.batch('INSERT INTO stock VALUES (?, ?)', pairs('1:5 2: 3:7'));
  await second.batch('UPDATE stock SET amount = amount + ? WHERE id = ?', pairs('10:1 20:2 30:1 40:9'));
  await second.batch('INSERT INTO stock VALUES (?, ?) ON DUPLICATE KEY UPDATE amount = 0', pairs('4:4 4:4'));
  await second.batch('DELETE FROM stock WHERE id = ?', pairs('3 3 2'));
  await assert.rejects(second.batch('INSERT INTO stock VALUES (?, ?)', pairs('8:8 9:100')), {
    errno: errors.checkFailed.code,
  });
  const expected = pairs('1:5 2:1 3:7 1:10 2:20 1:30 4:4 4:-4 3:-7 2:-21');
  assert.deepEqual(await first.query('SELECT id, difference FROM movement ORDER BY n'), expected);
  assert.deepEqual(await first.query('SELECT * FROM stock ORDER BY id'), pairs('1:45 4:0'));
});

test('LOAD DATA fires triggers, also for the rows that it replaces', async () => {
  await first.query(`
    CREATE TABLE loaded (id INT PRIMARY KEY, word VARCHAR(9) NOT NULL);
    CREATE TABLE displaced (word VARCHAR(9));
    CREATE TRIGGER shout BEFORE INSERT ON loaded FOR EACH ROW SET NEW.word = UPPER(IFNULL(NEW.word, 'none'));
    CREATE TRIGGER keep AFTER DELETE ON loaded FOR EACH ROW INSERT INTO displaced VALUES (OLD.word)`);
  const client = await cluster.connect({
    permitLocalInfile: true,
    infileStreamFactory: () => Readable.from([Buffer.from('1\ta\n2\t\\N\n1\tb\n')]),
  });
  await client.query("LOAD DATA LOCAL INFILE 'words' REPLACE INTO TABLE loaded");
  assert.deepEqual(await first.query('SELECT word FROM loaded ORDER BY id'), [['B'], ['NONE']]);
  assert.deepEqual(await first.query('SELECT word FROM displaced'), [['A']]);
});

test('a total that a trigger keeps loses nothing to concurrent writers', async () => {
  const [writers, rounds] = [4, 10];
  await first.query(`
    CREATE TABLE entry (id INT PRIMARY KEY, amount INT);
    CREATE TABLE total (id INT PRIMARY KEY, amount INT);
    INSERT INTO total VALUES (1, 0);
    CREATE TRIGGER add_up AFTER INSERT ON entry FOR EACH ROW UPDATE total SET amount = amount + NEW.amount WHERE id = 1`);
  const write = async (client: Connection, writer: number) => {
    for (let round = 0; round < rounds; round++) {
      const id = 2 * (writer * rounds + round);
      await client.query(`INSERT INTO entry VALUES (${id}, 1), (${id + 1}, 2)`);
    }
  };
  await Promise.all(Array.from({ length: writers }, async (_, i) => write(await cluster.connect({}, i % 2), i)));
  assert.equal(await numberFrom(first, 'SELECT amount FROM total'), 3 * writers * rounds);
});

test('an endless trigger obeys max_statement_time, and its row is not stored', async () => {
  await first.query(`
    CREATE TABLE stuck (id INT PRIMARY KEY);
    CREATE TRIGGER endless AFTER INSERT ON stuck FOR EACH ROW LOOP BEGIN END; END LOOP`);
  await assert.rejects(first.query('SET STATEMENT max_statement_time = 0.3 FOR INSERT INTO stuck VALUES (1)'), {
    errno: errors.statementTimeout.code,
  });
  assert.equal(await numberFrom(second, 'SELECT COUNT(*) FROM stuck'), 0);
});

test('a creator gets its privileges on every coordinator, unless automatic_sp_privileges is off', async () => {
  await first.query('CREATE USER maker; GRANT CREATE ROUTINE ON test.* TO maker');
  const [here, there] = [await cluster.connect({ user: 'maker' }), await cluster.connect({ user: 'maker' }, 1)];
  await here.query('CREATE PROCEDURE granted() DO 1');
  await there.query('CALL granted()');
  await second.query('SET GLOBAL automatic_sp_privileges = OFF');
  await here.query('CREATE PROCEDURE withheld() DO 1');
  await second.query('SET GLOBAL automatic_sp_privileges = DEFAULT');
  await assert.rejects(there.query('CALL withheld()'), { errno: errors.routineAccessDenied.code });
  await assert.rejects(there.query('DROP PROCEDURE withheld'), { errno: errors.routineAccessDenied.code });
});

test("a routine cannot kill its caller's other connections for a definer who could not", async () => {
  await first.query(`
    CREATE USER weak; GRANT EXECUTE ON test.* TO weak;
    CREATE DEFINER = weak PROCEDURE stop_connection(id INT) KILL id`);
  await assert.rejects(first.query(`CALL stop_connection(${second.threadId})`), { errno: 1095 });
  await second.query('DO 1');
});
