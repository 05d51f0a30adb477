import { createServer, type IncomingMessage } from 'node:http';
import type { Registry } from 'prom-client';
import type { Logger } from '../runtime/logger.js';
import { type Address, listen } from './address.js';
import { createRegistry, type Metric } from './metrics.js';

const REQUEST_TIMEOUT_MS = 10_000;
const MAX_CONNECTIONS = 256;

export interface StatusOptions {
  readonly address: Address;
  readonly logger: Logger;
  readonly metrics: readonly Metric[];
  /** Whether this process should be given work. */
  isReady(): boolean;
}

export interface StatusServer {
  readonly address: Address;
  close(): void;
}

interface Reply {
  readonly status: number;
  readonly body: string;
  readonly headers?: Record<string, string>;
}

/** Serves `/healthz`, `/readyz` and `/metrics`. Throws a `StartupError`. */
export async function startStatusServer({ address, logger, metrics, isReady }: StatusOptions): Promise<StatusServer> {
  const readiness: Metric = {
    name: 'rookery_ready',
    help: 'Whether /readyz answers 200.',
    kind: 'gauge',
    read: () => Number(isReady()),
  };
  let registry: Promise<Registry> | undefined;

  async function answer({ method, url = '' }: IncomingMessage): Promise<Reply> {
    if (method !== 'GET' && method !== 'HEAD') {
      return { status: 405, body: 'method not allowed\n', headers: { allow: 'GET, HEAD' } };
    }
    switch (url.split('?')[0]) {
      case '/healthz':
        return { status: 200, body: 'ok\n' };
      case '/readyz':
        return isReady() ? { status: 200, body: 'ready\n' } : { status: 503, body: 'not ready\n' };
      case '/metrics': {
        registry ??= createRegistry([readiness, ...metrics]);
        const loaded = await registry;
        return { status: 200, body: await loaded.metrics(), headers: { 'content-type': loaded.contentType } };
      }
      default:
        return { status: 404, body: 'not found: try /healthz, /readyz or /metrics\n' };
    }
  }

  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, async (request, response) => {
    const { status, body, headers } = await answer(request).catch((error: unknown): Reply => {
      logger.error({ err: error }, 'an HTTP request failed');
      return { status: 500, body: 'internal error\n' };
    });
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', ...headers }).end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  const actual = await listen(server, address, 'HTTP');
  server.on('error', (error) => logger.warn({ err: error }, 'could not accept an HTTP client'));
  return { address: actual, close: () => server.close().closeAllConnections() };
}
