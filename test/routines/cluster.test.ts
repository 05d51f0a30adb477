/** Routines on three data nodes and two coordinators. */
import assert from 'node:assert/strict';
import { scenario, untilReady } from '../cluster/scenario.js';

const ROWS = 200;

scenario('replicas agree on what a routine drew by chance', { coordinators: 2 }, async (cluster) => {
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
});
