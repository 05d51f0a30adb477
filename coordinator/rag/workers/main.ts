/** A worker process. It answers its parent's requests one at a time, and ends when the parent has gone. */
import { Worker } from 'node:worker_threads';
import { split } from '../chunking/split.js';
import { extract } from '../extraction/extract.js';
import { FileFailure } from '../extraction/failure.js';

const operations = { extract, split };

export type Operations = typeof operations;

export type Request = {
  [Name in keyof Operations]: { readonly name: Name; readonly args: Parameters<Operations[Name]> };
}[keyof Operations];

export type Reply = ({ readonly result: unknown } | { readonly failure: string }) & { readonly residentBytes: number };

async function answer(request: Request): Promise<{ result: unknown } | { failure: string }> {
  try {
    return { result: await (request.name === 'extract' ? extract(...request.args) : split(...request.args)) };
  } catch (error) {
    if (error instanceof FileFailure) return { failure: error.message };
    const isTooDeep = error instanceof RangeError && error.message.includes('call stack');
    return { failure: isTooDeep ? 'The file is nested too deeply' : `The file could not be read: ${error}` };
  }
}

new Worker(new URL('./watchdog.js', import.meta.url), { workerData: Number(process.argv[2]) }).unref();

process.on('message', async (request: Request) => {
  const reply: Reply = { ...(await answer(request)), residentBytes: process.memoryUsage.rss() };
  process.send?.(reply);
});
