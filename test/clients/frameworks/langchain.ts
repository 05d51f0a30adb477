import assert from 'node:assert/strict';
import { MariaDBStore } from '@langchain/community/vectorstores/mariadb';
import { Embeddings } from '@langchain/core/embeddings';
import { createPool } from 'mariadb';
import { gaussian, seeded } from '../../vector/data.js';
import { PATIENCE, type Target } from './target.js';

const DIMENSIONS = 4;
/** Enough for a graph on each of three partitions. */
const DOCUMENTS = 1200;

/** The text is a number, which seeds its vector. Lengths differ, so Euclidean neighbours are not those by cosine. */
function vectorOf(text: string): number[] {
  const random = seeded(Number(text));
  const length = 1 + (Number(text) % 9);
  return Array.from({ length: DIMENSIONS }, () => Math.fround(length * gaussian(random)));
}

class SeededEmbeddings extends Embeddings {
  async embedQuery(text: string) {
    return vectorOf(text);
  }

  async embedDocuments(texts: string[]) {
    return texts.map(vectorOf);
  }
}

const documentOf = (n: number) => ({
  pageContent: String(n),
  metadata: { year: 2000 + (n % 20), kind: ['memo', 'mail', 'book'][n % 3], open: n % 2 === 0 },
});

function nearest(query: string, count: number, documents: ReturnType<typeof documentOf>[]) {
  const target = vectorOf(query);
  const similarity = ({ pageContent }) => {
    const vector = vectorOf(pageContent);
    return vector.reduce((sum, x, i) => sum + x * target[i], 0) / Math.hypot(...vector);
  };
  const ranked = documents.map((document) => ({ document, score: similarity(document) }));
  return ranked
    .sort((a, b) => b.score - a.score)
    .slice(0, count)
    .map(({ document }) => document);
}

export async function useLangChain(target: Target): Promise<void> {
  // The widest search is exact, so that the answers can be compared.
  const pool = createPool({
    ...target,
    ...PATIENCE,
    acquireTimeout: 60_000,
    connectionLimit: 3,
    sessionVariables: { mhnsw_ef_search: 10_000 },
  });
  try {
    // The store sends two statements at once, and one must not wait for its connection to be made.
    for (const connection of await Promise.all([pool.getConnection(), pool.getConnection()]))
      await connection.release();
    const sent: [sql: string, parameters: unknown[]][] = [];
    const execute = pool.execute.bind(pool);
    pool.execute = (statement, parameters) => {
      sent.push([statement.sql, parameters]);
      return execute(statement, parameters);
    };
    const open = (collectionName: string) =>
      MariaDBStore.initialize(new SeededEmbeddings({}), {
        pool,
        dimensions: DIMENSIONS,
        collectionTableName: 'collection',
        collectionName,
      });
    const library = await open('library');
    const inbox = await open('inbox');
    let documents = Array.from({ length: DOCUMENTS }, (_, n) => documentOf(n + 1));
    await library.addDocuments(documents);
    const ids = ['00000000-0000-4000-8000-000000000001', '00000000-0000-4000-8000-000000000002'];
    await inbox.addDocuments([documentOf(5000), documentOf(5001)], { ids });

    const search = async (store: MariaDBStore, query: string, filter?: Record<string, unknown>) =>
      (await store.similaritySearch(query, 5, filter)).map(({ pageContent, metadata }) => ({ pageContent, metadata }));
    const check = async (filter: Record<string, unknown> | undefined, passes: (metadata) => boolean) => {
      const matching = documents.filter(({ metadata }) => passes(metadata));
      assert.deepEqual(await search(library, '5000', filter), nearest('5000', 5, matching));
      const [sql, parameters] = sent.at(-1);
      const [{ key }] = await execute(`EXPLAIN ${sql}`, parameters);
      assert.equal(key, 'langchain_embedding_idx');
    };
    await check(undefined, () => true);
    await check({ kind: 'memo', open: true }, ({ kind, open }) => kind === 'memo' && open);
    await check({ year: { $gte: 2005, $lt: 2007 } }, ({ year }) => year >= 2005 && year < 2007);
    await check(
      { year: { $in: [2001, 2019] }, kind: { $like: 'm%' } },
      ({ year, kind }) => [2001, 2019].includes(year) && kind !== 'book',
    );
    await check({ kind: { $nin: ['memo', 'mail', 'book'] } }, () => false);

    const [[found, distance]] = await inbox.similaritySearchWithScore('5001', 1);
    assert.equal(found.id, ids[1]);
    assert.ok(Math.abs(distance) < 1e-6);
    await inbox.delete({ ids: [ids[1]] });
    await library.delete({ filter: { open: true } });
    documents = documents.filter(({ metadata }) => !metadata.open);
    await check(undefined, () => true);
    assert.deepEqual(await search(await open('inbox'), '5001'), [documentOf(5000)]);

    await pool.query("DELETE FROM collection WHERE label = 'library'");
    assert.deepEqual(await search(library, '5000'), []);
    assert.deepEqual(await search(inbox, '1'), [documentOf(5000)]);
  } finally {
    await pool.end();
  }
}
