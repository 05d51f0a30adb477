import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { nextTurn } from '../../shared/runtime/runtime.js';

const SLICE_MS = 3;

/**
 * Shares the main thread among background tasks. However many there are, one of them runs in each turn of the event
 * loop, for one slice. With a `Pacer` each, a thousand indexes that open together would hold a turn for seconds.
 */
export class Background {
  private deadline = 0;
  private lastInLine: Promise<void> = Promise.resolve();

  /** A task's handle: `if (pace.due()) await pace.rest()`. Resting throws once the task is cancelled. */
  pace(cancellation: Cancellation): Pace {
    return {
      due: () => performance.now() >= this.deadline,
      rest: async () => {
        this.lastInLine = this.lastInLine.then(() => nextTurn());
        await this.lastInLine;
        cancellation.throwIfCancelled();
        this.deadline = performance.now() + SLICE_MS;
      },
    };
  }
}

export interface Pace {
  due(): boolean;
  rest(): Promise<void>;
}
