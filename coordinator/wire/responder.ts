/** Writes replies in the dialect that one client agreed to. */
import type { SqlError } from '../../shared/errors/index.js';
import { NULL_TYPE } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import type { Completion, Progress, ResultColumn, ResultSink, Session } from '../session/api.js';
import type { Channel } from './channel.js';
import type { PacketWriter } from './packet-writer.js';
import { type Capabilities, Capability, ExtendedCapability, Marker, Status } from './protocol.js';
import { messageCharset, resultCollation } from './result-charset.js';
import { ResultFormat, type RowEncoder, type RowForm } from './result-format.js';
import { SessionTracker } from './session-tracker.js';
import { Upload } from './upload.js';

const NOTHING_DONE: Completion = { affectedRows: 0, insertId: 0, info: '' };
const PARAMETER_COLUMNS: readonly ResultColumn[] = [{ label: '?', type: NULL_TYPE, nullable: true }];
/** The C client's buffer for a message. */
const MAX_MESSAGE_LENGTH = 511;
const MAX_WARNINGS = 0xffff;
const PROGRESS_CODE = 0xffff;

/** The column definitions that a client holds for a prepared statement, which need not be sent again. */
export interface ClientMetadata {
  format: ResultFormat | undefined;
}

type ItemEncoder<Item> = (writer: PacketWriter, item: Item) => void;

export function writeError(writer: PacketWriter, error: SqlError, charset = messageCharset(undefined)): void {
  writer.begin().byte(Marker.error).unsigned(error.code, 2).text(`#${error.sqlState}`);
  writer.bytes(charset.encode(error.message.slice(0, MAX_MESSAGE_LENGTH))).end();
}

export class Responder {
  private readonly writer: PacketWriter;
  /** Older clients get an EOF packet after columns and after rows. Newer ones get only an OK packet after rows. */
  private readonly classicEof: boolean;
  private readonly tracker: SessionTracker | undefined;
  private readonly requestFile: ResultSink['requestFile'];
  private readonly progress: ResultSink['progress'];
  private readonly outParameters: ResultSink['outParameters'];

  constructor(
    private readonly channel: Channel,
    private readonly session: Session,
    private readonly capabilities: Capabilities,
  ) {
    this.writer = channel.writer;
    this.classicEof = !(capabilities.basic & Capability.deprecateEof);
    this.tracker = capabilities.basic & Capability.sessionTrack ? new SessionTracker() : undefined;
    if (capabilities.extended & ExtendedCapability.progress) this.progress = (report) => this.writeProgress(report);
    if (capabilities.basic & Capability.preparedMultiResults) {
      this.outParameters = (columns, row) => this.writeOutParameters(columns, row);
    }
    if (capabilities.basic & Capability.localFiles) {
      this.requestFile = (name, timeoutMs) => new Upload(channel, name, session.status.maxPacketBytes, timeoutMs);
    }
  }

  /** Answers a command that is not a statement, and so has no warnings of its own. */
  ok(info = ''): void {
    this.writeOk(Marker.ok, { ...NOTHING_DONE, info }, 0, 0);
  }

  error(error: SqlError): void {
    writeError(this.writer, error, messageCharset(resultCollation(this.session.status)));
  }

  /** Ends a list of rows or fields. */
  eof(flags = 0): void {
    if (this.classicEof) this.writeClassicEof(flags);
    else this.writeOk(Marker.eof, NOTHING_DONE, flags, this.warningCount());
  }

  format(columns: readonly ResultColumn[]): ResultFormat {
    return ResultFormat.of(columns, {
      collation: resultCollation(this.session.status),
      extendedMetadata: (this.capabilities.extended & ExtendedCapability.extendedMetadata) !== 0,
    });
  }

  /** Answers COM_STMT_PREPARE. */
  prepared(id: number, parameterCount: number, { definitions }: ResultFormat): void {
    const { writer } = this;
    writer.begin().byte(Marker.ok).unsigned(id, 4).unsigned(definitions.length, 2).unsigned(parameterCount, 2);
    writer.byte(0).unsigned(this.warningCount(), 2).end();
    const parameter = this.format(PARAMETER_COLUMNS).definitions[0]!;
    for (const list of [new Array<Buffer>(parameterCount).fill(parameter), definitions]) {
      for (const definition of list) writer.packet(definition);
      if (this.classicEof && list.length > 0) this.writeClassicEof(0);
    }
  }

  /** Answers COM_FIELD_LIST. Defaults are sent as NULL. */
  fieldList(columns: readonly ResultColumn[]): void {
    for (const definition of this.format(columns).definitions) {
      this.writer.begin().bytes(definition).byte(Marker.null).end();
    }
    this.eof();
  }

  /** Starts a result set: the number of columns, and their definitions unless the client has them. */
  columns(format: ResultFormat, held: ClientMetadata | undefined): void {
    const { writer } = this;
    const clientCaches = this.capabilities.extended & ExtendedCapability.cacheMetadata;
    const omitted = clientCaches && held?.format?.hasSameDefinitions(format);
    if (held) held.format = format;
    writer.begin().compactInteger(format.definitions.length);
    if (clientCaches) writer.byte(omitted ? 0 : 1);
    writer.end();
    if (!omitted) for (const definition of format.definitions) writer.packet(definition);
  }

  /** Writes a packet for each item. Returns a promise if it has to wait for the client on the way. */
  rows<Item>(items: readonly Item[], encode: ItemEncoder<Item>): Promise<void> | undefined {
    const next = this.fillWriter(items, 0, encode);
    return this.channel.isFull ? this.streamRows(items, next, encode) : undefined;
  }

  /** A sink that streams a command's results to the client. */
  sink(form: RowForm, held?: ClientMetadata): ResultSink {
    let encodeRow: RowEncoder | undefined;
    return {
      columns: (columns) => {
        const format = this.format(columns);
        encodeRow = format.rowEncoder(form);
        this.columns(format, held);
        if (this.classicEof) this.writeClassicEof(0);
      },
      requestFile: this.requestFile,
      progress: this.progress,
      takesOneResult: !(this.capabilities.basic & (Capability.multiResults | Capability.multiStatements)),
      outParameters: this.outParameters,
      rows: (rows) => this.rows(rows, encodeRow!),
      end: (completion, more) => {
        const flags = more ? Status.moreResults : 0;
        if (encodeRow) this.eof(flags);
        else this.writeOk(Marker.ok, completion, flags, this.warningCount());
        encodeRow = undefined;
        if (more) this.channel.flushSoon();
      },
    };
  }

  private async writeOutParameters(columns: readonly ResultColumn[], row: Row): Promise<void> {
    const format = this.format(columns);
    const flags = Status.outParameters | Status.moreResults;
    this.columns(format, undefined);
    if (this.classicEof) this.writeClassicEof(flags);
    await this.rows([row], format.rowEncoder('binary'));
    this.eof(flags);
  }

  private async streamRows<Item>(items: readonly Item[], start: number, encode: ItemEncoder<Item>): Promise<void> {
    for (let next = start; this.channel.isFull; next = this.fillWriter(items, next, encode)) await this.channel.drain();
  }

  /** Returns the position of the first item that is left. */
  private fillWriter<Item>(items: readonly Item[], start: number, encode: ItemEncoder<Item>): number {
    const { writer, channel } = this;
    let next = start;
    for (; next < items.length && !channel.isFull; next++) {
      encode(writer.begin(), items[next]!);
      writer.end();
    }
    return next;
  }

  private writeOk(marker: number, { affectedRows, insertId, info }: Completion, flags: number, warnings: number): void {
    const { writer } = this;
    // Some clients know the end of rows by its small size, so changes wait for a plain OK packet.
    const changes = marker === Marker.ok ? this.tracker?.takeChanges(this.session.status) : undefined;
    writer.begin().byte(marker).compactInteger(affectedRows).compactInteger(insertId);
    writer.unsigned(this.statusFlags() | flags | (changes ? Status.sessionStateChanged : 0), 2).unsigned(warnings, 2);
    if (info || changes) writer.sizedText(info);
    if (changes) writer.sizedBytes(changes);
    writer.end();
  }

  /** A report looks like an error, and then holds one stage, and its progress in thousandths of a per cent. */
  private writeProgress({ stage, maxStage, fraction, state }: Progress): void {
    const { writer } = this;
    writer.begin().byte(Marker.error).unsigned(PROGRESS_CODE, 2).byte(1).byte(stage).byte(maxStage);
    writer
      .unsigned(Math.round(fraction * 100_000), 3)
      .sizedText(state)
      .end();
    this.channel.flushSoon();
  }

  private writeClassicEof(flags: number): void {
    const status = this.statusFlags() | flags;
    this.writer.begin().byte(Marker.eof).unsigned(this.warningCount(), 2).unsigned(status, 2).end();
  }

  /** Drivers act on these: some send no COMMIT unless `inTransaction` is set. */
  private statusFlags(): number {
    const { status } = this.session;
    return (
      (status.inTransaction ? Status.inTransaction : 0) |
      (status.inTransaction && status.readOnlyTransaction ? Status.readOnlyTransaction : 0) |
      (status.autocommit ? Status.autocommit : 0) |
      (status.noBackslashEscapes ? Status.noBackslashEscapes : 0)
    );
  }

  private warningCount(): number {
    return Math.min(this.session.status.warningCount, MAX_WARNINGS);
  }
}
