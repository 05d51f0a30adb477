import { totalmem } from 'node:os';
import { MAX_IDLE_BYTES } from '../datanode/vector/memory-budget.js';

export const MIB = 1024 * 1024;
export const MAX_MEMORY_MIB = 2 ** 24;
/** The rest is for the system, and for the pages of the data files that are being written. */
const USABLE_SHARE = 0.9;

export interface MemoryOptions {
  /** The budget of each data node. */
  readonly memoryMib?: number | undefined;
}

/** The budget of each of so many processes, from the cgroup's limit if there is one, and else the machine's memory. */
export function defaultMemoryMib(processes = 1): number {
  const bytes = Math.min(process.constrainedMemory() || Infinity, totalmem());
  const share = bytes / processes;
  return Math.ceil(Math.max(share / 2, Math.min(USABLE_SHARE * share, share - MAX_IDLE_BYTES)) / MIB);
}
