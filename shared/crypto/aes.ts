import { createCipheriv, createDecipheriv } from 'node:crypto';

const BLOCK_BYTES = 16;

/** The values of `block_encryption_mode`, in the order of their numbers. They are also OpenSSL's names. */
export const AES_MODES = ['ecb', 'cbc', 'ctr'].flatMap((chaining) =>
  [128, 192, 256].map((bits) => `aes-${bits}-${chaining}`),
);

export function keyBitsOf(mode: string): number {
  return Number(mode.split('-')[1]);
}

/** The most bytes that encryption makes of so many. */
export function aesPaddedLength(bytes: number): number {
  return BLOCK_BYTES * (Math.floor(bytes / BLOCK_BYTES) + 1);
}

/** A key of any length is wrapped around the mode's length, and its layers are XORed together. */
function fold(key: Buffer, bytes: number): Buffer {
  const folded = Buffer.alloc(bytes);
  for (let at = 0; at < key.length; at++) folded[at % bytes]! ^= key[at]!;
  return folded;
}

/** Null if the mode is unknown, if it needs an `iv` and that is short, or if the input does not decrypt. */
export function aes(
  direction: 'encrypt' | 'decrypt',
  input: Buffer,
  key: Buffer,
  iv: Buffer | null,
  mode: string,
): Buffer | null {
  if (!AES_MODES.includes(mode)) return null;
  const ivBytes = mode.endsWith('ecb') ? 0 : BLOCK_BYTES;
  if ((iv?.length ?? 0) < ivBytes) return null;
  const create = direction === 'encrypt' ? createCipheriv : createDecipheriv;
  const cipher = create(mode, fold(key, keyBitsOf(mode) / 8), iv?.subarray(0, ivBytes) ?? null);
  const body = cipher.update(input);
  try {
    return Buffer.concat([body, cipher.final()]);
  } catch {
    return null;
  }
}
