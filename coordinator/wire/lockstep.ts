/**
 * Lets busy connections advance together. If each command ran as soon as its socket was read, and wrote its reply as
 * soon as it had one, every statement would find the processor's caches cold after a system call, and would fetch a
 * timestamp of its own. Started as a batch, statements pass through each layer one after another, and share rounds.
 */

/** Few enough that one batch's commits are being synced while the next is run. */
const BATCH = 32;

const arrivals: (() => void)[] = [];
let replies: (() => void)[] = [];

function startBatch(): void {
  const batch = arrivals.splice(0, BATCH);
  if (arrivals.length > 0) setImmediate(startBatch);
  for (const wake of batch) wake();
}

function sendReplies(): void {
  const batch = replies;
  replies = [];
  for (const flush of batch) flush();
}

/** Calls `wake` once every socket that is ready has been read. */
export function afterReads(wake: () => void): void {
  if (arrivals.push(wake) === 1) setImmediate(startBatch);
}

/** Calls `flush` once every statement that can go on has done so. */
export function afterStatements(flush: () => void): void {
  if (replies.push(flush) === 1) process.nextTick(sendReplies);
}
