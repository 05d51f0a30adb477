/** The clients of the model API against its stand-in, the built-in embedder, and the variables that choose among them. */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { Environment } from '../../coordinator/rag/environment.js';
import { Models } from '../../coordinator/rag/models/index.js';
import { lexicalEmbedder } from '../../coordinator/rag/models/lexical-embedder.js';
import { readModelSettings } from '../../coordinator/rag/models/settings.js';
import { chunkEvent, MODEL_KEY, ModelServer, refusal, reply } from './support/model-server.js';

const server = await ModelServer.start();
after(() => server.close());
beforeEach(() => {
  server.requests.length = 0;
  server.scripted.length = 0;
});

const { signal } = new AbortController();
const MESSAGES = [{ role: 'user', content: 'Why?' }] as const;
const settingsOf = (env: object) => readModelSettings(new Environment(new Map(Object.entries(env))));
const modelsWith = (env: object = {}) => new Models(settingsOf({ ...server.env, ...env }));

async function collect(parts: AsyncIterable<string>): Promise<string[]> {
  const all: string[] = [];
  for await (const part of parts) all.push(part);
  return all;
}

test('texts are embedded in batches, and come back in order', async () => {
  const { embedder } = modelsWith({ EMBEDDING_BATCH_SIZE: '2' });
  const vectors = await embedder.embed(['car', 'doctor', '', 'physician', 'automobile']);
  assert.deepEqual(
    server.requests.map(({ body }) => body.input.length),
    [2, 2, 1],
  );
  assert.deepEqual([vectors[4], vectors[3]], [vectors[0], vectors[1]]);
  assert.notDeepEqual(vectors[0], vectors[1]);
});

test('a busy, failing or vanishing endpoint is tried again, five times in all', async () => {
  const { embedder } = modelsWith();
  server.scripted.push((response) => response.destroy(), refusal(429, 'Slow down'), refusal(503, 'Overloaded'));
  assert.equal((await embedder.embed(['car'])).length, 1);
  assert.equal(server.requests.length, 4);
  server.scripted.push(...Array(6).fill(refusal(500, 'Broken')));
  await assert.rejects(embedder.embed(['car']), {
    status: 502,
    message: 'The embedding endpoint answered 500: Broken',
  });
  assert.equal(server.scripted.length, 1);
});

test('a refusal is passed on at once, and never with the key', async () => {
  await assert.rejects(modelsWith({ OPENAI_API_KEY: 'wrong' }).embedder.embed(['car']), {
    message: 'The embedding endpoint answered 401: check its API key',
  });
  server.scripted.push(refusal(429, `No credit for ${MODEL_KEY}`, { code: 'insufficient_quota' }));
  await assert.rejects(modelsWith().embedder.embed(['car']), /429: No credit for <key>$/);
  server.scripted.push(reply({}, 307, { location: `${server.url}/embeddings` }));
  await assert.rejects(modelsWith().embedder.embed(['car']), /answered 307/);
  assert.equal(server.requests.length, 3);
});

test('vectors that could not be searched are refused', async () => {
  const replies: [unknown[], RegExp][] = [
    [[[1, 2]], /left out a vector/],
    [[[1], [1, 2]], /different lengths/],
    [[[1], [0]], /zero or not finite/],
    [[[1], [1e300]], /zero or not finite/],
    [[[1], 'AACAPw=='], /wrong shape/],
  ];
  for (const [embeddings, message] of replies) {
    server.scripted.push(reply({ data: embeddings.map((embedding, index) => ({ index, embedding })) }));
    await assert.rejects(modelsWith().embedder.embed(['a', 'b']), message);
  }
});

test('a silent endpoint is given up on', async (context) => {
  const silent = await ModelServer.start();
  context.after(() => silent.close());
  silent.scripted.push(() => {});
  const { embedder } = new Models({ ...settingsOf(silent.env), timeoutMs: 50 });
  await assert.rejects(embedder.embed(['car']), /was silent/);
});

test('a stream survives any cut, is retried before it starts, and fails if it stops short', async () => {
  const chat = modelsWith().chat({});
  server.answer = 'Größe 🦭 zählt';
  server.scripted.push(refusal(503, 'Loading'));
  assert.deepEqual(await collect(chat.stream(MESSAGES, signal)), ['Größe', ' 🦭', ' zählt']);
  server.scripted.push((response) => response.end(chunkEvent({ content: 'Half' })));
  await assert.rejects(collect(chat.stream(MESSAGES, signal)), /broke off before the answer was complete/);
  server.scripted.push((response) => response.end('data: {"error":{"message":"Out of memory"}}\n\n'));
  await assert.rejects(collect(chat.stream(MESSAGES, signal)), /reported an error: Out of memory/);
});

test("a reasoning model's refusals are met, unless the caller chose the option", async () => {
  const unsupported = (param: string) =>
    refusal(400, `Unsupported: ${param}`, { param, code: 'unsupported_parameter' });
  server.scripted.push(unsupported('max_tokens'), unsupported('temperature'));
  await modelsWith().chat({ max_tokens: 9 }).complete(MESSAGES, signal);
  const expected = { model: 'talker', messages: MESSAGES, stream: false, top_p: 0.9, max_completion_tokens: 9 };
  assert.deepEqual(server.requests.at(-1)!.body, expected);
  server.scripted.push(unsupported('temperature'));
  await assert.rejects(modelsWith().chat({ temperature: 0 }).complete(MESSAGES, signal), /Unsupported: temperature/);
});

test('a key alone chooses no model, and goes only to its own provider', () => {
  const { embedding, generation } = settingsOf({ OPENAI_API_KEY: 'k' });
  assert.deepEqual([embedding, generation], [undefined, undefined]);
  const vllm = settingsOf({ OPENAI_API_KEY: 'k', LLM_BASE_URL: `${server.url}/`, LLM_MODEL: 'm' }).generation;
  assert.deepEqual(vllm, { provider: 'openai', model: 'm', url: server.url, apiKey: undefined });
  for (const OLLAMA_HOST of ['localhost', 'localhost:11434', 'http://localhost:11434/', 'http://localhost:11434/v1']) {
    const ollama = settingsOf({ OPENAI_API_KEY: 'k', EMBEDDING_PROVIDER: 'Ollama', embedding_model: 'm', OLLAMA_HOST });
    assert.deepEqual(ollama.embedding, {
      provider: 'ollama',
      model: 'm',
      url: 'http://localhost:11434/v1',
      apiKey: undefined,
    });
  }
});

test('a setting that cannot work is named', () => {
  assert.throws(
    () => settingsOf({ EMBEDDING_PROVIDER: 'gemini' }),
    /EMBEDDING_PROVIDER must be .*gemini is not supported/,
  );
  assert.throws(() => settingsOf({ LLM_PROVIDER: 'openai' }), /Set OPENAI_API_KEY/);
  assert.throws(() => settingsOf({ LLM_PROVIDER: 'ollama' }), /LLM_MODEL must name a model/);
  assert.throws(() => settingsOf({ LLM_PROVIDER: 'vllm', LLM_MODEL: 'm' }), /Set LLM_BASE_URL/);
  assert.throws(() => settingsOf({ RERANKING_ENABLED: 'true' }), /needs RERANKING_URL/);
  assert.throws(() => settingsOf({ EMBEDDING_BATCH_SIZE: '1.5' }), /EMBEDDING_BATCH_SIZE must be a whole number/);
});

test('the built-in embedder puts like spellings together, in any script', async () => {
  const texts = [
    'Refunds are paid monthly.',
    'What is the size of the café?',
    '海獅は魚を食べる',
    'Морские львы',
    '?!',
    '',
  ];
  const vectors = await lexicalEmbedder.embed(texts);
  const queries = await lexicalEmbedder.embed(['what is the way to be refunded', 'CAFE', '海獅', 'морской', '?!', ' ']);
  for (const [index, query] of queries.entries()) {
    const similarities = vectors.map((vector) => vector.reduce((sum, value, at) => sum + value * query[at]!, 0));
    assert.equal(similarities.indexOf(Math.max(...similarities)), index);
  }
});

test('the built-in embedder gives the vectors that are stored under its name', async () => {
  const [vector] = await lexicalEmbedder.embed(['The seals, the seals of Año Nuevo: 2,000 of them.']);
  const digest = createHash('sha256')
    .update(vector!.map((value) => Math.round(value * 1000)).join())
    .digest('hex');
  assert.deepEqual([lexicalEmbedder.model, digest.slice(0, 16)], ['builtin/hashed-ngrams-1', 'ed994c64befed94e']);
});
