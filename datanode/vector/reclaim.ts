/**
 * A shared WebAssembly memory is freed only when it is garbage collected, yet V8 does not count it when deciding to
 * collect. Under steady updates, retired graphs would pile up behind a small, quiet heap.
 */

const COLLECT_AFTER_BYTES = 16 * 1024 * 1024;
/** Past V8's 64 MiB step for external memory. */
const DECOY_BYTES = 96 * 1024 * 1024;
/** Time for searches and the linker to finish with a retired graph. */
const LET_GO_MS = 500;

let retiredBytes = 0;
let decoys = 0;
const collectedDecoys = new FinalizationRegistry<void>(() => decoys--);

/** What V8 counts as external memory, though it takes none. */
export function decoyBytes(): number {
  return decoys * DECOY_BYTES;
}

/** Starts an incremental collection by allocating a buffer that is never touched. */
export function collectSoon(): void {
  setTimeout(() => {
    try {
      collectedDecoys.register(Buffer.allocUnsafeSlow(DECOY_BYTES).buffer);
      decoys++;
    } catch {
      // V8 collects all that it can before it refuses an allocation, which is what was wanted.
    }
  }, LET_GO_MS).unref();
}

/** Has garbage collected once enough has been let go. */
export function noteRetired(bytes: number): void {
  retiredBytes += bytes;
  if (retiredBytes < COLLECT_AFTER_BYTES) return;
  retiredBytes = 0;
  collectSoon();
}
