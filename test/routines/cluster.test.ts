/** Routines on three data nodes and two coordinators. */
import assert from 'node:assert/strict';
import { scenario, untilReady } from '../cluster/scenario.js';

const ROWS = 200;

scenario(
  'replicas agree on what a routine drew by chance, and a retry repeats nothing',
  { coordinators: 2 },
  async (cluster) => {
    const options = { multipleStatements: true, rowsAsArray: true };
    const [first, second] = [await cluster.connect(options), await cluster.connect(options, 1)];
    await first.query(`
    CREATE TABLE drawn (id INT PRIMARY KEY, token BIGINT UNSIGNED, chance DOUBLE, moment DATETIME(6));
    CREATE FUNCTION draw(n INT) RETURNS BIGINT UNSIGNED BEGIN
      DECLARE token BIGINT UNSIGNED DEFAULT UUID_SHORT();
      INSERT INTO drawn VALUES (n, token, RAND(), SYSDATE(6));
      RETURN token;
    END`);
    const tokens = await second.query(`SELECT seq, draw(seq) FROM seq_1_to_${ROWS} ORDER BY seq`);
    const everything = 'SELECT id, token, chance, CAST(moment AS CHAR) FROM drawn ORDER BY id';
    const stored = await second.query(everything);
    assert.deepEqual(
      stored.map(([id, token]) => [BigInt(id), token]),
      tokens,
    );

    // Whichever replica answered before, another does while it is away.
    for (const node of cluster.dataNodes) {
      await node.kill();
      assert.deepEqual(await first.query(everything), stored);
      await node.restart();
      await untilReady(node);
    }

    await first.query('CREATE OR REPLACE FUNCTION draw(n INT) RETURNS INT RETURN -n');
    assert.deepEqual(await second.query('SELECT draw(1)'), [[-1]]);

    // A write starts on its coordinator's copy of the catalog, and is run again if that proves outdated.
    await second.query(`
    CREATE FUNCTION told() RETURNS INT BEGIN CALL DBMS_OUTPUT.PUT('x'); SET @calls = @calls + 1; RETURN @calls; END;
    CREATE TABLE counted (id INT PRIMARY KEY);
    CALL DBMS_OUTPUT.ENABLE;
    SET @calls = 0`);
    for (let round = 0; round < 3; round++) {
      await first.query(`CREATE VIEW unrelated_${round} AS SELECT 1`);
      await second.query('INSERT INTO counted VALUES (told())');
    }
    await second.query('CALL DBMS_OUTPUT.NEW_LINE; CALL DBMS_OUTPUT.GET_LINE(@line, @status)');
    assert.deepEqual(await second.query('SELECT @line, GROUP_CONCAT(id ORDER BY id) FROM counted'), [['xxx', '1,2,3']]);
  },
);
