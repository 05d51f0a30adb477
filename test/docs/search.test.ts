/** The statements on the manual's page of search shapes. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const server = await serverForFile(startEmbedded());

test('every search in the manual uses the vector index', async () => {
  const connection = await server.connect();
  const blocks = [...readFileSync('docs/search.md', 'utf8').matchAll(/```sql\n(.*?);\n```/gs)];
  assert.ok(blocks.length > 0);
  for (const sql of blocks.flatMap(([, block]) => block.split(';\n'))) {
    await connection.query(sql);
    if (sql.startsWith('CREATE TABLE doc'))
      await connection.query("INSERT INTO doc VALUES (7, 3, VEC_FromText('[1,1]'))");
    if (!sql.startsWith('SELECT')) continue;
    const [{ EXPLAIN: tree }] = await connection.query(`EXPLAIN FORMAT=TREE ${sql}`);
    assert.match(tree, /Search vector index v /, sql);
  }
});
