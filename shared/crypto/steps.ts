/** Work whose length a client chooses. It is written as a generator that yields wherever it may be paused. */
import type { Cancellation } from '../runtime/cancellation.js';
import { Pacer } from '../runtime/pacer.js';

export type Steps<Result> = Generator<undefined, Result, undefined>;

const SLICE_BYTES = 32 * 1024;

/** For work that is known to be brief. */
export function finishAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Lets other connections run in between, and stops if the statement is cancelled. */
export async function finishPaced<Result>(steps: Steps<Result>, cancellation: Cancellation): Promise<Result> {
  const pacer = new Pacer();
  for (;;) {
    cancellation.throwIfCancelled();
    const step = steps.next();
    if (step.done) return step.value;
    if (pacer.due()) await pacer.rest();
  }
}

/** Hands `bytes` over in order, a step's worth at a time. */
export function* inSlices(bytes: Buffer, take: (slice: Buffer) => void): Steps<void> {
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    take(bytes.subarray(start, start + SLICE_BYTES));
    yield;
  }
}
