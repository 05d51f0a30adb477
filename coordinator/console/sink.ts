import { limits } from '../../shared/limits.js';
import { type Formatter, formatter } from '../../shared/values/format.js';
import type { Row } from '../../shared/values/types.js';
import type { Completion, ResultColumn, ResultSink } from '../session/api.js';
import type { Result } from './page/answer.js';

function cellOf(value: string | Buffer): string {
  const { consoleCellChars } = limits;
  const text = typeof value === 'string' ? value : `0x${value.toString('hex', 0, consoleCellChars / 2)}`;
  return text.length > consoleCellChars ? `${text.slice(0, consoleCellChars)}…` : text;
}

/** Keeps as much of a request's results as a page can show. The rest is counted, so that statements still run to their end. */
export class AnswerSink implements ResultSink {
  readonly results: Result[] = [];
  private current: Result | undefined;
  private formatters: readonly Formatter[] = [];
  private charsLeft = limits.consoleAnswerChars;

  columns(columns: readonly ResultColumn[]): void {
    this.formatters = columns.map(({ type }) => formatter(type));
    this.current = { columns: columns.map(({ label }) => label), rows: [], count: 0 };
  }

  rows(rows: readonly Row[]): undefined {
    const current = this.current!;
    current.count += rows.length;
    for (const row of rows) {
      if (current.rows.length >= limits.consoleRows || this.charsLeft <= 0) return;
      const cells = this.formatters.map((format, index) => (row[index] === null ? null : cellOf(format(row[index]!))));
      for (const cell of cells) this.charsLeft -= 1 + (cell?.length ?? 0);
      current.rows.push(cells);
    }
  }

  end({ affectedRows }: Completion): void {
    if (this.results.length < limits.consoleResults)
      this.results.push(this.current ?? { columns: [], rows: [], count: affectedRows });
    this.current = undefined;
  }
}
