import { nextTurn } from './runtime.js';

const SLICE_MS = 8;

/** Keeps a long loop from stalling the event loop: `if (pacer.due()) await pacer.rest()`. */
export class Pacer {
  private deadline = performance.now() + SLICE_MS;

  /** Reads the clock (about 30 ns). */
  due(): boolean {
    return performance.now() >= this.deadline;
  }

  async rest(): Promise<void> {
    await nextTurn();
    this.deadline = performance.now() + SLICE_MS;
  }
}
