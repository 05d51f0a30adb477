import { setTimeout as sleep } from 'node:timers/promises';
import type { ServerProcess } from '../support/server-process.js';

const PROBE_MS = 100;

/** The longest that the process took to answer a request that needs nothing but a turn of its event loop. */
export async function longestStallMs(process: ServerProcess, finished: AbortSignal): Promise<number> {
  let longestMs = 0;
  while (!finished.aborted) {
    const startMs = performance.now();
    await process.http('/healthz').then(
      (response) => response.text(),
      () => {},
    );
    longestMs = Math.max(longestMs, performance.now() - startMs);
    await sleep(PROBE_MS);
  }
  return longestMs;
}
