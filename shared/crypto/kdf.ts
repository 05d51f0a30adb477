/** Key derivation over HMAC-SHA-512. */
import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import type { Steps } from './steps.js';

const DIGEST = 'sha512';
const DIGEST_BYTES = 64;
const HMAC_BLOCK_BYTES = 128;
/** OpenSSL does this many in a few milliseconds. */
const ROUNDS_AT_ONCE = 10_000;

function hmac(key: Buffer, ...parts: readonly Buffer[]): Buffer {
  const state = createHmac(DIGEST, key);
  for (const part of parts) state.update(part);
  return state.digest();
}

/** RFC 5869. It is spelt out because Node's own refuses more than 1,024 bytes of `info`. */
export function hkdf(key: Buffer, salt: Buffer, info: Buffer, bytes: number): Buffer {
  const extracted = hmac(salt, key);
  const blocks: Buffer[] = [];
  while (blocks.length * DIGEST_BYTES < bytes) {
    blocks.push(hmac(extracted, ...blocks.slice(-1), info, Buffer.of(blocks.length + 1)));
  }
  return Buffer.concat(blocks, bytes);
}

export function isBriefPbkdf2(saltBytes: number, iterations: number, bytes: number): boolean {
  return Math.ceil(bytes / DIGEST_BYTES) * (iterations + saltBytes / HMAC_BLOCK_BYTES) <= ROUNDS_AT_ONCE;
}

/** RFC 8018. OpenSSL cannot be interrupted, not even on another thread, so a long derivation is done in steps here. */
export function* pbkdf2(password: Buffer, salt: Buffer, iterations: number, bytes: number): Steps<Buffer> {
  if (isBriefPbkdf2(salt.length, iterations, bytes)) return pbkdf2Sync(password, salt, iterations, bytes, DIGEST);
  // HMAC would hash a long key again in every round.
  const key = password.length > HMAC_BLOCK_BYTES ? createHash(DIGEST).update(password).digest() : password;
  const blocks: Buffer[] = [];
  while (blocks.length * DIGEST_BYTES < bytes) {
    let link = hmac(key, salt, Buffer.of(0, 0, 0, blocks.length + 1));
    const sum = Buffer.from(link);
    yield;
    for (let round = 1; round < iterations; round++) {
      link = hmac(key, link);
      for (let at = 0; at < DIGEST_BYTES; at++) sum[at]! ^= link[at]!;
      yield;
    }
    blocks.push(sum);
  }
  return Buffer.concat(blocks, bytes);
}
