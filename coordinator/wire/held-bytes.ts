import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';

/** Charged for each buffer on top of its contents. */
const BUFFER_OVERHEAD_BYTES = 128;

/** Counts what a connection keeps between commands: the text of statements, long data and the rows of cursors. */
export class HeldBytes {
  private total = 0;

  /** Returns the amount to `release` later. Throws, and takes nothing, if that would pass the limit. */
  hold(buffer: Buffer): number {
    const bytes = buffer.length + BUFFER_OVERHEAD_BYTES;
    if (this.total + bytes > limits.heldBytesPerConnection) {
      throw errors.outOfResources(
        `a connection may hold ${limits.heldBytesPerConnection} bytes of prepared statements, long data and cursors`,
      );
    }
    this.total += bytes;
    return bytes;
  }

  release(bytes: number): void {
    this.total -= bytes;
  }
}
