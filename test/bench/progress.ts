const WIDTH = 30;
const REDRAW_MS = 100;
const LOG_STEPS = 4;

/** On standard error. A terminal gets one line that is redrawn, and a log gets a line for each quarter. */
export class ProgressBar {
  private drawnAtMs = 0;
  private loggedSteps = 0;

  constructor(
    private readonly label: string,
    private readonly total: number,
  ) {}

  show(done: number): void {
    const share = Math.max(0, Math.min(1, done / this.total));
    if (process.stderr.isTTY) {
      if (performance.now() - this.drawnAtMs < REDRAW_MS) return;
      this.drawnAtMs = performance.now();
      process.stderr.write(`\r${this.render(share)}\x1b[K`);
    } else if (Math.floor(share * LOG_STEPS) > this.loggedSteps) {
      this.loggedSteps = Math.floor(share * LOG_STEPS);
      process.stderr.write(`${this.render(share)}\n`);
    }
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }

  private render(share: number): string {
    return `${this.label} [${'#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '.')}] ${Math.round(100 * share)}%`;
  }
}
