/**
 * Calls between processes, over gRPC.
 *
 * A gRPC call of its own for each request would cost more than most requests do. So a process keeps one stream open to
 * each peer for each lane, and the calls made in one turn of the event loop travel as frames of one packet:
 *
 *     caller   ─ [request 7, request 8, cancel 5] ─▶   handler
 *              ◀─ [response 8, failure 7] ──────────
 *
 * Requests on a lane reach their handlers in order, at most once; nothing is retried here. A dead peer fails calls at
 * once, a silent one after a few seconds. Peers prove that they share the cluster secret, and with mutual TLS
 * that they have a certificate from the cluster's authority. Only then is anything encrypted.
 */
import type { Logger } from '../runtime/logger.js';
import { nextTurn, type Runtime } from '../runtime/runtime.js';
import type { LinkSettings } from './grpc-connection.js';
import { clientCredentials, type MutualTls, serverCredentials } from './grpc-credentials.js';
import { Link } from './grpc-link.js';
import { LinkServer, type Route } from './grpc-server.js';
import { LocalTransport } from './local.js';
import {
  type CallOptions,
  type Endpoint,
  type Handler,
  type Lane,
  type Method,
  type Transport,
  TransportError,
} from './transport.js';

const KEEP_ALIVE_MS = 500;

export interface GrpcOptions {
  readonly runtime: Runtime;
  readonly logger: Logger;
  readonly secret?: string | undefined;
  readonly tls?: MutualTls | undefined;
  /** How often a stream shows a sign of life. The same on every process. */
  readonly keepAliveMs?: number;
}

export class GrpcTransport implements Transport, Endpoint {
  private readonly settings: LinkSettings;
  private readonly links = new Map<string, Partial<Record<Lane, Link>>>();
  private readonly routes = new Map<number, Route>();
  /** Serves calls to `ownAddress`. */
  private readonly local: LocalTransport;
  private ownAddress: string | undefined;
  private server: LinkServer | undefined;
  private isClosed = false;

  constructor({ runtime, logger, secret = '', tls, keepAliveMs = KEEP_ALIVE_MS }: GrpcOptions) {
    this.settings = {
      runtime,
      logger,
      secret,
      keepAliveMs,
      clientCredentials: clientCredentials(tls),
      serverCredentials: serverCredentials(tls),
    };
    this.local = new LocalTransport(runtime);
  }

  /** Resolves with the address that others call: `advertised`, or else `address` with its real port. */
  async listen(address: string, advertised?: string): Promise<string> {
    this.server = new LinkServer(this.routes, this.settings);
    const port = await this.server.listen(address);
    this.ownAddress = advertised ?? address.replace(/:\d+$/, `:${port}`);
    return this.ownAddress;
  }

  handle<Request, Response>(method: Method<Request, Response>, handler: Handler<Request, Response>): void {
    this.routes.set(method.id, { method, handler } as Route);
    this.local.handle(method, handler);
  }

  call<Request, Response>(
    address: string,
    method: Method<Request, Response>,
    request: Request,
    options: CallOptions,
  ): Promise<Response> {
    if (this.isClosed) return Promise.reject(new TransportError('unreachable', 'this process is shutting down'));
    if (address === this.ownAddress) return this.local.call(address, method, request, options);
    return this.link(address, method.lane).call(method, request, options);
  }

  send<Request>(address: string, method: Method<Request, unknown>, request: Request): boolean {
    if (this.isClosed) return false;
    if (address === this.ownAddress) return this.local.send(address, method, request);
    return this.link(address, method.lane).send(method, request);
  }

  /** Fails the calls that are still open, in both directions. */
  async close(): Promise<void> {
    this.isClosed = true;
    // What was said in this turn still gets its chance to leave.
    await nextTurn(this.settings.runtime);
    this.local.close();
    this.server?.close();
    for (const lanes of this.links.values()) for (const link of Object.values(lanes)) link.close();
  }

  private link(address: string, lane: Lane): Link {
    let lanes = this.links.get(address);
    if (!lanes) {
      lanes = {};
      this.links.set(address, lanes);
    }
    lanes[lane] ??= new Link(address, this.settings);
    return lanes[lane];
  }
}
