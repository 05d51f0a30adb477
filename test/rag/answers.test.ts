/** From files to cited answers over HTTP: embedded, and through two coordinators that started together. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { after, before, describe, test } from 'node:test';
import { eventually, startCluster, startEmbedded, type TestServer } from '../support/servers.js';
import { type ApiClient, type Json, logIn, RAG_ENV } from './support/api.js';
import { ingest } from './support/documents.js';
import { chunkEvent, DIMENSIONS, MODEL_KEY, ModelServer, refusal } from './support/model-server.js';

const SEARCHES = ['/retrieve', '/search', '/hybrid_search'];
const FILES = {
  'returns.txt': 'A refund is paid within thirty days.',
  'garage.txt': 'The car needs new tyres before winter.',
  'clinic.txt': 'The doctor sees patients in winter and in summer, and no refund is given for a missed visit.',
};
const SHAPES = { embedded: startEmbedded, cluster: (options: object) => startCluster({ ...options, coordinators: 2 }) };

const documentsOf = (hits: Json[]) => hits.map(({ document_id }) => document_id);

for (const [shape, start] of Object.entries(SHAPES)) {
  describe(shape, () => {
    let models: ModelServer;
    let server: TestServer;
    let env: NodeJS.ProcessEnv;
    let admin: ApiClient;
    /** Ann writes through the first coordinator, and all reads go through the last. */
    let annWriting: ApiClient;
    let ann: ApiClient;
    let bob: ApiClient;
    let returns: number;
    let garage: number;
    let clinic: number;
    let bobs: number;

    before(async () => {
      models = await ModelServer.start();
      env = { ...RAG_ENV, ...models.env };
      server = await start({ env });
      const reader = server.coordinators.at(-1)!;
      admin = await eventually(() => logIn(server.coordinators[0]!), 'the API');
      await eventually(() => admin.at(reader).get('/users/me'), 'the API of the last coordinator');
      annWriting = await admin.register('ann@example.com');
      ann = annWriting.at(reader);
      bob = (await admin.register('bob@example.com')).at(reader);
      // Enough for an index to be built, and all of them nearer to "refund" than anything of Ann's.
      const many = Array.from({ length: 400 }, (_, number) => `Refund refund refund ${1000 + number}.`).join('\n\n');
      [[returns, garage, clinic], [bobs]] = await Promise.all([
        ingest(annWriting, FILES),
        ingest(bob, { 'many.txt': many }, { chunk_size: 32, chunk_overlap: 0 }),
      ]);
    });

    after(async () => {
      models.close();
      await server.stop();
      assert.doesNotMatch(server.logs(), new RegExp(`"level":50|${MODEL_KEY}`));
    });

    test('documents and their chunks are listed', async () => {
      const { documents, ...counts } = await ann.get('/documents?skip=2&limit=2');
      assert.deepEqual(counts, { total_count: 3, page: 2, pages: 2 });
      assert.deepEqual(
        documents.map(({ id }) => id),
        [Math.max(returns, garage, clinic)],
      );
      const { filename, content, status, chunk_count, size } = await ann.get(`/documents/${garage}`);
      assert.deepEqual(
        [filename, content, status, chunk_count, size],
        ['garage.txt', FILES['garage.txt'], 'completed', 1, 38],
      );
      const chunks = await bob.post('/chunks/filter', { document_ids: [bobs, garage, bobs] });
      assert.deepEqual(
        chunks.map(({ chunk_index }) => chunk_index),
        [...Array(400).keys()],
      );
      assert.deepEqual([chunks[7].chunk_text, chunks[7].embedding.length], ['Refund refund refund 1007.', DIMENSIONS]);
      assert.match(chunks[7].id, /^[\da-f-]{36}$/);
    });

    test('vectors find synonyms, words do not, and fusion has both', async () => {
      const near = await ann.post('/retrieve', { query: 'automobile' });
      assert.deepEqual([near.length, near[0].content], [3, FILES['garage.txt']]);
      assert.ok(Math.abs(near[0].distance - (1 - 1 / Math.sqrt(7))) < 1e-6);
      assert.deepEqual(await ann.post('/search', { query: 'automobile' }), []);
      const query = '"automobile patients" tyres';
      const [byVector, byWords, fused] = await Promise.all(SEARCHES.map((path) => ann.post(path, { query })));
      assert.deepEqual(documentsOf(byWords).sort(), [garage, clinic].sort());
      assert.deepEqual(documentsOf(fused), [garage, clinic, returns]);
      for (const { id, distance, score } of fused) {
        assert.equal(distance, byVector.find((hit) => hit.id === id).distance);
        assert.equal(score, byWords.find((hit) => hit.id === id)?.score ?? 0);
      }
      const [best] = await ann.post('/hybrid_search', { query, k: 9, top_k: 1, provider: 'openai', model: 'embedder' });
      assert.equal(best.fused_score, 2 / 10);
    });

    test('every search obeys document_ids and the filter', async () => {
      for (const path of SEARCHES) {
        const found = async (scope: object) => documentsOf(await ann.post(path, { query: 'refund', ...scope }));
        assert.deepEqual(await found({ document_ids: [clinic, bobs] }), [clinic]);
        assert.deepEqual(await found({ filter: { filename: { $like: 'cl%' } }, document_ids: null }), [clinic]);
        assert.deepEqual(await found({ filter: { $or: [{ filename: 'many.txt' }, { filename: "' OR 1 -- " }] } }), []);
      }
    });

    test("another's documents are neither found nor in the way, until they are shared", async () => {
      const assertBobSees = async (isShared: boolean) => {
        for (const path of SEARCHES) {
          const hits = await bob.post(path, { query: 'thirty days', top_k: 3 });
          assert.deepEqual(
            documentsOf(hits).filter((id) => id !== bobs),
            isShared ? [returns] : [],
          );
        }
        assert.equal((await bob.post('/chunks/filter', { document_ids: [returns] })).length, Number(isShared));
        assert.equal((await bob.get('/documents?shared=true')).total_count, Number(isShared));
        for (const path of ['', '/access']) {
          assert.equal((await bob.send('GET', `/documents/${returns}${path}`)).status, isShared ? 200 : 404);
        }
        const sharing = await bob.send('POST', `/documents/${returns}/share`, { user_emails: [RAG_ENV.ADMIN_EMAIL] });
        assert.equal(sharing.status, isShared ? 403 : 404);
        assert.equal((await bob.delete('/documents', { document_ids: [returns] })).deleted_count, 0);
      };
      for (const path of SEARCHES) {
        assert.deepEqual(
          documentsOf(await ann.post(path, { query: 'refund', top_k: 2 })).sort(),
          [returns, clinic].sort(),
        );
        assert.deepEqual(await admin.post(path, { query: 'refund' }), []);
      }
      await assertBobSees(false);
      const share = `/documents/${returns}/share`;
      await ann.refused(
        `POST ${share}`,
        { user_emails: ['bob@example.com', 'eve@example.com'] },
        404,
        /eve@example.com/,
      );
      await annWriting.post(share, { user_emails: ['Bob@example.com', 'ann@example.com'] });
      const access = { document_id: returns, owner: 'ann@example.com', shared_with: ['bob@example.com'] };
      assert.deepEqual(await bob.get(`/documents/${returns}/access`), access);
      await assertBobSees(true);
      await annWriting.delete(share, { user_emails: ['bob@example.com'] });
      await assertBobSees(false);
    });

    test('a question is answered from the chunks that the user may read, with citations', async () => {
      models.answer = 'Thirty days [src_1]. Always [src_3].';
      for (const retrieval_method of ['hybrid', 'semantic', 'fulltext']) {
        const question = { query: 'refund days', retrieval_method, top_k: 2, temperature: 0 };
        const { response, chunks_used, citations } = await ann.post('/orchestrate/generation', question);
        assert.deepEqual([response, chunks_used], ['Thirty days [src_1]. Always.', 2]);
        assert.deepEqual(
          citations.map(({ title, document_id }) => [title, document_id]),
          [['returns.txt', returns]],
        );
        const { messages, ...options } = models.requests.at(-1)!.body;
        assert.deepEqual(options, { model: 'talker', stream: false, temperature: 0, top_p: 0.9, max_tokens: 500 });
        assert.match(messages[1].content, /\[src_1\] returns.txt\nA refund is paid.*Question: refund days$/s);
        assert.doesNotMatch(messages[1].content, /refund refund/);
      }
      const { raw_content, citations } = await ann.post('/generate', {
        query: 'When?',
        chunks: ['Soon.'],
        llm_model: 'other',
      });
      assert.deepEqual([raw_content, citations[0].snippet], ['Thirty days. Always.', 'Soon.']);
      assert.equal(models.requests.at(-1)!.body.model, 'other');
    });

    test('answers stream, and end in an error event if the model fails', async () => {
      models.answer = 'Soon [src_1]';
      const prompt = { query: 'When?', chunks: ['Soon.'] };
      const events = await ann.post('/generate-stream', prompt);
      assert.deepEqual(events.slice(0, -1), [
        { type: 'start', provider: 'openai', model: 'talker' },
        { type: 'token', content: 'Soon', chunk_index: 1 },
        { type: 'token', content: ' [src_1]', chunk_index: 2 },
      ]);
      assert.deepEqual([events[3].type, events[3].chunks_streamed, events[3].citations.length], ['complete', 2, 1]);
      for (const path of ['/orchestrate/generation-stream', '/orchestrate/generation']) {
        const steps = await ann.post(path, { query: 'winter', stream: true });
        assert.deepEqual(
          steps.map(({ type }) => type),
          ['start', 'retrieval_complete', 'token', 'token', 'complete'],
        );
        assert.deepEqual([steps[1].chunks_retrieved, steps[4].tokens_generated], [3, 2]);
      }
      models.scripted.push(refusal(404, 'No such model'), refusal(404, 'No such model'));
      const message = 'The generation endpoint answered 404: No such model';
      assert.deepEqual((await ann.post('/generate-stream', prompt)).at(-1), { type: 'error', message });
      await ann.refused('POST /generate', prompt, 502, /No such model/);
    });

    test('a token is passed on as it comes, and a client that leaves stops the model', async () => {
      const upstream = new Promise<ServerResponse>((resolve) => models.scripted.push(resolve));
      const leaving = new AbortController();
      const response = await ann.request('POST', '/generate-stream', { query: 'When?', chunks: [] }, leaving.signal);
      const closed = once(await upstream, 'close');
      (await upstream).write(chunkEvent({ content: 'First' }));
      const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
      for (let text = ''; !text.includes('First'); ) text += (await reader.read()).value ?? assert.fail(text);
      leaving.abort();
      await closed;
    });

    test('texts are reranked by the endpoint, alone or with TF-IDF', async () => {
      const request = { query: 'car tyres', documents: ['Soup', 'New car tyres', 'Automobile'] };
      assert.deepEqual(
        await ann.post('/rerank', { ...request, top_k: 1, doc_ids: [7, 8, 'x'], metadata: [{}, null, { a: [1] }] }),
        [{ doc_id: 'x', text: 'Automobile', score: 1, rank: 1, metadata: { a: [1] } }],
      );
      const mixed = await ann.post('/rerank', { ...request, model_type: 'hybrid' });
      assert.deepEqual(
        mixed.map(({ doc_id }) => doc_id),
        [1, 2, 0],
      );
      assert.equal(mixed[1].score, 0.7);
      await ann.refused('POST /rerank', { ...request, doc_ids: [1] }, 422, /an item for each/);

      const question = {
        query: 'winter automobile',
        retrieval_method: 'fulltext',
        top_k: 1,
        reranking: { enabled: true },
      };
      const { chunks_used, citations } = await ann.post('/orchestrate/generation', question);
      assert.deepEqual([chunks_used, citations[0].document_id], [1, garage]);
      assert.equal(models.requests.at(-2)!.body.documents.length, 2);
    });

    test("one model's vectors are never searched with another's, though they are as long", async () => {
      await annWriting.post(`/documents/${garage}/share`, { user_emails: ['bob@example.com'] });
      env.EMBEDDING_MODEL = 'successor';
      await Promise.all(server.coordinators.map((coordinator) => coordinator.kill()));
      await ann.server.start();
      const query = { query: 'tyres' };
      await eventually(() => ann.refused('POST /retrieve', query, 409, /by openai\/embedder.*\/chunk\/all/), 'the API');
      const byWordsAlone = await ann.post('/hybrid_search', query);
      assert.deepEqual(
        byWordsAlone.map(({ document_id, distance }) => [document_id, distance]),
        [[garage, null]],
      );
      await ann.post('/chunk/all');
      await eventually(async () => assert.equal((await ann.post('/retrieve', query)).length, 3), 'new vectors');
      assert.deepEqual(documentsOf(await bob.post('/retrieve', query)), [garage]);
    });

    test('deleting a document, or its owner, leaves nothing of it', async () => {
      assert.deepEqual(await ann.delete('/documents', { document_ids: [garage, bobs] }), {
        deleted_count: 1,
        status: 'success',
      });
      assert.deepEqual(await bob.post('/search', { query: 'tyres' }), []);
      await admin.at(ann.server).delete('/users/delete', { email: 'bob@example.com' });
      const sql = await server.connect(
        { database: 'rookery_rag', rowsAsArray: true, bigIntAsNumber: true },
        server.coordinators.length - 1,
      );
      const spaces = (await sql.query('SELECT id FROM vector_spaces ORDER BY id')).map(([id]) => `vectors_${id}`);
      const counts: number[] = [];
      for (const table of ['documents', 'document_texts', 'chunks', 'shares', ...spaces]) {
        counts.push((await sql.query(`SELECT COUNT(*) FROM ${table}`))[0][0]);
      }
      assert.deepEqual(counts, [2, 2, 2, 0, 0, 2]);
    });
  });
}
