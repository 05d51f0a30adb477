import type { RaftTuning } from './tuning.js';

/** Heartbeats that announce a doze before the leader slows down, in case some are lost. */
const ANNOUNCEMENTS = 3;

/**
 * Slows the clock of a group in which nothing happens, so that a node can hold many. The leader announces this in its
 * heartbeats, and its followers slow down alike. Any other message wakes a replica, and so does a node whose pulse
 * stops. Only timeouts are at stake: no guarantee rests on ticks.
 */
export class Doze {
  private restingTicks = 0;
  private isTold = false;
  private skippedTicks = 0;

  constructor(private readonly tuning: RaftTuning) {}

  /** For a leader: whether its heartbeats tell the followers to doze. */
  get isAnnounced(): boolean {
    return this.restingTicks > this.tuning.electionTicks;
  }

  get isDozing(): boolean {
    const { electionTicks, heartbeatTicks } = this.tuning;
    return this.isTold || this.restingTicks > electionTicks + ANNOUNCEMENTS * heartbeatTicks;
  }

  /** A leader's tick has passed with nothing to do. */
  rest(): void {
    this.restingTicks++;
  }

  /** A follower has heard its leader's announcement. */
  follow(): void {
    this.isTold = true;
  }

  wake(): void {
    this.restingTicks = 0;
    this.isTold = false;
  }

  skipsTick(): boolean {
    return this.isDozing && ++this.skippedTicks % this.tuning.dozeSlowdown !== 0;
  }
}
