import { Client, type ServiceError, status } from '@grpc/grpc-js';
import { Failure, FailureKind, type Frame, FrameKind } from '../../proto/rpc.js';
import { errors, SqlError } from '../errors/index.js';
import { handlerFailure, notServed } from './failure.js';
import {
  type CloseCause,
  Connection,
  encode,
  type LinkSettings,
  linkMethod,
  MAX_PAYLOAD_BYTES,
  NO_PAYLOAD,
  streamOptions,
} from './grpc-connection.js';
import { TLS_SERVER_NAME } from './grpc-credentials.js';
import { Handshake } from './grpc-handshake.js';
import { type Caller, OpenCalls } from './open-calls.js';
import { type CallOptions, type Codec, type Method, Refusal, TransportError } from './transport.js';

const RECONNECT_MS = 100;
/** With more than this waiting to be sent, one-way messages are dropped, and calls are refused. */
const ONE_WAY_QUEUE_BYTES = 32 * 1024 * 1024;
const CALL_QUEUE_BYTES = 2 * MAX_PAYLOAD_BYTES;

const clientOptions = {
  ...streamOptions,
  'grpc.enable_http_proxy': 0,
  'grpc.enable_retries': 0,
  'grpc.ssl_target_name_override': TLS_SERVER_NAME,
  'grpc.service_config_disable_resolution': 1,
  // A socket for each lane, so that no lane waits behind another's bytes.
  'grpc.use_local_subchannel_pool': 1,
};

interface RemoteCall extends Caller {
  readonly response: Codec<unknown>;
  resolve(response: unknown): void;
}

function failureOf(call: RemoteCall, payload: Buffer): Error {
  const { kind, code, sqlState, text, hint } = Failure.decode(payload);
  if (kind === FailureKind.NOT_SERVED) return notServed(call.methodName, call.address);
  return kind === FailureKind.REFUSAL ? new Refusal(text, hint) : new SqlError(code, sqlState, text);
}

/** The calling side of one lane to one address. It connects on demand, looking the name up afresh each time. */
export class Link {
  private connection: Connection | undefined;
  private readonly calls: OpenCalls<RemoteCall>;
  /** How the last connection ended. It stands until another is ready. */
  private outage: { readonly cause: CloseCause; readonly reason: string; readonly retryAt: number } | undefined;

  constructor(
    private readonly address: string,
    private readonly settings: LinkSettings,
  ) {
    this.calls = new OpenCalls(settings.runtime);
  }

  call<Request, Response>(method: Method<Request, Response>, request: Request, options: CallOptions) {
    return new Promise<Response>((resolve, reject) => {
      options.cancellation?.throwIfCancelled();
      const connection = this.connect();
      // After silence the next attempt may well hang too, and callers have other replicas to try.
      if (!connection || (!connection.isReady && this.outage?.cause === 'silent')) {
        throw this.unreachable(this.outage!.reason);
      }
      if (connection.queuedBytes > CALL_QUEUE_BYTES) throw this.unreachable('too much is waiting to be sent');
      const payload = encode(method.request, request);
      if (payload.length > MAX_PAYLOAD_BYTES) throw errors.internal(`a ${method.name} request is too long to send`);
      const abandon = () => connection.send(FrameKind.CANCEL, id, 0, NO_PAYLOAD);
      const { address } = this;
      const call = { methodName: method.name, address, response: method.response, resolve, reject, abandon };
      const id = this.calls.add(call as RemoteCall, options);
      connection.send(FrameKind.REQUEST, id, method.id, payload);
    });
  }

  send<Request>(method: Method<Request, unknown>, request: Request): boolean {
    const connection = this.connect();
    if (!connection || (this.outage && !connection.isReady)) return false;
    if (connection.queuedBytes > ONE_WAY_QUEUE_BYTES) return false;
    connection.send(FrameKind.REQUEST, 0, method.id, encode(method.request, request));
    return true;
  }

  close(): void {
    this.connection?.close('ended', 'this process is shutting down');
  }

  private unreachable(reason: string): TransportError {
    return new TransportError('unreachable', `${this.address} is unreachable: ${reason}`);
  }

  /** Undefined between attempts. */
  private connect(): Connection | undefined {
    if (this.connection) return this.connection;
    if (this.outage && this.settings.runtime.now() < this.outage.retryAt) return undefined;
    const client = new Client(`dns:${this.address}`, this.settings.clientCredentials, clientOptions);
    const stream = client.makeBidiStreamRequest(linkMethod.path, linkMethod.serialize, linkMethod.deserialize);
    const connection = new Connection(stream, new Handshake('client', this.settings.secret), this.settings, {
      onFrame: (frame) => this.answer(frame),
      onClose: (cause, reason, unsent) => {
        stream.cancel();
        client.close();
        this.onClose(cause, reason, unsent);
      },
    });
    stream.on('error', ({ code, details }: ServiceError) => {
      connection.close(code === status.PERMISSION_DENIED ? 'refused' : 'ended', details);
    });
    stream.on('end', () => connection.close('ended', 'the peer closed the stream'));
    this.connection = connection;
    return connection;
  }

  private answer({ kind, callId, payload }: Frame): void {
    const call = this.calls.take(callId);
    if (!call) return;
    try {
      if (kind === FrameKind.RESPONSE) call.resolve(call.response.decode(payload));
      else call.reject(failureOf(call, payload));
    } catch (error) {
      call.reject(handlerFailure(error));
    }
  }

  private onClose(cause: CloseCause, reason: string, unsent: readonly Frame[]): void {
    const { address, settings } = this;
    const wasReady = this.connection!.isReady;
    if (cause !== 'ended' && (wasReady || cause !== this.outage?.cause)) {
      settings.logger.warn({ address, reason }, 'cannot talk to a peer');
    }
    this.connection = undefined;
    this.outage = { cause, reason, retryAt: settings.runtime.now() + (wasReady ? 0 : RECONNECT_MS) };
    for (const { kind, callId } of unsent) {
      if (kind === FrameKind.REQUEST) this.calls.take(callId)?.reject(this.unreachable(reason));
    }
    for (const call of this.calls.takeAll()) {
      call.reject(new TransportError('lost', `the connection to ${address} was lost: ${reason}`));
    }
  }
}
