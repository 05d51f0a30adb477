import type { RaftTuning } from './tuning.js';

/** What a leader has sent to one follower and awaits an answer for. etcd counts messages; this counts bytes. */
export class AppendWindow {
  private unanswered: { readonly lastIndex: number; readonly bytes: number }[] = [];
  private bytes = 0;
  private stalledTicks = 0;
  private silentTicks = 0;
  private mayNudge = true;

  constructor(private readonly tuning: RaftTuning) {}

  get isOpen(): boolean {
    return this.bytes < this.tuning.windowBytes;
  }

  /** The follower was heard from recently. */
  get isLive(): boolean {
    return this.silentTicks < 2 * this.tuning.electionTicks;
  }

  sent(lastIndex: number, bytes: number): void {
    this.unanswered.push({ lastIndex, bytes });
    this.bytes += bytes;
  }

  heard(): void {
    this.silentTicks = 0;
  }

  acknowledged(index: number): void {
    while (this.unanswered.length > 0 && this.unanswered[0]!.lastIndex <= index) {
      this.bytes -= this.unanswered.shift()!.bytes;
      this.stalledTicks = 0;
    }
  }

  /** Writes off everything unanswered as lost. */
  clear(): void {
    this.unanswered = [];
    this.bytes = 0;
    this.stalledTicks = 0;
  }

  /** Allows one empty append per tick. Its answer shows whether earlier appends were lost. */
  takeNudge(): boolean {
    const { mayNudge } = this;
    this.mayNudge = false;
    return mayNudge;
  }

  tick(): void {
    this.mayNudge = true;
    this.silentTicks++;
    if (this.bytes > 0 && ++this.stalledTicks > this.tuning.electionTicks) this.clear();
  }
}
