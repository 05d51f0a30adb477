/**
 * A lock between processes that the kernel releases when its holder dies.
 *
 * Node has no file locks, but LMDB does: a process that reads an environment holds a lock on one byte of its lock file,
 * and `readerCheck` forgets readers whose byte is free. So the holder of our lock is the only reader of an empty
 * environment. A process id that comes round again holds no such byte, and deceives nobody.
 */
import { existsSync, rmSync } from 'node:fs';
import { open, type RootDatabase } from 'lmdb';
import { findDamage } from './lmdb-check.js';

/** The kernel's locks do not keep a process from itself. */
const heldHere = new Set<string>();

export type LockAttempt = { readonly release: () => Promise<void> } | { readonly holderPid: number };

/** The ids of the living processes that read `store`. */
function readersOf(store: RootDatabase): number[] {
  store.readerCheck();
  return [...String(store.readerList()).matchAll(/^[\s,]*(\d+) /gm)].map((match) => Number(match[1]));
}

/** `file` is a real path. Of two processes that try at the same instant both may fail; never do both succeed. */
export async function tryLock(file: string): Promise<LockAttempt> {
  if (heldHere.has(file)) return { holderPid: process.pid };
  // It holds nothing. The kernel's locks are on the file beside it, which LMDB mends by itself.
  if (existsSync(file) && findDamage(file)) rmSync(file);
  const store = open({ path: file, noSubdir: true, overlappingSync: false });
  // Looking first finds a holder in another container that has our own process id.
  const [earlierPid] = readersOf(store);
  if (earlierPid !== undefined) {
    await store.close();
    return { holderPid: earlierPid };
  }

  const reading = store.useReadTransaction();
  heldHere.add(file);
  const release = async () => {
    reading.done();
    await store.close();
    heldHere.delete(file);
  };
  const rivalPid = readersOf(store).find((pid) => pid !== process.pid);
  if (rivalPid === undefined) return { release };
  await release();
  return { holderPid: rivalPid };
}
