/** One client, from the greeting to the end of its socket. */
import { errors, SqlError } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Engine, Session } from '../session/api.js';
import type { Authenticator } from './authenticator.js';
import { type Channel, Disconnected } from './channel.js';
import { SessionCommands } from './commands.js';
import {
  type LoginRequest,
  makeScramble,
  NATIVE_PASSWORD,
  readChangeUser,
  readLoginRequest,
  writeAuthSwitch,
  writeGreeting,
} from './handshake.js';
import { PacketReader } from './packet-reader.js';
import { Capability, Command } from './protocol.js';
import { Responder, writeError } from './responder.js';
import type { WireStatistics } from './statistics.js';

/** What all connections of a server share. */
export interface ConnectionContext {
  readonly engine: Engine;
  readonly authenticator: Authenticator;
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
  private session: Session | undefined;
  private busy = false;
  private stopping = false;

  constructor(
    readonly channel: Channel,
    private readonly host: string,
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
    await this.session?.close();
  }

  /** Ends the connection as soon as no command is running. */
  stop(): void {
    this.stopping = true;
    if (!this.busy) this.channel.hangUp();
  }

  private async greet(): Promise<LoginRequest> {
    writeGreeting(this.channel.writer, this.context.engine.serverVersion, this.id, this.scramble);
    const payload = await this.receiveLoginPacket();
    try {
      return readLoginRequest(new PacketReader(payload));
    } catch (error) {
      throw errors.malformedPacket.is(error) ? errors.badHandshake() : error;
    }
  }

  private receiveLoginPacket(): Promise<Buffer> {
    return this.channel.receiveAnswer(limits.loginPacketBytes, limits.loginMs);
  }

  private async logIn(request: LoginRequest): Promise<LoggedIn> {
    const { user, collationId, capabilities, database } = request;
    const { host, scramble } = this;
    let { proof } = request;
    if (request.plugin !== NATIVE_PASSWORD) {
      writeAuthSwitch(this.channel.writer, scramble);
      proof = await this.receiveLoginPacket();
    }
    if (!(await this.context.authenticator.accepts({ user, host, scramble, proof }))) {
      throw errors.accessDenied(user, host, proof.length > 0);
    }

    await this.session?.close();
    const foundRows = (capabilities.basic & Capability.foundRows) !== 0;
    const session = this.context.engine.openSession({ connectionId: this.id, user, host, collationId, foundRows });
    this.session = session;
    if (database) await session.useDatabase(database);
    const responder = new Responder(this.channel, session, capabilities);
    responder.ok();
    return { request, session, responder, commands: new SessionCommands(session, responder, capabilities) };
  }

  /** Runs commands until the client quits, or logs in as the user that this returns. */
  private async serveUser(user: LoggedIn): Promise<LoggedIn | undefined> {
    const { channel } = this;
    const pacer = new Pacer();
    while (!this.stopping && !user.session.status.released) {
      const { maxPacketBytes, idleTimeoutMs } = user.session.status;
      const reader = new PacketReader(await channel.receiveCommand(maxPacketBytes, idleTimeoutMs));
      const command = reader.byte();
      if (command === Command.quit) break;
      if (command === Command.changeUser) return this.logIn(readChangeUser(reader, user.request));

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
