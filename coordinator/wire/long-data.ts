import { errors, SqlError } from '../../shared/errors/index.js';
import type { HeldBytes } from './held-bytes.js';

/** Parameter values that arrive in pieces ahead of an execution. */
export class LongData {
  private readonly pieces = new Map<number, Buffer[]>();
  private heldBytes = 0;
  /** COM_STMT_SEND_LONG_DATA has no reply, so its error waits for the execution. */
  private failure: SqlError | undefined;

  constructor(
    private readonly parameterCount: number,
    private readonly budget: HeldBytes,
  ) {}

  append(parameter: number, piece: Buffer): void {
    if (this.failure) return;
    try {
      if (parameter >= this.parameterCount) throw errors.malformedPacket();
      this.heldBytes += this.budget.hold(piece);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      this.failure = error;
      return;
    }
    const pieces = this.pieces.get(parameter) ?? [];
    // A copy, because a small piece would keep the whole of its network chunk alive.
    pieces.push(Buffer.from(piece));
    this.pieces.set(parameter, pieces);
  }

  /** The values by parameter position. */
  join(maxValueBytes: number): Map<number, Buffer> {
    if (this.failure) throw this.failure;
    const values = new Map<number, Buffer>();
    for (const [parameter, pieces] of this.pieces) {
      if (pieces.reduce((bytes, piece) => bytes + piece.length, 0) > maxValueBytes) throw errors.packetTooLarge();
      values.set(parameter, pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces));
    }
    return values;
  }

  release(): void {
    this.budget.release(this.heldBytes);
  }
}
