import { errors } from '../../shared/errors/index.js';
import { type Integer, normalizeInteger } from '../../shared/values/numbers.js';

/** Reads the fields of one payload. Reading past its end throws "malformed packet". Buffers are views, not copies. */
export class PacketReader {
  private offset = 0;

  constructor(private readonly payload: Buffer) {}

  get atEnd(): boolean {
    return this.offset === this.payload.length;
  }

  byte(): number {
    return this.payload[this.skip(1)]!;
  }

  /** Little-endian, of 1 to 4 bytes. */
  unsigned(bytes: number): number {
    return this.payload.readUIntLE(this.skip(bytes), bytes);
  }

  /** Little-endian, of 1 to 4 bytes. */
  signed(bytes: number): number {
    return this.payload.readIntLE(this.skip(bytes), bytes);
  }

  integer64(unsigned: boolean): Integer {
    const start = this.skip(8);
    const high = unsigned ? this.payload.readUInt32LE(start + 4) : this.payload.readInt32LE(start + 4);
    const value = high * 2 ** 32 + this.payload.readUInt32LE(start);
    if (Number.isSafeInteger(value)) return value;
    return normalizeInteger(unsigned ? this.payload.readBigUInt64LE(start) : this.payload.readBigInt64LE(start));
  }

  float(): number {
    return this.payload.readFloatLE(this.skip(4));
  }

  double(): number {
    return this.payload.readDoubleLE(this.skip(8));
  }

  bytes(count: number): Buffer {
    const start = this.skip(count);
    return this.payload.subarray(start, this.offset);
  }

  /** Bytes that follow their length, which takes 1, 3, 4 or 9 bytes. */
  sizedBytes(): Buffer {
    const first = this.byte();
    if (first < 0xfb) return this.bytes(first);
    if (first === 0xfc) return this.bytes(this.unsigned(2));
    if (first === 0xfd) return this.bytes(this.unsigned(3));
    if (first === 0xfe) return this.bytes(Number(this.integer64(true)));
    throw errors.malformedPacket();
  }

  /** Bytes up to a zero byte, which is passed over, or up to the end. */
  terminatedBytes(): Buffer {
    const end = this.payload.indexOf(0, this.offset);
    if (end < 0) return this.rest();
    const bytes = this.bytes(end - this.offset);
    this.skip(1);
    return bytes;
  }

  rest(): Buffer {
    return this.bytes(this.payload.length - this.offset);
  }

  /** Returns where the skipped bytes start. */
  skip(count: number): number {
    const start = this.offset;
    if (count > this.payload.length - start) throw errors.malformedPacket();
    this.offset += count;
    return start;
  }
}
