/** The pieces that rows and value lists are made of. Disk and wire format. */
import { Decimal } from '../values/decimal.js';
import type { Value } from '../values/types.js';

/** How a value's bytes are to be read. It fits in `TAG_BITS`. */
export const Tag = {
  /** No bytes. */
  null: 0,
  /** A safe integer, as a varint. */
  natural: 1,
  /** The same, negated. */
  negative: 2,
  /** Eight little-endian bytes. */
  double: 3,
  /** The rest have a varint length first. This is an integer in decimal digits. */
  bigint: 4,
  /** Its text, whose fraction gives the scale. */
  decimal: 5,
  /** UTF-8. */
  text: 6,
  bytes: 7,
} as const;
export const TAG_BITS = 3;
export const TAG_MASK = (1 << TAG_BITS) - 1;

const MAX_VARINT_BYTES = 8;
const DOUBLE_BYTES = 8;
/** Up to this length, a loop beats a call into the runtime. */
const SHORT_TEXT_CHARS = 24;
const SCRATCH_BYTES = 64 * 1024;

/** Builds one encoding at a time in memory that it reuses. */
export class ByteWriter {
  private readonly scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);
  private bytes = this.scratch;
  private length = 0;

  start(): void {
    this.bytes = this.scratch;
    this.length = 0;
  }

  /** A copy of what was written since `start`. */
  finish(): Buffer {
    const result = Buffer.allocUnsafe(this.length);
    this.bytes.copy(result, 0, 0, this.length);
    this.start();
    return result;
  }

  /** A safe, non-negative integer: seven bits to a byte, lowest first, with the top bit set on all but the last. */
  varint(value: number): void {
    this.reserve(MAX_VARINT_BYTES);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.bytes[this.length++] = (rest & 127) | 128;
    this.bytes[this.length++] = rest;
  }

  /** Writes a varint of `header` plus the value's tag, then the value. The low `TAG_BITS` of `header` must be zero. */
  value(header: number, value: Value): void {
    if (typeof value === 'number') this.number(header, value);
    else if (typeof value === 'string') this.text(header + Tag.text, value);
    else if (value === null) this.varint(header + Tag.null);
    else if (typeof value === 'bigint') this.text(header + Tag.bigint, value.toString());
    else if (value instanceof Decimal) this.text(header + Tag.decimal, value.toString());
    else {
      this.varint(header + Tag.bytes);
      this.varint(value.length);
      this.reserve(value.length);
      this.bytes.set(value, this.length);
      this.length += value.length;
    }
  }

  private number(header: number, value: number): void {
    if (Number.isSafeInteger(value) && !Object.is(value, -0)) {
      this.varint(header + (value < 0 ? Tag.negative : Tag.natural));
      this.varint(Math.abs(value));
      return;
    }
    this.varint(header + Tag.double);
    this.reserve(DOUBLE_BYTES);
    this.length = this.bytes.writeDoubleLE(value, this.length);
  }

  private text(taggedHeader: number, text: string): void {
    this.varint(taggedHeader);
    if (text.length <= SHORT_TEXT_CHARS && this.shortAscii(text)) return;
    const byteLength = Buffer.byteLength(text);
    this.varint(byteLength);
    this.reserve(byteLength);
    this.length += this.bytes.write(text, this.length, byteLength);
  }

  /** Writes nothing, and answers false, unless all of `text` is ASCII. */
  private shortAscii(text: string): boolean {
    this.reserve(1 + text.length);
    const { bytes } = this;
    let at = this.length;
    bytes[at++] = text.length;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit >= 128) return false;
      bytes[at++] = unit;
    }
    this.length = at;
    return true;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.length + more + SCRATCH_BYTES, this.bytes.length * 2));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}

/** Reads what a `ByteWriter` wrote. Input that ends too soon throws. */
export class ByteReader {
  private readonly bytes: Buffer;
  /** Taken from the `length` property, which storage shortens on the buffers that it lends. */
  private readonly end: number;
  private at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.end = bytes.length;
  }

  get done(): boolean {
    return this.at >= this.end;
  }

  varint(): number {
    let byte = this.bytes[this.advance(1)]!;
    if (byte < 128) return byte;
    let value = byte & 127;
    for (let unit = 128; byte >= 128; unit *= 128) {
      byte = this.bytes[this.advance(1)]!;
      value += (byte & 127) * unit;
    }
    return value;
  }

  /** With `lend`, a binary value is a view of the input and not a copy. */
  value(tag: number, lend: boolean): Value {
    switch (tag) {
      case Tag.natural:
        return this.varint();
      case Tag.negative:
        return -this.varint();
      case Tag.double:
        return this.bytes.readDoubleLE(this.advance(DOUBLE_BYTES));
      case Tag.text:
        return this.text();
      case Tag.bigint:
        return BigInt(this.text());
      case Tag.decimal: {
        const text = this.text();
        const point = text.indexOf('.');
        if (point < 0) return new Decimal(BigInt(text), 0);
        return new Decimal(BigInt(text.slice(0, point) + text.slice(point + 1)), text.length - point - 1);
      }
      case Tag.bytes:
        return lend ? this.view() : Buffer.from(this.view());
      default:
        return null;
    }
  }

  skip(tag: number): void {
    if (tag >= Tag.bigint) this.advance(this.varint());
    else if (tag === Tag.double) this.advance(DOUBLE_BYTES);
    else if (tag !== Tag.null) this.varint();
  }

  /** The bytes of a value that has a length. */
  view(): Buffer {
    const start = this.advance(this.varint());
    return this.bytes.subarray(start, this.at);
  }

  private text(): string {
    const start = this.advance(this.varint());
    return this.bytes.toString(undefined, start, this.at);
  }

  /** Returns where the bytes that it passed begin. */
  private advance(count: number): number {
    const start = this.at;
    this.at += count;
    if (!(this.at <= this.end)) throw new Error('encoded values are cut short');
    return start;
  }
}
