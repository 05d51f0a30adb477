/** In heartbeat periods. */
export const DOWN_AFTER_TICKS = 3;

/** How long each process has been silent, by identity. Ticks stand in for a clock, so a leader's own pause blames no one. */
export class Silences {
  ticks = 0;
  private readonly heardAt = new Map<string, number>();

  tick(): void {
    this.ticks++;
  }

  hear(identity: string): void {
    this.heardAt.set(identity, this.ticks);
  }

  forget(identity: string): void {
    this.heardAt.delete(identity);
  }

  /** One that this leader has not heard from has been silent for as long as it has led. */
  ticksOf(identity: string): number {
    return this.ticks - (this.heardAt.get(identity) ?? 0);
  }

  isUp(identity: string): boolean {
    return this.heardAt.has(identity) && this.ticksOf(identity) <= DOWN_AFTER_TICKS;
  }
}
