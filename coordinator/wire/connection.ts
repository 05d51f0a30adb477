/** One client, from the greeting to the end of its socket. */
import { errors, SqlError } from '../../shared/errors/index.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Origin } from '../accounts/index.js';
import type { Admitted, Engine, Session } from '../session/api.js';
import { type Channel, Disconnected } from './channel.js';
import { SessionCommands } from './commands.js';
import {
  asksForTls,
  type LoginRequest,
  makeScramble,
  readChangeUser,
  readLoginRequest,
  writeGreeting,
} from './handshake.js';
import { LoginExchange, receiveLoginPacket } from './login.js';
import { PacketReader } from './packet-reader.js';
import { Capability, Command } from './protocol.js';
import { Responder, writeError } from './responder.js';
import type { WireStatistics } from './statistics.js';
import type { TlsIdentity } from './tls.js';

/** What all connections of a server share. */
export interface ConnectionContext {
  readonly engine: Engine;
  /** Undefined if TLS is not offered. */
  readonly tls: (() => TlsIdentity) | undefined;
  readonly logger: Logger;
  readonly statistics: WireStatistics;
}

/** What a successful login, or change of user, gives. */
interface LoggedIn {
  readonly request: LoginRequest;
  readonly session: Session;
  readonly responder: Responder;
  readonly commands: SessionCommands;
}

export class Connection {
  private readonly id: number;
  private readonly scramble = makeScramble();
  /** Of the certificate, once the connection is encrypted. */
  private fingerprint: Buffer | undefined;
  private admitted: Admitted | undefined;
  private session: Session | undefined;
  private busy = false;
  private stopping = false;

  constructor(
    readonly channel: Channel,
    private readonly origin: Origin,
    private readonly context: ConnectionContext,
  ) {
    this.id = context.engine.nextConnectionId();
    channel.closed.onCancel(() => void this.session?.close());
  }

  /** Resolves when the session has been rolled back and closed. Never rejects. */
  async serve(): Promise<void> {
    try {
      let user: LoggedIn | undefined = await this.logIn(await this.greet());
      while (user) user = await this.serveUser(user);
    } catch (error) {
      if (!(error instanceof Disconnected)) writeError(this.channel.writer, this.report(error));
    }
    this.channel.hangUp();
    await this.logOut();
  }

  /** Ends the connection as soon as no command is running, and no transaction is open. */
  stop(): void {
    this.stopping = true;
    if (!this.busy && !this.session?.status.inTransaction) this.channel.hangUp();
  }

  private async greet(): Promise<LoginRequest> {
    const { channel, scramble } = this;
    const { engine, tls } = this.context;
    channel.limitTime(engine.admission.loginTimeMs);
    writeGreeting(channel.writer, { version: engine.serverVersion, connectionId: this.id, scramble, offersTls: !!tls });
    let payload = await receiveLoginPacket(channel);
    if (tls && asksForTls(payload)) {
      const { context, fingerprint } = tls();
      channel.encrypt(context);
      this.fingerprint = fingerprint;
      payload = await receiveLoginPacket(channel);
    }
    try {
      return readLoginRequest(new PacketReader(payload));
    } catch (error) {
      throw errors.malformedPacket.is(error) ? errors.badHandshake() : error;
    }
  }

  private async logIn(request: LoginRequest): Promise<LoggedIn> {
    const { user, collationId, capabilities, database } = request;
    const { engine } = this.context;
    const exchange = new LoginExchange(this.channel, request, this.origin, this.scramble, this.fingerprint);
    this.admitted = await engine.admission.admit(exchange);
    if (!this.admitted) throw exchange.denial();
    this.channel.limitTime(Number.POSITIVE_INFINITY);

    const { account, method, isProvisional } = this.admitted;
    const foundRows = (capabilities.basic & Capability.foundRows) !== 0;
    const login = { ...this.origin, connectionId: this.id, user, account, isProvisional, collationId, foundRows };
    const session = engine.openSession({
      ...login,
      encryption: this.channel.encryption,
      port: this.channel.remotePort,
      disconnect: () => this.channel.destroy(),
    });
    this.session = session;
    if (database) await session.useDatabase(database);
    const responder = new Responder(this.channel, session, capabilities);
    responder.ok(exchange.certificateProof(method));
    return { request, session, responder, commands: new SessionCommands(session, responder, capabilities) };
  }

  private async changeUser(request: LoginRequest): Promise<LoggedIn> {
    await this.logOut();
    this.channel.limitTime(this.context.engine.admission.loginTimeMs);
    return this.logIn(request);
  }

  private async logOut(): Promise<void> {
    this.admitted?.leave();
    this.admitted = undefined;
    await this.session?.close();
  }

  /** Runs commands until the client quits, or logs in as the user that this returns. */
  private async serveUser(user: LoggedIn): Promise<LoggedIn | undefined> {
    const { channel } = this;
    const pacer = new Pacer();
    while ((!this.stopping || user.session.status.inTransaction) && !user.session.status.released) {
      const { maxPacketBytes, idleTimeoutMs } = user.session.status;
      const reader = new PacketReader(await channel.receiveCommand(maxPacketBytes, idleTimeoutMs));
      const command = reader.byte();
      if (command === Command.quit) break;
      if (command === Command.changeUser) return this.changeUser(readChangeUser(reader, user.request));

      this.busy = true;
      try {
        await this.run(command, reader, user);
      } catch (error) {
        // An error in answer to a command that has no reply would be taken for the reply to the next.
        const hasReply = command !== Command.sendLongData && command !== Command.closeStatement;
        if (!hasReply) throw error;
        user.responder.error(this.report(error));
      }
      this.busy = false;

      if (channel.isFull) await channel.drain();
      else if (channel.hasInput && pacer.due()) await pacer.rest();
    }
    return undefined;
  }

  private run(command: number, reader: PacketReader, user: LoggedIn): Promise<void> | void {
    const { statistics } = this.context;
    statistics.commands++;
    if (command !== Command.statistics) return user.commands.run(command, reader);
    return this.channel.writer.begin().text(statistics.summary()).end();
  }

  /** What to tell the client. Anything but an `SqlError` is our own fault, and is logged. */
  private report(error: unknown): SqlError {
    this.context.statistics.errors++;
    if (error instanceof SqlError) return error;
    this.context.logger.error({ err: error, connectionId: this.id }, 'a command failed unexpectedly');
    return errors.internal(error instanceof Error ? error.message : String(error));
  }
}
