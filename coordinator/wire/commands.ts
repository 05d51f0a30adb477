import { getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import type { Session } from '../session/api.js';
import type { PacketReader } from './packet-reader.js';
import { type Capabilities, Capability, Command } from './protocol.js';
import type { Responder } from './responder.js';
import { Statements } from './statements.js';

const Option = { multiStatementsOn: 0, multiStatementsOff: 1 } as const;

/** The commands that work on a session. Each writes its reply, or throws for the caller to write the error. */
export class SessionCommands {
  private readonly statements: Statements;
  private multiStatements: boolean;

  constructor(
    private readonly session: Session,
    private readonly responder: Responder,
    capabilities: Capabilities,
  ) {
    this.statements = new Statements(session, responder);
    this.multiStatements = (capabilities.basic & Capability.multiStatements) !== 0;
  }

  run(command: number, reader: PacketReader): Promise<void> | void {
    switch (command) {
      case Command.query:
        return this.session.query(reader.rest(), this.multiStatements, this.responder.sink('text'));
      case Command.execute:
        return this.statements.execute(reader);
      case Command.prepare:
        return this.statements.prepare(reader);
      case Command.bulkExecute:
        return this.statements.executeBulk(reader);
      case Command.fetch:
        return this.statements.fetch(reader);
      case Command.sendLongData:
        return this.statements.appendLongData(reader);
      case Command.resetStatement:
        return this.statements.reset(reader);
      case Command.closeStatement:
        return this.statements.close(reader);
      case Command.ping:
        return this.responder.ok();
      case Command.processKill:
        return this.session.query(Buffer.from(`KILL ${reader.unsigned(4)}`), false, this.responder.sink('text'));
      case Command.initDatabase:
        return this.useDatabase(reader);
      case Command.resetConnection:
        return this.resetConnection();
      case Command.setOption:
        return this.setOption(reader);
      case Command.fieldList:
        return this.listFields(reader);
      default:
        throw errors.unknownCommand();
    }
  }

  private async useDatabase(reader: PacketReader): Promise<void> {
    if (reader.atEnd) throw errors.noDatabaseSelected();
    await this.session.useDatabase(this.decode(reader.rest()));
    this.responder.ok();
  }

  private async resetConnection(): Promise<void> {
    this.statements.closeAll();
    await this.session.reset();
    this.responder.ok();
  }

  private setOption(reader: PacketReader): void {
    const option = reader.unsigned(2);
    if (option !== Option.multiStatementsOn && option !== Option.multiStatementsOff) throw errors.unknownCommand();
    this.multiStatements = option === Option.multiStatementsOn;
    this.responder.eof();
  }

  /** The command-line client completes column names with this. */
  private async listFields(reader: PacketReader): Promise<void> {
    const table = this.decode(reader.terminatedBytes());
    const pattern = this.decode(reader.terminatedBytes());
    if (pattern !== '' && pattern !== '%') throw errors.notSupported('COM_FIELD_LIST with a wildcard');
    const sql = `SELECT * FROM \`${table.replaceAll('`', '``')}\``;
    const { columns } = await this.session.prepare(getCharset(this.session.status.clientCharset).encode(sql));
    this.responder.fieldList(columns);
  }

  private decode(bytes: Buffer): string {
    return getCharset(this.session.status.clientCharset).decode(bytes);
  }
}
