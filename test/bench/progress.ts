const WIDTH = 30;
const REDRAW_MS = 100;
const LOG_MS = 20_000;

/** On standard error. A terminal gets one line that is redrawn, and a log gets a line now and then. */
export class ProgressBar {
  private drawnAtMs = performance.now();

  constructor(
    private readonly label: string,
    private readonly total: number,
  ) {}

  show(done: number): void {
    const { isTTY } = process.stderr;
    if (performance.now() - this.drawnAtMs < (isTTY ? REDRAW_MS : LOG_MS)) return;
    this.drawnAtMs = performance.now();
    const line = this.render(Math.max(0, Math.min(1, done / this.total)));
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }

  private render(share: number): string {
    return `${this.label} [${'#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '.')}] ${Math.round(100 * share)}%`;
  }
}
