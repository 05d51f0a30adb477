import { errors } from '../../shared/errors/index.js';
import { FRAME_HEADER_BYTES, MAX_FRAME_BYTES } from './protocol.js';

const NO_BYTES: Buffer = Buffer.alloc(0);
/** Charged per chunk, so that a stream of single bytes counts for the memory that it really takes. */
const CHUNK_OVERHEAD_BYTES = 256;

/** Turns the chunks that a socket delivers into payloads. A payload inside one chunk is not copied. */
export class PacketSplitter {
  /** The number that the next frame must carry. */
  sequence = 0;
  /** The memory taken by chunks that `next` has not used up. */
  queuedBytes = 0;

  private readonly chunks: Buffer[] = [];
  private offset = 0;

  private readonly header = Buffer.alloc(FRAME_HEADER_BYTES);
  private headerBytes = 0;
  private payload = NO_BYTES;
  private payloadBytes = 0;
  /** Where the current frame ends in `payload`. */
  private frameEnd = 0;

  push(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.queuedBytes += chunk.length + CHUNK_OVERHEAD_BYTES;
  }

  /** The next payload, or undefined until more has arrived. After it throws, the stream is beyond repair. */
  next(maxBytes: number): Buffer | undefined {
    while (this.chunks.length > 0) {
      const chunk = this.chunks[0]!;
      const payload = this.sliceWhole(chunk, maxBytes) ?? this.gather(chunk, maxBytes);
      if (this.offset === chunk.length) {
        this.chunks.shift();
        this.queuedBytes -= chunk.length + CHUNK_OVERHEAD_BYTES;
        this.offset = 0;
      }
      if (payload) return payload;
    }
    return undefined;
  }

  /** Gives up what has arrived after the last payload. */
  takeRest(): Buffer {
    const rest = Buffer.concat(this.chunks.splice(0)).subarray(this.offset);
    this.offset = 0;
    this.queuedBytes = 0;
    return rest;
  }

  private sliceWhole(chunk: Buffer, maxBytes: number): Buffer | undefined {
    const start = this.offset + FRAME_HEADER_BYTES;
    if (this.headerBytes > 0 || this.payloadBytes > 0 || start > chunk.length) return undefined;
    const length = chunk.readUIntLE(this.offset, 3);
    if (start + length > chunk.length || length === MAX_FRAME_BYTES) return undefined;
    this.admit(chunk[start - 1]!, length, maxBytes);
    this.offset = start + length;
    return chunk.subarray(start, this.offset);
  }

  /** Copies from `chunk` up to the end of the current frame. */
  private gather(chunk: Buffer, maxBytes: number): Buffer | undefined {
    if (this.headerBytes < FRAME_HEADER_BYTES) {
      this.headerBytes += this.copy(chunk, this.header, this.headerBytes, FRAME_HEADER_BYTES);
      if (this.headerBytes < FRAME_HEADER_BYTES) return undefined;
      this.startFrame(maxBytes);
    }
    this.payloadBytes += this.copy(chunk, this.payload, this.payloadBytes, this.frameEnd);
    if (this.payloadBytes < this.frameEnd) return undefined;

    this.headerBytes = 0;
    if (this.header.readUIntLE(0, 3) === MAX_FRAME_BYTES) return undefined;
    const payload = this.payload.subarray(0, this.payloadBytes);
    this.payload = NO_BYTES;
    this.payloadBytes = 0;
    return payload;
  }

  private startFrame(maxBytes: number): void {
    this.frameEnd = this.payloadBytes + this.header.readUIntLE(0, 3);
    this.admit(this.header[3]!, this.frameEnd, maxBytes);
    if (this.frameEnd <= this.payload.length) return;
    const larger = Buffer.allocUnsafe(Math.min(maxBytes, Math.max(this.frameEnd, 2 * this.payload.length)));
    this.payload.copy(larger, 0, 0, this.payloadBytes);
    this.payload = larger;
  }

  private admit(sequence: number, payloadBytes: number, maxBytes: number): void {
    const expected = this.sequence;
    this.sequence = (sequence + 1) & 0xff;
    if (sequence !== expected) throw errors.packetsOutOfOrder();
    if (payloadBytes > maxBytes) throw errors.packetTooLarge();
  }

  private copy(chunk: Buffer, target: Buffer, start: number, end: number): number {
    const count = Math.min(end - start, chunk.length - this.offset);
    chunk.copy(target, start, this.offset, this.offset + count);
    this.offset += count;
    return count;
  }
}
