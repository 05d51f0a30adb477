/** Passwords under scrypt. A hash names its own cost, so the cost can rise without locking anyone out. */
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { Semaphore } from '../../../shared/runtime/semaphore.js';

interface Cost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
}

/** 32 MiB, three times over. */
const COST: Cost = { N: 2 ** 15, r: 8, p: 3 };
const MAX_MEMORY_BYTES = 256 * 1024 * 1024;
const SALT_BYTES = 16;
const KEY_BYTES = 32;

/** scrypt runs on the four threads that also write to the disk, so it never gets them all. */
const threads = new Semaphore(2);

/** A key that is slow to guess `secret` from. */
export function stretch(secret: string, salt: Buffer, cost = COST): Promise<Buffer> {
  const options = { ...cost, maxmem: MAX_MEMORY_BYTES };
  return threads.run(
    () =>
      new Promise((resolve, reject) => {
        scrypt(secret.normalize(), salt, KEY_BYTES, options, (error, key) => (error ? reject(error) : resolve(key)));
      }),
  );
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const key = await stretch(password, salt);
  return ['scrypt', COST.N, COST.r, COST.p, salt.toString('base64'), key.toString('base64')].join('$');
}

/** Takes as long without a hash as with one, so that the time does not tell which users exist. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  if (hash === undefined) return hashPassword(password).then(() => false);
  const [, N, r, p, salt = '', key = ''] = hash.split('$');
  const given = await stretch(password, Buffer.from(salt, 'base64'), { N: Number(N), r: Number(r), p: Number(p) });
  return timingSafeEqual(given, Buffer.from(key, 'base64'));
}
