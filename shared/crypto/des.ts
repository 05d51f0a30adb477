/** Triple DES as DES_ENCRYPT frames it: a byte that names the key, then the padded text in CBC mode. */
import { type Cipher, createCipheriv, createDecipheriv, createHash, type Decipher } from 'node:crypto';
import { inSlices, type Steps } from './steps.js';

const CIPHER = 'des-ede3-cbc';
const BLOCK_BYTES = 8;
const ENCRYPTED_FLAG = 0x80;
const ZERO_IV = Buffer.alloc(BLOCK_BYTES);

export const DES_KEY_BYTES = 24;
/** The number of a key that was given as a string. */
export const GIVEN_KEY = 127;
export const MAX_KEY_NUMBER = 9;
/** The most that encryption adds. */
export const DES_OVERHEAD_BYTES = BLOCK_BYTES + 1;

/** The numbered keys of a server. */
export interface DesKeys {
  readonly defaultNumber: number;
  /** Undefined for a number that the key file lacks. */
  key(number: number): Buffer | undefined;
}

/** OpenSSL's `EVP_BytesToKey`, with MD5 and no salt. */
export function deriveDesKey(phrase: Buffer): Buffer {
  const first = createHash('md5').update(phrase).digest();
  return Buffer.concat([first, createHash('md5').update(first).update(phrase).digest()], DES_KEY_BYTES);
}

function* transform(cipher: Cipher | Decipher, blocks: Buffer): Steps<Buffer[]> {
  const parts: Buffer[] = [];
  cipher.setAutoPadding(false);
  yield* inSlices(blocks, (slice) => parts.push(cipher.update(slice)));
  return parts;
}

export function* desEncrypt(plain: Buffer, key: Buffer, keyNumber: number): Steps<Buffer> {
  const padding = Buffer.alloc(BLOCK_BYTES - (plain.length % BLOCK_BYTES), '*');
  padding[padding.length - 1] = padding.length;
  const parts = yield* transform(createCipheriv(CIPHER, key, ZERO_IV), Buffer.concat([plain, padding]));
  return Buffer.concat([Buffer.of(ENCRYPTED_FLAG | keyNumber), ...parts]);
}

/** Undefined if the bytes do not look encrypted. */
export function keyNumberOf(bytes: Buffer): number | undefined {
  const isFramed = bytes.length > BLOCK_BYTES && bytes.length % BLOCK_BYTES === 1 && bytes[0]! & ENCRYPTED_FLAG;
  return isFramed ? bytes[0]! & ~ENCRYPTED_FLAG : undefined;
}

/** Null if the padding shows that the key is wrong. */
export function* desDecrypt(encrypted: Buffer, key: Buffer): Steps<Buffer | null> {
  const padded = Buffer.concat(yield* transform(createDecipheriv(CIPHER, key, ZERO_IV), encrypted.subarray(1)));
  const padding = padded.at(-1)!;
  return padding > BLOCK_BYTES ? null : padded.subarray(0, padded.length - padding);
}
