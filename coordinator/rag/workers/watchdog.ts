/**
 * A thread of each worker process. It ends the process if that holds too much memory, or has lost its parent, even
 * while the main thread is stuck in a parser. V8's own limit would not do, as it leaves out buffers.
 */
import { writeSync } from 'node:fs';
import { workerData as maxBytes } from 'node:worker_threads';

const STDERR = 2;
const INTERVAL_MS = 25;
const parent = process.ppid;

setInterval(() => {
  const isTooLarge = process.memoryUsage.rss() > maxBytes;
  if (isTooLarge) writeSync(STDERR, 'out of memory\n');
  if (isTooLarge || process.ppid !== parent) process.kill(process.pid, 'SIGKILL');
}, INTERVAL_MS);
