import type { Leadership } from '../transaction/leadership.js';

/**
 * A rising number that survives any failure, without a log entry for each step. The log holds a ceiling that is raised
 * ahead of need, and a new leader starts from there. So a failover leaves a gap, and never a repeat.
 */
export class Sequence {
  /** No value from here on has been given out. */
  next: bigint;
  private ceiling: bigint;
  /** The proposal of the present ceiling, until it has been applied. */
  private raising: Promise<unknown> | undefined;

  /** `headroom` says how far above `next` to put a new ceiling. */
  constructor(
    private readonly leadership: Leadership,
    private readonly register: string,
    private readonly headroom: (next: bigint) => bigint,
  ) {
    this.next = BigInt(leadership.ledger.store.registers.get(register)?.toString() ?? 1);
    this.ceiling = this.next;
  }

  /** Gives out everything below `next`. Nothing may be told to a caller until the returned promise resolves. */
  advance(next: bigint): Promise<unknown> | undefined {
    if (next > this.next) this.next = next;
    if (this.next > this.ceiling) this.setCeiling(this.next + this.headroom(this.next));
    return this.raising;
  }

  /** Gives the headroom back, so that a restart leaves no gap. */
  trim(): Promise<unknown> | undefined {
    if (this.ceiling > this.next) this.setCeiling(this.next);
    return this.raising;
  }

  private setCeiling(ceiling: bigint): void {
    this.ceiling = ceiling;
    const raising = this.leadership.propose({ register: { key: this.register, value: Buffer.from(String(ceiling)) } });
    this.raising = raising;
    raising.then(
      () => {
        if (this.raising === raising) this.raising = undefined;
      },
      () => {
        // What the log holds is unknown now, so the next advance must write it again.
        if (this.raising === raising) this.ceiling = 0n;
      },
    );
  }
}
