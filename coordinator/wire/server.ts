import { createServer, type Socket } from 'node:net';
import { errors } from '../../shared/errors/index.js';
import { type Address, listen } from '../../shared/http/address.js';
import { originOf } from '../accounts/index.js';
import { Channel } from './channel.js';
import { Connection, type ConnectionContext } from './connection.js';
import { writeError } from './responder.js';

const SWEEP_MS = 500;
const DRAIN_MS = 5000;
/** Finds clients whose machine has vanished, so that their locks are freed. */
const KEEP_ALIVE_MS = 10_000;

/** Accepts MariaDB clients. */
export class WireServer {
  private readonly server = createServer(
    { noDelay: true, allowHalfOpen: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS },
    (socket) => this.accept(socket),
  );
  /** Every open socket, including those that are being turned away or closed. */
  private readonly channels = new Set<Channel>();
  /** Each with the promise of its end. */
  private readonly connections = new Map<Connection, Promise<void>>();
  private readonly sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();

  /** `drainMs` is how long running commands and open transactions get to finish when the server stops. */
  constructor(
    private readonly context: ConnectionContext,
    private readonly drainMs = DRAIN_MS,
  ) {}

  get isListening(): boolean {
    return this.server.listening;
  }

  /** Throws a `StartupError`. */
  async listen(address: Address): Promise<void> {
    await listen(this.server, address, 'SQL');
    this.server.on('error', (error) => this.context.logger.warn({ err: error }, 'could not accept a client'));
  }

  /** Closes each connection as soon as that loses nothing. What is still open after `drainMs` is rolled back. */
  async close(): Promise<void> {
    this.server.close();
    const destroyAll = () => {
      for (const channel of this.channels) channel.destroy();
    };
    const deadline = setTimeout(destroyAll, this.drainMs);
    for (const connection of this.connections.keys()) connection.stop();
    await Promise.all(this.connections.values());
    destroyAll();
    clearTimeout(deadline);
    clearInterval(this.sweeper);
  }

  private accept(socket: Socket): void {
    const channel = new Channel(socket);
    this.channels.add(channel);
    channel.closed.onCancel(() => this.channels.delete(channel));
    const { statistics, engine } = this.context;
    // One more than the limit gets as far as the login, and stays if it is an administrator.
    if (this.connections.size > engine.admission.maxConnections) {
      writeError(channel.writer, errors.tooManyConnections());
      channel.hangUp();
      return;
    }

    const connection = new Connection(channel, originOf(socket), this.context);
    statistics.acceptedConnections++;
    statistics.openConnections++;
    const ended = connection.serve().then(() => {
      statistics.openConnections--;
      this.connections.delete(connection);
    });
    this.connections.set(connection, ended);
  }

  private sweep(): void {
    const now = performance.now();
    for (const channel of this.channels) channel.enforceDeadlines(now);
  }
}
