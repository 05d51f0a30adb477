/**
 * A stand-in on loopback for OpenAI's embeddings and chat completions, and Cohere's rerank. It has their requests,
 * replies and errors, and refuses what they refuse.
 *
 * Its embeddings know a few synonyms, which tells them from the built-in embedder's.
 */
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { Json } from './api.js';

export const MODEL_KEY = 'sk-stand-in-4f9a';
export const DIMENSIONS = 256;

const SYNONYMS = new Map([
  ['automobile', 'car'],
  ['physician', 'doctor'],
  ['reimbursement', 'refund'],
]);

export interface ModelRequest {
  readonly path: string;
  readonly body: Json;
}

type Responder = (response: ServerResponse, body: Json) => void;

export class ModelServer {
  readonly requests: ModelRequest[] = [];
  /** Each takes the place of the usual reply, once. */
  readonly scripted: Responder[] = [];
  /** What the language model says. */
  answer = 'It is so [src_1].';
  private readonly server = createServer((request, response) => {
    this.serve(request, response).catch(() => response.destroy());
  });

  static async start(): Promise<ModelServer> {
    const models = new ModelServer();
    await once(models.server.listen(0, '127.0.0.1'), 'listening');
    return models;
  }

  get url(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/v1`;
  }

  /** Variables that make Rookery use it for everything. */
  get env(): NodeJS.ProcessEnv {
    return {
      OPENAI_BASE_URL: this.url,
      OPENAI_API_KEY: MODEL_KEY,
      EMBEDDING_MODEL: 'embedder',
      LLM_MODEL: 'talker',
      RERANKING_URL: `${this.url}/rerank`,
      RERANKING_API_KEY: MODEL_KEY,
      RERANKING_MODEL_NAME: 'ranker',
    };
  }

  close(): void {
    this.server.close().closeAllConnections();
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body: Json = await json(request);
    this.requests.push({ path: request.url!, body });
    const responder = this.scripted.shift() ?? this.responderFor(request, body);
    responder(response, body);
  }

  private responderFor({ url, headers }: IncomingMessage, body: Json): Responder {
    if (headers.authorization !== `Bearer ${MODEL_KEY}`) {
      return refusal(401, `Incorrect API key provided: ${headers.authorization}`, { code: 'invalid_api_key' });
    }
    if (typeof body.model !== 'string') return refusal(400, 'you must provide a model parameter');
    if (url === '/v1/embeddings') return embeddings;
    if (url === '/v1/rerank') return rerank;
    if (url !== '/v1/chat/completions') return refusal(404, `Invalid URL (POST ${url})`);
    return body.stream ? streamed(this.answer.split(/(?= )/)) : completion(this.answer);
  }
}

export function reply(body: unknown, status = 200, headers = {}): Responder {
  return (response) =>
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
}

export function refusal(status: number, message: string, fields = {}): Responder {
  const error = { message, type: 'invalid_request_error', param: null, code: null, ...fields };
  return reply({ error }, status, status === 429 || status >= 500 ? { 'retry-after': '0' } : {});
}

/** One event of a streamed completion. */
export function chunkEvent(delta: object, finish_reason: string | null = null): string {
  const chunk = { id: 'chatcmpl-1', object: 'chat.completion.chunk', choices: [{ index: 0, delta, finish_reason }] };
  return `data: ${JSON.stringify(chunk)}\n\n`;
}

function completion(content: string): Responder {
  const message = { role: 'assistant', content, refusal: null };
  return reply({
    id: 'chatcmpl-1',
    object: 'chat.completion',
    choices: [{ index: 0, message, finish_reason: 'stop' }],
  });
}

function streamed(parts: readonly string[]): Responder {
  const events = [chunkEvent({ role: 'assistant', content: '' }), ...parts.map((content) => chunkEvent({ content }))];
  return (response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    // Byte by byte, as a network may cut anywhere, inside a character too.
    for (const byte of Buffer.from(`${events.join('')}${chunkEvent({}, 'stop')}data: [DONE]\n\n`))
      response.write(Buffer.of(byte));
    response.end();
  };
}

function wordsOf(text: string): string[] {
  return (text.toLowerCase().match(/\p{L}+|\d+/gu) ?? ['']).map((word) => SYNONYMS.get(word) ?? word);
}

const embeddings: Responder = (response, body) => {
  const input: string[] = [body.input].flat();
  if (input.length === 0 || input.length > 2048 || input.includes('')) {
    return refusal(400, "'$.input' is invalid", { param: 'input' })(response, body);
  }
  const data = input.map((text, index) => {
    const embedding = new Array<number>(DIMENSIONS).fill(0);
    for (const word of wordsOf(text))
      embedding[
        createHash('sha256')
          .update(body.model + word)
          .digest()[0]!
      ]!++;
    return { object: 'embedding', index, embedding };
  });
  // Nothing promises their order.
  reply({ object: 'list', model: body.model, data: data.reverse() })(response, body);
};

/** Scores a text by the share of its words that the query has. */
const rerank: Responder = (response, body) => {
  const wanted = new Set(wordsOf(body.query));
  const results = (body.documents as string[]).map(wordsOf).map((words, index) => ({
    index,
    relevance_score: words.filter((word) => wanted.has(word)).length / words.length,
  }));
  reply({ results: results.sort((a, b) => b.relevance_score - a.relevance_score).slice(0, body.top_n) })(
    response,
    body,
  );
};
