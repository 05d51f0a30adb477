import { every, systemRuntime } from '../../../shared/runtime/runtime.js';

/** Calls `action` every `ms`, but never while the last call is still going, until the returned function is called. */
export function repeat(ms: number, action: () => Promise<void>, onError: (error: unknown) => void): () => void {
  let isRunning = false;
  return every(systemRuntime, ms, async () => {
    if (isRunning) return;
    isRunning = true;
    await action().catch(onError);
    isRunning = false;
  });
}
