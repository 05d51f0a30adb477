import { Cancellation } from '../runtime/cancellation.js';
import type { Runtime } from '../runtime/runtime.js';
import { handlerFailure, notServed } from './failure.js';
import { type Caller, OpenCalls } from './open-calls.js';
import {
  type CallOptions,
  type Endpoint,
  type Handler,
  type Method,
  type Transport,
  TransportError,
} from './transport.js';

/**
 * Calls within one process: every address means this endpoint, and messages are handed over as they are. A handler
 * that answers at once costs one promise; only one that returns a promise is watched for its deadline.
 */
export class LocalTransport implements Transport, Endpoint {
  private readonly handlers: Handler<never, unknown>[] = [];
  private readonly calls: OpenCalls<Caller>;

  constructor(private readonly runtime: Runtime) {
    this.calls = new OpenCalls(runtime);
  }

  handle<Request, Response>(method: Method<Request, Response>, handler: Handler<Request, Response>): void {
    this.handlers[method.id] = handler;
  }

  call<Request, Response>(
    address: string,
    method: Method<Request, Response>,
    request: Request,
    options: CallOptions,
  ): Promise<Response> {
    if (options.cancellation?.reason) return Promise.reject(options.cancellation.reason);
    const handler = this.handlers[method.id] as Handler<Request, Response> | undefined;
    if (!handler) return Promise.reject(notServed(method.name, address));
    const cancellation = new Cancellation();
    let answer: Response | Promise<Response>;
    try {
      answer = handler(request, cancellation);
    } catch (error) {
      return Promise.reject(handlerFailure(error));
    }
    if (!(answer instanceof Promise)) return Promise.resolve(answer);
    return new Promise((resolve, reject) => {
      const abandon = (reason: Error) => cancellation.cancel(reason);
      const id = this.calls.add({ methodName: method.name, address, reject, abandon }, options);
      answer.then(
        (response) => this.calls.take(id) && resolve(response),
        (error) => this.calls.take(id)?.reject(handlerFailure(error)),
      );
    });
  }

  /** The handler runs later, as it would on another node, so that it cannot re-enter the sender. */
  send<Request>(address: string, method: Method<Request, unknown>, request: Request): boolean {
    if (!this.handlers[method.id]) return false;
    this.runtime.defer(() => {
      this.call(address, method, request, { timeoutMs: Number.POSITIVE_INFINITY }).catch(() => {});
    });
    return true;
  }

  /** Stops serving, and fails the calls that are still open. */
  close(): void {
    this.handlers.length = 0;
    for (const call of this.calls.takeAll()) {
      const error = new TransportError('lost', `${call.address} has shut down`);
      call.reject(error);
      call.abandon(error);
    }
  }
}
