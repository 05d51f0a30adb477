/**
 * Cuts the file of a LOAD DATA into records. It is not CSV: separators may be several bytes long, a quote counts only
 * at the edges of a field, and `\t`, `\N` and the like are escapes. Any bytes at all make some sequence of records.
 */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Separators } from '../parser/index.js';

export interface FileRecord {
  /** At most as many as were asked for. */
  readonly fields: readonly (Buffer | null)[];
  /** The line had more after them. */
  readonly hasExcess: boolean;
}

const NO_BYTES: Buffer = Buffer.alloc(0);
/** Equals no byte. */
const NONE = -1;
const NULL_WORD = Buffer.from('NULL');
const NULL_LETTER = 'N'.charCodeAt(0);
const ESCAPES = new Map(
  Object.entries({ 0: 0, b: 8, t: 9, n: 10, r: 13, Z: 26 }).map(([letter, byte]) => [letter.charCodeAt(0), byte]),
);

/** Holds one packet and one unfinished record, however long the file is. */
export class RecordReader {
  private readonly fieldEnd: Buffer;
  private readonly lineStart: Buffer;
  private readonly lineEnd: Buffer;
  private readonly quote: number;
  private readonly escape: number;

  private bytes = NO_BYTES;
  private at = 0;
  private arrived: Buffer[] = [];
  private arrivedBytes = 0;
  private isComplete = false;
  /** The record being read has looked past the end of `bytes`. */
  private ranOut = false;
  private lineEnded = false;

  constructor(
    separators: Separators,
    private readonly fieldCount: number,
    private linesToSkip: number,
  ) {
    this.fieldEnd = separators.fieldEnd;
    this.lineStart = separators.lineStart;
    this.lineEnd = separators.lineEnd.equals(separators.fieldEnd) ? NO_BYTES : separators.lineEnd;
    this.quote = separators.quote[0] ?? NONE;
    this.escape = separators.escape[0] ?? NONE;
    if (this.lineEnd.length === 0) this.linesToSkip = 0;
  }

  /** Takes the next part of the file, or undefined at its end. Gives the records that are now whole. */
  *read(chunk: Buffer | undefined): Generator<FileRecord> {
    if (!this.take(chunk)) return;
    while (this.at < this.bytes.length) {
      const start = this.at;
      this.ranOut = false;
      const record = this.linesToSkip > 0 ? void this.skipLine() : this.record();
      const end = this.ranOut ? this.bytes.length : this.at;
      if (end - start > limits.fileLineBytes) throw errors.rowTooLarge(limits.fileLineBytes);
      if (this.ranOut && !this.isComplete) {
        this.at = start;
        return;
      }
      if (record) yield record;
      else this.linesToSkip--;
    }
  }

  /** An unfinished record is read again from its start, so it waits for its bytes to double, which keeps that linear. */
  private take(chunk: Buffer | undefined): boolean {
    const unfinished = this.bytes.subarray(this.at);
    this.isComplete = chunk === undefined;
    if (chunk) {
      this.arrived.push(chunk);
      this.arrivedBytes += chunk.length;
      const mayBeTooLong = unfinished.length + this.arrivedBytes > limits.fileLineBytes;
      if (this.arrivedBytes < unfinished.length && !mayBeTooLong) return false;
    }
    this.bytes = Buffer.concat([unfinished, ...this.arrived]);
    this.at = 0;
    this.arrived = [];
    this.arrivedBytes = 0;
    return true;
  }

  private record(): FileRecord | undefined {
    if (this.lineStart.length > 0) {
      const found = this.bytes.indexOf(this.lineStart, this.at);
      this.at = found < 0 ? this.bytes.length : found + this.lineStart.length;
    }
    const fields: (Buffer | null)[] = [];
    this.lineEnded = false;
    while (fields.length < this.fieldCount && !this.lineEnded && this.has(this.at)) fields.push(this.field());
    const hasExcess = !this.lineEnded && this.lineEnd.length > 0 && this.skipLine();
    return fields.length > 0 ? { fields, hasExcess } : undefined;
  }

  /** Passes a field and the separator after it. */
  private field(): Buffer | null {
    const { bytes, quote, escape: escapeMark } = this;
    const start = this.at;
    const isQuoted = bytes[start] === quote;
    const fieldLead = this.fieldEnd[0] ?? NONE;
    const lineLead = this.lineEnd[0] ?? NONE;
    let hasPairs = false;
    for (let at = isQuoted ? start + 1 : start; this.has(at); at++) {
      const byte = bytes[at]!;
      if (byte === escapeMark || (isQuoted && byte === quote)) {
        if (this.has(at + 1) && this.isPair(bytes, at, isQuoted)) {
          hasPairs = true;
          at++;
          continue;
        }
        if (isQuoted && byte === quote && this.passSeparator(at + 1)) {
          return this.value(bytes.subarray(start + 1, at), hasPairs, true);
        }
      } else if (!isQuoted && (byte === fieldLead || byte === lineLead) && this.passSeparator(at)) {
        return this.value(bytes.subarray(start, at), hasPairs, false);
      }
    }
    this.at = bytes.length;
    this.lineEnded = true;
    // A quote that is never closed is part of the value.
    const rest = this.value(bytes.subarray(isQuoted ? start + 1 : start), hasPairs, isQuoted);
    return isQuoted && rest ? Buffer.concat([Buffer.of(quote), rest]) : rest;
  }

  /** Whether the byte at `at` and the next stand for one: an escape, or a doubled quote. */
  private isPair(bytes: Buffer, at: number, isQuoted: boolean): boolean {
    const byte = bytes[at];
    if (byte !== this.quote) return byte === this.escape;
    return bytes[at + 1] === byte && (isQuoted || byte === this.escape);
  }

  private value(written: Buffer, hasPairs: boolean, isQuoted: boolean): Buffer | null {
    if (!hasPairs) {
      const isNull = !isQuoted && this.quote !== NONE && written.length === 4 && written.equals(NULL_WORD);
      return isNull ? null : written;
    }
    if (written.length === 2 && written[1] === NULL_LETTER) return null;
    const plain = Buffer.allocUnsafe(written.length);
    let length = 0;
    for (let at = 0; at < written.length; at++) {
      const isPair = at + 1 < written.length && this.isPair(written, at, isQuoted);
      const byte = written[isPair ? ++at : at]!;
      plain[length++] = isPair ? (ESCAPES.get(byte) ?? byte) : byte;
    }
    return plain.subarray(0, length);
  }

  /** If a field can end at `at`, moves on to what follows it. */
  private passSeparator(at: number): boolean {
    if (!this.has(at) || this.matches(this.lineEnd, at)) {
      this.at = Math.min(at + this.lineEnd.length, this.bytes.length);
      this.lineEnded = true;
      return true;
    }
    if (!this.matches(this.fieldEnd, at)) return false;
    this.at = at + this.fieldEnd.length;
    return true;
  }

  /** Passes the rest of a line, in which quotes mean nothing. Returns whether there was anything in it. */
  private skipLine(): boolean {
    const start = this.at;
    let at = start;
    while (this.has(at) && !this.matches(this.lineEnd, at)) at += this.bytes[at] === this.escape ? 2 : 1;
    this.at = Math.min(at + this.lineEnd.length, this.bytes.length);
    return at > start;
  }

  private matches(separator: Buffer, at: number): boolean {
    for (let i = 0; i < separator.length; i++) {
      if (!this.has(at + i) || this.bytes[at + i] !== separator[i]) return false;
    }
    return separator.length > 0;
  }

  private has(at: number): boolean {
    if (at < this.bytes.length) return true;
    this.ranOut = true;
    return false;
  }
}
