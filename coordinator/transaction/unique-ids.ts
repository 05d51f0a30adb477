import type { Clock } from '../../shared/cluster/clock.js';

const BLOCK = 65_536;

/** Ids that are unique without a request for each: blocks of timestamps, which no restart or clock can bring back. */
export class UniqueIds {
  private next = 0;
  private end = 0;
  private refilling: Promise<void> | undefined;

  constructor(private readonly clock: Clock) {}

  /** Returns the first of `count` consecutive ids. */
  async take(count: number): Promise<number> {
    while (this.next + count > this.end) {
      this.refilling ??= this.refill(Math.max(count, BLOCK)).finally(() => {
        this.refilling = undefined;
      });
      await this.refilling;
    }
    this.next += count;
    return this.next - count;
  }

  private async refill(count: number): Promise<void> {
    this.next = (await this.clock.stamp(count)).ts;
    this.end = this.next + count;
  }
}
