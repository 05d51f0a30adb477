/** The format of COMPRESS: the original length in four bytes, then a zlib stream. Nothing stands for nothing. */
import { inflateSync } from 'node:zlib';
import { errors, type SqlError } from '../errors/index.js';
import { onFirstUse } from './library.js';
import { inSlices, type Steps } from './steps.js';

/** Node's zlib is a fork that finds other matches, so its output differs from MariaDB's. It reads the same. */
const pako = onFirstUse<typeof import('pako')>('pako');

const HEADER_BYTES = 4;
const LENGTH_MASK = 0x3fffffff;

export function* compress(plain: Buffer): Steps<Buffer> {
  if (plain.length === 0) return plain;
  const deflate = new (pako().Deflate)({ legacyHash: true });
  yield* inSlices(plain, (slice) => deflate.push(slice));
  deflate.push(new Uint8Array(), true);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(plain.length & LENGTH_MASK);
  // A CHAR column would drop a final space.
  const guard = Buffer.from(deflate.result.at(-1) === 0x20 ? '.' : '');
  return Buffer.concat([header, deflate.result, guard]);
}

/** What the header says, which need not be true. */
export function claimedLength(compressed: Buffer): number | SqlError {
  if (compressed.length === 0) return 0;
  return compressed.length > HEADER_BYTES ? compressed.readUInt32LE() & LENGTH_MASK : errors.zlibCorrupt();
}

/** Memory is taken as the stream yields bytes, never on the word of the header. */
export function uncompress(compressed: Buffer, maxBytes: number): Buffer | SqlError {
  if (compressed.length === 0) return compressed;
  const claimed = claimedLength(compressed);
  if (typeof claimed !== 'number') return claimed;
  if (claimed > maxBytes) return errors.uncompressedTooLarge(maxBytes);
  try {
    const plain = inflateSync(compressed.subarray(HEADER_BYTES), { maxOutputLength: Math.max(claimed, 1) });
    return plain.subarray(0, claimed);
  } catch (error) {
    const overflows = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' && claimed > 0;
    return overflows ? errors.zlibNoRoom() : errors.zlibCorrupt();
  }
}
