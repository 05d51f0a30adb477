const TERMINAL_MS = 200;
const LOG_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';

export function rowCount(rows: number): string {
  return `${rows.toLocaleString('en')} ${rows === 1 ? 'row' : 'rows'}`;
}

/** On standard error: one line that is redrawn on a terminal, or a new one now and then in a log. */
export class Progress {
  rows = 0;
  readBytes = 0;
  /** It may be an estimate, or 0 if there is none. */
  totalBytes = 0;
  private readonly isTerminal = process.stderr.isTTY;
  private startedAt = performance.now();
  private readonly timer = setInterval(() => this.show(), this.isTerminal ? TERMINAL_MS : LOG_MS);

  readonly notify = (message: string): void => {
    process.stderr.write(`${this.isTerminal ? CLEAR_LINE : ''}${message}\n`);
  };

  /** Announces a stage of the work, and counts from nothing again. */
  begin(announcement: string, totalBytes: number): void {
    this.notify(announcement);
    this.rows = 0;
    this.readBytes = 0;
    this.totalBytes = totalBytes;
    this.startedAt = performance.now();
  }

  advance(rows: number, bytes: number): void {
    this.rows += rows;
    this.readBytes += bytes;
  }

  stop(): void {
    clearInterval(this.timer);
    if (this.isTerminal) process.stderr.write(CLEAR_LINE);
  }

  private show(): void {
    const rate = Math.round((1000 * this.rows) / (performance.now() - this.startedAt));
    const share = this.totalBytes > 0 ? `${Math.floor(100 * Math.min(this.readBytes / this.totalBytes, 1))}%, ` : '';
    const line = `${share}${rowCount(this.rows)}, ${rowCount(rate)} a second`;
    process.stderr.write(this.isTerminal ? CLEAR_LINE + line : `${line}\n`);
  }
}
