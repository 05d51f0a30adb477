import type { Integer } from '../../shared/values/numbers.js';
import { FRAME_HEADER_BYTES, MAX_FRAME_BYTES } from './protocol.js';

const INITIAL_BYTES = 4 * 1024;
/** A buffer that has grown past this is not kept for the next reply. */
const KEPT_BYTES = 128 * 1024;
/** Up to this length, copying in a loop beats a call into the runtime. */
const SHORT_LENGTH = 32;
/** The most UTF-16 units whose UTF-8 form is sure to have a one-byte length. */
const SMALL_TEXT_LENGTH = 83;

/** Builds packets one after another in one buffer: `begin`, fields, `end`. */
export class PacketWriter {
  /** The number for the next frame. */
  sequence = 0;
  /** The size of the packets that are complete. */
  length = 0;

  private buffer = Buffer.allocUnsafeSlow(INITIAL_BYTES);
  private offset = 0;

  /** Starts a packet, dropping any that was begun and not ended. */
  begin(): this {
    this.offset = this.length;
    this.reserve(FRAME_HEADER_BYTES);
    return this;
  }

  end(): void {
    const payloadBytes = this.offset - this.length - FRAME_HEADER_BYTES;
    if (payloadBytes < MAX_FRAME_BYTES) this.writeHeader(this.length, payloadBytes);
    else this.cutIntoFrames(payloadBytes);
    this.length = this.offset;
  }

  /** In place of `end`: returns a copy of the payload, to be sent later by `packet`. */
  detach(): Buffer {
    return Buffer.from(this.buffer.subarray(this.length + FRAME_HEADER_BYTES, this.offset));
  }

  packet(payload: Buffer): void {
    this.begin().bytes(payload).end();
  }

  /** The complete packets. The view is valid until `clear`. */
  contents(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  /** Empties the writer. `stillInUse` says that the last `contents` must not be overwritten. */
  clear(stillInUse: boolean): void {
    if (stillInUse || this.buffer.length > KEPT_BYTES) this.buffer = Buffer.allocUnsafeSlow(INITIAL_BYTES);
    this.length = 0;
  }

  byte(value: number): this {
    const start = this.reserve(1);
    this.buffer[start] = value;
    return this;
  }

  /** Little-endian, of 1 to 4 bytes. Throws if the value does not fit. */
  unsigned(value: number, bytes: number): this {
    const start = this.reserve(bytes);
    this.buffer.writeUIntLE(value, start, bytes);
    return this;
  }

  /** Little-endian, of 1 to 4 bytes. Throws if the value does not fit. */
  signed(value: number, bytes: number): this {
    const start = this.reserve(bytes);
    this.buffer.writeIntLE(value, start, bytes);
    return this;
  }

  /** Signed or unsigned, in two's complement. */
  integer64(value: Integer): this {
    if (typeof value === 'number') return this.unsigned(value >>> 0, 4).signed(Math.floor(value / 2 ** 32), 4);
    const start = this.reserve(8);
    this.buffer.writeBigUInt64LE(BigInt.asUintN(64, value), start);
    return this;
  }

  float(value: number): this {
    const start = this.reserve(4);
    this.buffer.writeFloatLE(value, start);
    return this;
  }

  double(value: number): this {
    const start = this.reserve(8);
    this.buffer.writeDoubleLE(value, start);
    return this;
  }

  /** In 1, 3, 4 or 9 bytes. A negative value is sent as its 64-bit pattern. */
  compactInteger(value: Integer): this {
    if (typeof value === 'bigint' || value < 0 || value > 0xff_ffff) return this.byte(0xfe).integer64(value);
    if (value < 0xfb) return this.byte(value);
    return value <= 0xffff ? this.byte(0xfc).unsigned(value, 2) : this.byte(0xfd).unsigned(value, 3);
  }

  zeros(count: number): this {
    for (let index = 0; index < count; index++) this.byte(0);
    return this;
  }

  bytes(bytes: Buffer): this {
    const start = this.reserve(bytes.length);
    this.buffer.set(bytes, start);
    return this;
  }

  sizedBytes(bytes: Buffer): this {
    return this.compactInteger(bytes.length).bytes(bytes);
  }

  /** As UTF-8. */
  text(text: string): this {
    const start = this.reserve(Buffer.byteLength(text));
    this.buffer.write(text, start);
    return this;
  }

  /** As UTF-8, after its length. */
  sizedText(text: string): this {
    if (text.length > SMALL_TEXT_LENGTH) {
      const byteLength = Buffer.byteLength(text);
      const start = this.compactInteger(byteLength).reserve(byteLength);
      this.buffer.write(text, start);
      return this;
    }
    const start = this.reserve(1 + 3 * text.length) + 1;
    const byteLength = this.copyShortAscii(text, start) ? text.length : this.buffer.write(text, start);
    this.buffer[start - 1] = byteLength;
    this.offset = start + byteLength;
    return this;
  }

  /** Sets a bit in what has been written of the current payload. */
  setBit(position: number): void {
    this.buffer[this.length + FRAME_HEADER_BYTES + (position >> 3)]! |= 1 << (position & 7);
  }

  private copyShortAscii(text: string, start: number): boolean {
    if (text.length > SHORT_LENGTH) return false;
    const { buffer } = this;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f) return false;
      buffer[start + index] = code;
    }
    return true;
  }

  /** Returns where the `count` bytes start. May replace `buffer`. */
  private reserve(count: number): number {
    const start = this.offset;
    this.offset += count;
    if (this.offset > this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.offset + INITIAL_BYTES, 2 * this.buffer.length));
      this.buffer.copy(larger, 0, 0, start);
      this.buffer = larger;
    }
    return start;
  }

  private writeHeader(start: number, payloadBytes: number): void {
    this.buffer.writeUIntLE(payloadBytes, start, 3);
    this.buffer[start + 3] = this.sequence;
    this.sequence = (this.sequence + 1) & 0xff;
  }

  /** Moves the later frames apart, last first, to make room for their headers. */
  private cutIntoFrames(payloadBytes: number): void {
    const fullFrames = Math.floor(payloadBytes / MAX_FRAME_BYTES);
    const frameStart = (frame: number) => this.length + frame * (FRAME_HEADER_BYTES + MAX_FRAME_BYTES);
    const frameBytes = (frame: number) => (frame < fullFrames ? MAX_FRAME_BYTES : payloadBytes % MAX_FRAME_BYTES);
    this.reserve(fullFrames * FRAME_HEADER_BYTES);
    for (let frame = fullFrames; frame > 0; frame--) {
      const source = this.length + FRAME_HEADER_BYTES + frame * MAX_FRAME_BYTES;
      this.buffer.copyWithin(frameStart(frame) + FRAME_HEADER_BYTES, source, source + frameBytes(frame));
    }
    for (let frame = 0; frame <= fullFrames; frame++) this.writeHeader(frameStart(frame), frameBytes(frame));
  }
}
