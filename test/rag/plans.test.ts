/** The statements of a search, as they are sent, must find their candidates through the indexes. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LocalSession, type Parameter } from '../../coordinator/local/index.js';
import { searchByBoth, searchByVector, searchByWords } from '../../coordinator/rag/answers/search.js';
import type { Rag } from '../../coordinator/rag/context.js';
import { lexicalEmbedder } from '../../coordinator/rag/models/lexical-embedder.js';
import { CORE_TABLES, migrate } from '../../coordinator/rag/store/tables.js';
import { VectorSpaces } from '../../coordinator/rag/store/vector-spaces.js';
import { openRig } from '../session/harness.js';

const { engine } = await openRig();
const sessions = await Promise.all([1, 2, 3].map(() => LocalSession.open(engine)));
const session = sessions[0]!;

test('the tables can be made by several at once, but not by an older version', async () => {
  await Promise.all(sessions.map((each) => migrate(each, [CORE_TABLES])));
  const older = { ...CORE_TABLES, steps: CORE_TABLES.steps.slice(1) };
  await assert.rejects(migrate(session, [older]), /newer version/);
});

for (const [search, indexes] of [
  [searchByVector, ['embedding']],
  [searchByWords, ['content']],
  [searchByBoth, ['content', 'embedding']],
] as const) {
  test(`${search.name} uses the index on ${indexes.join(' and ')}`, async () => {
    for (const filter of [undefined, { page_number: { $gt: 1 } }]) {
      const steps: { select_type: string; key: string }[] = [];
      const query = async (text: string, parameters: Parameter[]) => {
        if (text.startsWith('SET'))
          steps.push(...(await session.query(text.replace(' FOR ', ' FOR EXPLAIN '), parameters)));
        return [];
      };
      const rag = { sql: { query }, models: { embedder: lexicalEmbedder }, spaces: new VectorSpaces(session) };
      const user = { id: 1, email: '', roles: [], ingestDirectory: null };
      await search(rag as unknown as Rag, user, { query: 'seal', top_k: 5, filter }, new AbortController().signal);
      const reads = steps.filter(({ select_type }) => select_type !== 'PRIMARY');
      assert.deepEqual(reads.map(({ key }) => key).sort(), indexes, JSON.stringify(steps));
    }
  });
}
