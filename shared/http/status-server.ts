import { createServer, type RequestListener } from 'node:http';
import type { Registry } from 'prom-client';
import { limits } from '../limits.js';
import { type Metric, reading } from '../metrics/instruments.js';
import { createRegistry } from '../metrics/registry.js';
import type { Logger } from '../runtime/logger.js';
import { type Address, listen } from './address.js';

/** By itself Node looks for late requests only every 30 s. */
const TIMEOUT_CHECK_MS = 1000;
const PATHS = new Set(['/healthz', '/readyz', '/metrics']);

export interface StatusOptions {
  readonly address: Address;
  readonly logger: Logger;
  readonly metrics: readonly Metric[];
  /** Whether this process should be given work. */
  isReady(): boolean;
  /** Takes the requests for all other paths. */
  readonly others?: RequestListener;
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
export async function startStatusServer(options: StatusOptions): Promise<StatusServer> {
  const { address, logger, metrics, isReady, others } = options;
  const readiness = reading('gauge', 'rookery_ready', 'Whether /readyz answers 200.', () => Number(isReady()));
  let registry: Promise<Registry> | undefined;

  async function answer(method: string | undefined, path: string): Promise<Reply> {
    if (method !== 'GET' && method !== 'HEAD') {
      return { status: 405, body: 'method not allowed\n', headers: { allow: 'GET, HEAD' } };
    }
    switch (path) {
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

  const timeouts = {
    headersTimeout: limits.httpHeadersMs,
    requestTimeout: limits.httpRequestMs,
    connectionsCheckingInterval: TIMEOUT_CHECK_MS,
  };
  const server = createServer(timeouts, async (request, response) => {
    const [path = ''] = request.url!.split('?');
    if (others && !PATHS.has(path)) return others(request, response);
    const { status, body, headers } = await answer(request.method, path).catch((error: unknown): Reply => {
      logger.error({ err: error }, 'an HTTP request failed');
      return { status: 500, body: 'internal error\n' };
    });
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', ...headers }).end(body);
  });
  server.maxConnections = limits.httpConnections;
  const actual = await listen(server, address, 'HTTP');
  server.on('error', (error) => logger.warn({ err: error }, 'could not accept an HTTP client'));
  return { address: actual, close: () => server.close().closeAllConnections() };
}
