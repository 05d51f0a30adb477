import { logVerbosity, Server, type ServerDuplexStream, setLogVerbosity, status } from '@grpc/grpc-js';
import { Failure, FailureKind, type Frame, FrameKind, type Packet } from '../../proto/rpc.js';
import { errors } from '../errors/index.js';
import { Cancellation } from '../runtime/cancellation.js';
import { StartupError } from '../runtime/startup-error.js';
import { handlerFailure } from './failure.js';
import {
  Connection,
  encode,
  type LinkSettings,
  linkMethod,
  MAX_PAYLOAD_BYTES,
  streamOptions,
} from './grpc-connection.js';
import { Handshake } from './grpc-handshake.js';
import { type Handler, type Method, Refusal, TransportError } from './transport.js';

/** With more answers than this waiting to be sent to a caller, its requests are left unread. */
const ANSWER_QUEUE_BYTES = 64 * 1024 * 1024;
const NO_FAILURE = { code: 0, sqlState: '', text: '', hint: '' };

export interface Route {
  readonly method: Method<unknown, unknown>;
  readonly handler: Handler<unknown, unknown>;
}

/** Serves the calls that arrive on one stream. */
class ServedStream {
  readonly connection: Connection;
  private readonly running = new Map<number, Cancellation>();

  constructor(
    stream: ServerDuplexStream<Packet, Packet>,
    private readonly routes: ReadonlyMap<number, Route>,
    private readonly settings: LinkSettings,
    onClose: () => void,
  ) {
    this.connection = new Connection(
      stream,
      new Handshake('server', settings.secret),
      settings,
      {
        onFrame: (frame) => this.receive(frame),
        onClose: (cause, reason) => {
          onClose();
          const lost = new TransportError('lost', `the caller's connection was lost: ${reason}`);
          for (const cancellation of this.running.values()) cancellation.cancel(lost);
          this.running.clear();
          const code = cause === 'refused' ? status.PERMISSION_DENIED : status.UNAVAILABLE;
          if (!stream.cancelled) stream.emit('error', { code, details: reason });
        },
      },
      ANSWER_QUEUE_BYTES,
    );
    for (const event of ['cancelled', 'end', 'error']) {
      stream.on(event, () => this.connection.close('ended', 'the stream has ended'));
    }
  }

  private receive({ kind, callId, methodId, payload }: Frame): void {
    if (kind === FrameKind.CANCEL) {
      this.running.get(callId)?.cancel(errors.interrupted());
      this.running.delete(callId);
      return;
    }
    const route = this.routes.get(methodId);
    if (route) this.serve(route, callId, payload);
    else this.sendFailure(callId, { ...NO_FAILURE, kind: FailureKind.NOT_SERVED });
  }

  private serve({ method, handler }: Route, callId: number, payload: Buffer): void {
    const cancellation = new Cancellation();
    try {
      const answer = handler(method.request.decode(payload), cancellation);
      if (!(answer instanceof Promise)) {
        this.respond(callId, method, answer);
        return;
      }
      if (callId !== 0) this.running.set(callId, cancellation);
      answer
        .then((response) => {
          if (!cancellation.reason) this.respond(callId, method, response);
        })
        .catch((error) => {
          if (!cancellation.reason) this.fail(callId, method, error);
        })
        .then(() => this.running.delete(callId));
    } catch (error) {
      this.fail(callId, method, error);
    }
  }

  private respond(callId: number, method: Route['method'], response: unknown): void {
    if (callId === 0) return;
    const payload = encode(method.response, response);
    if (payload.length > MAX_PAYLOAD_BYTES) throw new Error(`a ${method.name} response is too long to send`);
    this.connection.send(FrameKind.RESPONSE, callId, 0, payload);
  }

  private fail(callId: number, method: Route['method'], error: unknown): void {
    const failure = handlerFailure(error);
    if (failure !== error) this.settings.logger.error({ method: method.name, err: error }, 'a handler failed');
    if (failure instanceof Refusal) {
      this.sendFailure(callId, { ...NO_FAILURE, kind: FailureKind.REFUSAL, text: failure.reason, hint: failure.hint });
    } else {
      const { code, sqlState, message } = failure;
      this.sendFailure(callId, { kind: FailureKind.SQL_ERROR, code, sqlState, text: message, hint: '' });
    }
  }

  private sendFailure(callId: number, failure: Failure): void {
    if (callId !== 0) this.connection.send(FrameKind.FAILURE, callId, 0, encode(Failure, failure));
  }
}

function describeBindFailure({ message }: Error): string {
  if (message.includes('EADDRINUSE')) return 'the port is in use';
  if (message.includes('EADDRNOTAVAIL')) return 'this machine does not have that address';
  if (message.includes('EACCES')) return 'permission denied';
  return message;
}

export class LinkServer {
  private readonly server = new Server(streamOptions);
  private readonly streams = new Set<ServedStream>();

  constructor(
    routes: ReadonlyMap<number, Route>,
    private readonly settings: LinkSettings,
  ) {
    // The library would print its own account of a failure that we report in one line.
    if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
    const open = (stream: ServerDuplexStream<Packet, Packet>) => {
      const served: ServedStream = new ServedStream(stream, routes, settings, () => this.streams.delete(served));
      this.streams.add(served);
    };
    this.server.register(linkMethod.path, open, linkMethod.serialize, linkMethod.deserialize, 'bidi');
  }

  /** Resolves with the port. */
  listen(address: string): Promise<number> {
    return new Promise((resolve, reject) => {
      this.server.bindAsync(`dns:${address}`, this.settings.serverCredentials, (error, port) => {
        if (error) reject(new StartupError(`Cannot listen on ${address}: ${describeBindFailure(error)}`));
        else resolve(port);
      });
    });
  }

  close(): void {
    for (const { connection } of this.streams) connection.close('ended', 'the peer is shutting down');
    this.server.forceShutdown();
  }
}
