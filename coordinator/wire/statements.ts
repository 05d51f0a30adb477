/** The COM_STMT commands: one connection's prepared statements. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { TypedValue } from '../../shared/values/types.js';
import type { PreparedStatement, Session } from '../session/api.js';
import { BulkFlag, readBulkRows } from './bulk.js';
import { Cursor } from './cursor.js';
import { HeldBytes } from './held-bytes.js';
import { LongData } from './long-data.js';
import type { PacketReader } from './packet-reader.js';
import {
  longDataParameter,
  NULL_PARAMETER,
  type ParameterDecoder,
  readParameterTypes,
  StringParameters,
} from './parameters.js';
import type { ClientMetadata, Responder } from './responder.js';

/** Stands for the latest prepare, so that a client can send an execution without waiting for the id. */
const LAST_PREPARED = 0xffff_ffff;
const READ_ONLY_CURSOR = 1;

interface Statement {
  readonly id: number;
  readonly prepared: PreparedStatement;
  readonly heldBytes: number;
  readonly metadata: ClientMetadata;
  /** From the last command that sent types. Clients leave them out while they stay the same. */
  decoders: readonly ParameterDecoder[] | undefined;
  longData: LongData | undefined;
  cursor: Cursor | undefined;
}

export class Statements {
  private readonly byId = new Map<number, Statement>();
  private readonly budget = new HeldBytes();
  private lastId = 0;
  /** Undefined after a prepare that failed: an execution sent behind it must not run some earlier statement. */
  private lastPrepared: Statement | undefined;

  constructor(
    private readonly session: Session,
    private readonly responder: Responder,
  ) {}

  async prepare(reader: PacketReader): Promise<void> {
    this.lastPrepared = undefined;
    const sql = Buffer.from(reader.rest());
    const prepared = await this.session.prepare(sql);
    if (prepared.parameterCount > limits.parametersPerStatement) throw errors.tooManyPlaceholders();

    const format = this.responder.format(prepared.columns);
    const heldBytes = this.hold(sql);
    const id = this.nextId();
    const metadata = { format };
    this.lastPrepared = {
      id,
      prepared,
      heldBytes,
      metadata,
      decoders: undefined,
      longData: undefined,
      cursor: undefined,
    };
    this.byId.set(id, this.lastPrepared);
    this.responder.prepared(id, prepared.parameterCount, format);
  }

  execute(reader: PacketReader): Promise<void> {
    const statement = this.require(reader.unsigned(4), 'mysqld_stmt_execute');
    const wantsCursor = reader.byte() & READ_ONLY_CURSOR;
    reader.skip(4); // The number of iterations, always 1.
    const parameters = this.readParameters(reader, statement);
    if (statement.prepared.isProgram) return statement.prepared.execute(parameters, this.responder.sink('binary'));
    if (wantsCursor) return this.openCursor(statement, parameters);
    return statement.prepared.execute(parameters, this.responder.sink('binary', statement.metadata));
  }

  async executeBulk(reader: PacketReader): Promise<void> {
    const statement = this.require(reader.unsigned(4), 'mysqld_stmt_execute');
    const { prepared } = statement;
    this.forgetExecution(statement);
    const flags = reader.unsigned(2);
    if (flags & ~(BulkFlag.typesFollow | BulkFlag.unitResults)) throw errors.malformedPacket();
    if (prepared.parameterCount === 0) throw errors.notInBulk();
    const decoders = this.readTypes(reader, statement, (flags & BulkFlag.typesFollow) !== 0);
    const rows = await readBulkRows(reader, decoders, StringParameters.of(this.session.status));
    // Drivers differ on whether a bulk result replaces the definitions that they hold, so assume that they hold none.
    statement.metadata.format = undefined;
    await prepared.executeBulk(rows, (flags & BulkFlag.unitResults) !== 0, this.responder.sink('binary'));
  }

  async fetch(reader: PacketReader): Promise<void> {
    const id = reader.unsigned(4);
    const statement = this.require(id, 'mysqld_stmt_fetch');
    const { cursor } = statement;
    if (!cursor) throw errors.noOpenCursor(id);
    await cursor.fetch(reader.unsigned(4));
    if (!cursor.isOpen) this.closeCursor(statement);
  }

  /** Has no reply. */
  appendLongData(reader: PacketReader): void {
    const statement = this.find(reader.unsigned(4));
    if (!statement) return;
    statement.longData ??= new LongData(statement.prepared.parameterCount, this.budget);
    statement.longData.append(reader.unsigned(2), reader.rest());
  }

  reset(reader: PacketReader): void {
    this.forgetExecution(this.require(reader.unsigned(4), 'mysqld_stmt_reset'));
    this.responder.ok();
  }

  /** Has no reply. */
  close(reader: PacketReader): void {
    const statement = this.find(reader.unsigned(4));
    if (statement) this.remove(statement);
  }

  closeAll(): void {
    for (const statement of this.byId.values()) this.remove(statement);
  }

  private async openCursor(statement: Statement, parameters: readonly TypedValue[]): Promise<void> {
    const cursor = new Cursor(this.responder, statement.metadata, this.budget);
    statement.cursor = cursor;
    try {
      await statement.prepared.execute(parameters, cursor);
    } finally {
      if (!cursor.isOpen) this.closeCursor(statement);
    }
  }

  private readParameters(reader: PacketReader, statement: Statement): TypedValue[] {
    const { longData } = statement;
    this.forgetExecution(statement);
    const { status } = this.session;
    const longValues = longData?.join(status.maxPacketBytes);
    const count = statement.prepared.parameterCount;
    if (count === 0) return [];

    const nulls = reader.bytes((count + 7) >> 3);
    const strings = StringParameters.of(status);
    return this.readTypes(reader, statement, reader.byte() !== 0).map((decode, index) => {
      const longValue = longValues?.get(index);
      if (longValue) return longDataParameter(longValue, decode, strings);
      return nulls[index >> 3]! & (1 << (index & 7)) ? NULL_PARAMETER : decode(reader, strings);
    });
  }

  private readTypes(reader: PacketReader, statement: Statement, typesFollow: boolean): readonly ParameterDecoder[] {
    if (typesFollow) statement.decoders = readParameterTypes(reader, statement.prepared.parameterCount);
    if (!statement.decoders) throw errors.malformedPacket();
    return statement.decoders;
  }

  private find(id: number): Statement | undefined {
    return id === LAST_PREPARED ? this.lastPrepared : this.byId.get(id);
  }

  private require(id: number, command: string): Statement {
    const statement = this.find(id);
    if (!statement) throw errors.unknownStatement(String(id), command);
    return statement;
  }

  private hold(sql: Buffer): number {
    this.session.statementQuota.take();
    try {
      return this.budget.hold(sql);
    } catch (error) {
      this.session.statementQuota.giveBack();
      throw error;
    }
  }

  private nextId(): number {
    do this.lastId = (this.lastId % 0x7fff_ffff) + 1;
    while (this.byId.has(this.lastId));
    return this.lastId;
  }

  private remove(statement: Statement): void {
    this.forgetExecution(statement);
    this.budget.release(statement.heldBytes);
    this.session.statementQuota.giveBack();
    this.byId.delete(statement.id);
    if (statement === this.lastPrepared) this.lastPrepared = undefined;
  }

  private forgetExecution(statement: Statement): void {
    statement.longData?.release();
    statement.longData = undefined;
    this.closeCursor(statement);
  }

  private closeCursor(statement: Statement): void {
    statement.cursor?.release();
    statement.cursor = undefined;
  }
}
