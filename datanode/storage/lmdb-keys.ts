/**
 * Fits keys of any length into LMDB, whose own end at 1,978 bytes.
 *
 * A long key is stored as its first `STEM_BYTES` and a digest, with the rest of it in front of the value. Keys with one
 * stem are then neighbours, in the right place among all others, and only their order among themselves is lost.
 */
import { createHash } from 'node:crypto';
import type { Key } from '../../shared/codec/keys.js';

const STEM_BYTES = 1944;
const DIGEST_BYTES = 32;
const LENGTH_BYTES = 4;
/** Up to this length a loop beats a call into native code. */
const SHORT_KEY_BYTES = 48;

/** True of a key and of its stored form alike. */
export function isLong(key: Key): boolean {
  return key.length > STEM_BYTES;
}

export function stemOf(key: Key): Key {
  return isLong(key) ? key.slice(0, STEM_BYTES) : key;
}

/** Above the stored form of every key below `end`, and itself the stored form of none that is. */
export function storedEnd(end: Key): Key {
  return isLong(end) ? stemOf(end) + '\xff'.repeat(DIGEST_BYTES + 1) : end;
}

export function storedKey(key: Key): Key {
  return isLong(key) ? stemOf(key) + createHash('sha256').update(key, 'latin1').digest('binary') : key;
}

export function storedValue(key: Key, value: Buffer): Buffer {
  if (!isLong(key)) return value;
  const restBytes = key.length - STEM_BYTES;
  const stored = Buffer.allocUnsafe(LENGTH_BYTES + restBytes + value.length);
  stored.writeUInt32LE(restBytes);
  stored.write(key.slice(STEM_BYTES), LENGTH_BYTES, 'latin1');
  stored.set(value, LENGTH_BYTES + restBytes);
  return stored;
}

export function longKeyOf(key: Key, value: Buffer): Key {
  return stemOf(key) + value.toString('latin1', LENGTH_BYTES, LENGTH_BYTES + value.readUInt32LE());
}

export function longKeyValue(value: Buffer): Buffer {
  return value.subarray(LENGTH_BYTES + value.readUInt32LE());
}

/** One character to one byte, straight into and out of the library's buffers. */
export const keyEncoder = {
  writeKey(key: Key, target: Buffer, start: number): number {
    // The library answers this error by trying again with a fresh buffer.
    if (start + key.length > target.length) throw new RangeError('no room for the key');
    if (key.length > SHORT_KEY_BYTES) return start + target.write(key, start, 'latin1');
    for (let i = 0; i < key.length; i++) target[start + i] = key.charCodeAt(i);
    return start + key.length;
  },
  readKey: (source: Buffer, start: number, end: number): Key => source.toString('latin1', start, end),
};
