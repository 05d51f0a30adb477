import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Returns true if it has taken the request over. */
export type Interceptor = (url: URL, response: ServerResponse, request: IncomingMessage) => boolean | Promise<boolean>;

/** An HTTP server on loopback that notes each request, and lets a test step in. As it is, it serves nothing. */
export class LoopbackServer {
  readonly requests: { readonly method: string; readonly url: URL; readonly authorization: string }[] = [];
  intercept: Interceptor | undefined;
  private readonly server = createServer(async (request, response) => {
    const url = new URL(this.url + request.url);
    this.requests.push({ method: request.method!, url, authorization: request.headers.authorization ?? '' });
    if (!(await this.intercept?.(url, response, request))) await this.serve(url, response, request);
  });

  get url(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  async start(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return this;
  }

  close(): void {
    this.server.close().closeAllConnections();
  }

  protected async serve(_url: URL, response: ServerResponse, _request: IncomingMessage): Promise<void> {
    answer(response, 404);
  }
}

/** An object is sent as JSON. */
export function answer(response: ServerResponse, status: number, body: string | object = '', headers = {}): true {
  const isText = typeof body === 'string';
  response.writeHead(status, { 'content-type': isText ? 'application/xml' : 'application/json', ...headers });
  response.end(isText ? body : JSON.stringify(body));
  return true;
}
