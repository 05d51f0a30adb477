import { Pacer } from '../../shared/runtime/pacer.js';
import type { Row } from '../../shared/values/types.js';
import type { Completion, ResultColumn, ResultSink } from '../session/api.js';
import type { HeldBytes } from './held-bytes.js';
import { PacketWriter } from './packet-writer.js';
import { Status } from './protocol.js';
import type { ClientMetadata, Responder } from './responder.js';
import type { ResultFormat } from './result-format.js';

/**
 * A result that the client fetches a few rows at a time. It is computed in full first, so that the session is free
 * for other commands between fetches. A statement that returns no rows is answered as usual.
 */
export class Cursor implements ResultSink {
  private readonly scratch = new PacketWriter();
  private readonly payloads: Buffer[] = [];
  private format: ResultFormat | undefined;
  private heldBytes = 0;
  private position = 0;
  /** From the end of the statement until the fetch that runs out of rows. */
  isOpen = false;

  constructor(
    private readonly responder: Responder,
    private readonly metadata: ClientMetadata,
    private readonly budget: HeldBytes,
  ) {}

  columns(columns: readonly ResultColumn[]): void {
    this.format = this.responder.format(columns);
  }

  async rows(rows: readonly Row[]): Promise<void> {
    const encode = this.format!.rowEncoder('binary');
    const pacer = new Pacer();
    for (const row of rows) {
      encode(this.scratch.begin(), row);
      const payload = this.scratch.detach();
      this.heldBytes += this.budget.hold(payload);
      this.payloads.push(payload);
      if (pacer.due()) await pacer.rest();
    }
  }

  end(completion: Completion, more: boolean): void {
    if (!this.format) {
      this.responder.sink('binary').end(completion, more);
      return;
    }
    this.scratch.clear(false);
    this.isOpen = true;
    this.responder.columns(this.format, this.metadata);
    this.responder.eof(Status.cursorExists);
  }

  /** Answers COM_STMT_FETCH. */
  async fetch(count: number): Promise<void> {
    const payloads = this.payloads.slice(this.position, this.position + count);
    this.position += payloads.length;
    this.isOpen = payloads.length === count;
    await this.responder.rows(payloads, (writer, payload) => writer.bytes(payload));
    this.responder.eof(this.isOpen ? Status.cursorExists : Status.lastRowSent);
  }

  release(): void {
    this.budget.release(this.heldBytes);
  }
}
