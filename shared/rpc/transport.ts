/** How processes call each other. There are three transports: gRPC, in-process, and the simulation's. */
import type { Cancellation } from '../runtime/cancellation.js';

/** The shape of a generated protobuf type. */
export interface Codec<Message> {
  /** `shared` asks for the writer's own buffer rather than a copy. */
  encode(message: Message): { finish(shared?: boolean): Buffer };
  decode(bytes: Uint8Array): Message;
}

/** Each lane is a stream of its own, so that a scan or a snapshot cannot delay a heartbeat. */
export type Lane = 'calls' | 'control' | 'raft' | 'snapshot';

export interface Method<Request, Response> {
  /** Its number on the wire, never reused. 1–19 are Raft's, 20–39 the partitions', 40–59 the meta group's. */
  readonly id: number;
  readonly name: string;
  readonly lane: Lane;
  readonly request: Codec<Request>;
  readonly response: Codec<Response>;
}

export interface CallOptions {
  readonly timeoutMs: number;
  /** Rejects the call with the cancellation's reason, and cancels the handler's own. */
  readonly cancellation?: Cancellation | undefined;
}

export interface Transport {
  /**
   * Rejects with the handler's `SqlError` or `Refusal`, or with a `TransportError`. Anything else that a
   * handler throws arrives as an internal `SqlError`. Neither side may change a message once it is handed
   * over: in-process, both hold the same object.
   */
  call<Request, Response>(
    address: string,
    method: Method<Request, Response>,
    request: Request,
    options: CallOptions,
  ): Promise<Response>;
  /** One way and best effort. Returns false if it was dropped, because the peer is down or the lane is full. */
  send<Request>(address: string, method: Method<Request, unknown>, request: Request): boolean;
}

/** `cancellation` fires when the caller gives up or its connection is lost. */
export type Handler<Request, Response> = (request: Request, cancellation: Cancellation) => Response | Promise<Response>;

/** The serving side of a transport. */
export interface Endpoint {
  handle<Request, Response>(method: Method<Request, Response>, handler: Handler<Request, Response>): void;
}

/** No answer came. Only after `unreachable` is it certain that the handler never ran. */
export class TransportError extends Error {
  constructor(
    readonly kind: 'unreachable' | 'lost' | 'timeout',
    message: string,
  ) {
    super(message);
  }
}

/** A handler declined, for a reason that the calling layer deals with and that clients never see. */
export class Refusal extends Error {
  constructor(
    readonly reason: string,
    readonly hint = '',
  ) {
    super(hint ? `${reason}: ${hint}` : reason);
  }
}
