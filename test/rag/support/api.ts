/** A client of the RAG API, for tests. */
import assert from 'node:assert/strict';
import type { ServerProcess } from '../../support/server-process.js';

export const RAG_ENV = { ADMIN_EMAIL: 'admin@example.com', ADMIN_PASSWORD: 'correct horse' };
export const USER_PASSWORD = 'battery staple';

/** Parsed JSON, whose shape is for the test to assert. */
export type Json = ReturnType<typeof JSON.parse>;

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  /** Parsed if it is JSON, and the list of events if it is a stream of them. */
  readonly body: Json;
}

export class ApiClient {
  constructor(
    readonly server: ServerProcess,
    readonly token?: string,
  ) {}

  /** The same user at another coordinator. */
  at(server: ServerProcess): ApiClient {
    return new ApiClient(server, this.token);
  }

  /** A `FormData` or `URLSearchParams` is sent as such, and anything else as JSON. */
  request(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<Response> {
    const isJson = body !== undefined && !(body instanceof FormData || body instanceof URLSearchParams);
    const headers = {
      connection: 'close',
      ...(this.token && { authorization: `Bearer ${this.token}` }),
      ...(isJson && { 'content-type': 'application/json' }),
    };
    return this.server.http(path, {
      method,
      headers,
      signal,
      body: isJson ? JSON.stringify(body) : (body as FormData),
    });
  }

  async send(method: string, path: string, body?: unknown): Promise<Reply> {
    const response = await this.request(method, path, body);
    const { status, headers } = response;
    return { status, headers, body: parse(await response.text(), headers.get('content-type') ?? '') };
  }

  get(path: string): Promise<Json> {
    return this.succeed('GET', path);
  }

  post(path: string, body?: unknown): Promise<Json> {
    return this.succeed('POST', path, body);
  }

  patch(path: string, body?: unknown): Promise<Json> {
    return this.succeed('PATCH', path, body);
  }

  delete(path: string, body?: unknown): Promise<Json> {
    return this.succeed('DELETE', path, body);
  }

  /** `call` is such as `POST /search`. */
  async refused(call: string, body: unknown, status: number, detail: RegExp): Promise<void> {
    const [method, path] = call.split(' ');
    const reply = await this.send(method!, path!, body);
    assert.equal(reply.status, status, `${call}: ${JSON.stringify(reply.body)}`);
    assert.match(reply.body.detail, detail);
  }

  /** Adds a user, and logs in as that one. */
  async register(email: string): Promise<ApiClient> {
    await this.post('/users/register', { email, password: USER_PASSWORD });
    return logIn(this.server, email, USER_PASSWORD);
  }

  private async succeed(method: string, path: string, body?: unknown): Promise<Json> {
    const reply = await this.send(method, path, body);
    if (reply.status !== 200) assert.fail(`${method} ${path} gave ${reply.status}: ${JSON.stringify(reply.body)}`);
    return reply.body;
  }
}

export async function logIn(
  server: ServerProcess,
  username = RAG_ENV.ADMIN_EMAIL,
  password = RAG_ENV.ADMIN_PASSWORD,
): Promise<ApiClient> {
  const { access_token } = await new ApiClient(server).post('/token', new URLSearchParams({ username, password }));
  return new ApiClient(server, access_token);
}

function parse(text: string, contentType: string): Json {
  if (contentType.startsWith('application/json')) return JSON.parse(text);
  if (!contentType.startsWith('text/event-stream')) return text;
  return text
    .split('\n\n')
    .slice(0, -1)
    .map((frame) => JSON.parse(frame.replace(/^data: /, '')));
}
