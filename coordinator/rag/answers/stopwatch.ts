/** The times that replies report. */
export class Stopwatch {
  private readonly startMs = performance.now();

  get ms(): number {
    return Math.round(performance.now() - this.startMs);
  }

  get seconds(): number {
    return this.ms / 1000;
  }
}
