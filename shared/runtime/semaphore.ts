/** Lets a fixed number of tasks run at once. The others start in the order in which they came. */
export class Semaphore {
  private readonly waiters = new Set<() => void>();

  constructor(private free: number) {}

  get waiting(): number {
    return this.waiters.size;
  }

  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiters.add(resolve));
    try {
      return await task();
    } finally {
      this.release();
    }
  }

  private release(): void {
    const [next] = this.waiters;
    if (next) {
      this.waiters.delete(next);
      next();
    } else {
      this.free++;
    }
  }
}
