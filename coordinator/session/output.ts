import type { Row } from '../../shared/values/types.js';
import type { Completion, ResultColumn, ResultSink } from './api.js';
import type { RowOutput } from './context.js';

const HELD_ROWS = 1024;
const HELD_BATCHES = 16;

/**
 * Holds a small result until its statement has committed, so that the statement can be run again unseen. A result
 * that outgrows the hold streams from then on. Data nodes bound the bytes in a batch.
 */
export class Output implements RowOutput {
  streaming = false;
  rowCount = 0;
  private columns: readonly ResultColumn[] | undefined;
  private held: (readonly Row[])[] = [];

  constructor(private readonly sink: ResultSink) {}

  get isResultSet(): boolean {
    return this.columns !== undefined;
  }

  begin(columns: readonly ResultColumn[]): void {
    this.columns = columns;
  }

  add(rows: readonly Row[]): Promise<void> | undefined {
    this.rowCount += rows.length;
    if (this.streaming) return this.sink.rows(rows);
    this.held.push(rows);
    return this.rowCount > HELD_ROWS || this.held.length > HELD_BATCHES ? this.release() : undefined;
  }

  /** Returns a promise if the client is behind. */
  end(completion: Completion, more: boolean): Promise<void> | undefined {
    const behind = this.streaming ? undefined : this.release();
    if (behind) return behind.then(() => this.sink.end(completion, more));
    this.sink.end(completion, more);
    return undefined;
  }

  private release(): Promise<void> | undefined {
    if (!this.columns) return undefined;
    const { held } = this;
    this.streaming = true;
    this.held = [];
    this.sink.columns(this.columns);
    if (held.length === 0) return undefined;
    return this.sink.rows(held.length === 1 ? held[0]! : held.flat());
  }
}
