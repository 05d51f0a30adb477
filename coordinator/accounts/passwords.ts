/** What each login plugin stores for a password, and how it checks a client's proof. */

import { createHash, createPublicKey, timingSafeEqual, verify } from 'node:crypto';
import { nativePasswordHash } from '../../shared/crypto/native-password.js';
import { errors } from '../../shared/errors/index.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import type { Identification } from '../parser/index.js';

export type PluginName = keyof typeof PLUGINS;

export interface LoginMethod {
  readonly plugin: PluginName;
  /** MariaDB's `authentication_string`. For `mysql_native_password` it is empty if there is no password. */
  readonly stored: string;
}

interface Plugin {
  readonly storedShape: RegExp;
  readonly describedShape: string;
  store(password: Buffer): string | Promise<string>;
  decode(stored: string): Buffer;
  accepts(proof: Buffer, challenge: Buffer, decoded: Buffer): boolean;
}

const ED25519_SIGNATURE_BYTES = 64;

const PLUGINS = {
  /** Stores SHA1(SHA1(password)). The proof is SHA1(password), masked with SHA1(challenge, what is stored). */
  mysql_native_password: {
    storedShape: /^(\*[\da-f]{40})?$/i,
    describedShape: 'a 41-digit hexadecimal number',
    store: nativePasswordHash,
    decode: (stored) => Buffer.from(stored.slice(1), 'hex'),
    accepts(proof, challenge, hash) {
      if (proof.length !== hash.length) return false;
      if (hash.length === 0) return true;
      const mask = sha1(Buffer.concat([challenge, hash]));
      return timingSafeEqual(sha1(mask.map((byte, index) => byte ^ proof[index]!)), hash);
    },
  } as Plugin,
  /** Stores a public key. The proof is a signature of the challenge. */
  ed25519: {
    storedShape: /^[\da-z+/]{43}$/i,
    describedShape: 'a public key of 43 base64 characters',
    store: async (password) => (await ed25519PublicKey(password)).toString('base64').replace('=', ''),
    decode: (stored) => Buffer.from(stored, 'base64'),
    accepts(proof, challenge, publicKey) {
      const key = createPublicKey({
        format: 'jwk',
        key: { kty: 'OKP', crv: 'Ed25519', x: publicKey.toString('base64url') },
      });
      return proof.length === ED25519_SIGNATURE_BYTES && verify(null, challenge, key, proof);
    },
  } as Plugin,
};

export const NO_PASSWORD: LoginMethod = { plugin: 'mysql_native_password', stored: '' };

export function nativeMethod(password: Buffer): LoginMethod {
  return { ...NO_PASSWORD, stored: nativePasswordHash(password) };
}

export async function methodFor({ plugin: name, credential }: Identification): Promise<LoginMethod> {
  if (!Object.hasOwn(PLUGINS, name)) throw errors.unknownPlugin(name);
  const plugin = name as PluginName;
  const { store, storedShape, describedShape } = PLUGINS[plugin];
  if (credential.kind === 'password') return { plugin, stored: await store(credential.password) };
  if (!storedShape.test(credential.stored)) throw errors.badPasswordHash(describedShape);
  return { plugin, stored: credential.stored };
}

/** What the client can work out from its password, and the server knows without it. Empty for no password. */
export function sharedSecret({ plugin, stored }: LoginMethod): Buffer {
  return PLUGINS[plugin].decode(stored);
}

export function acceptsProof(method: LoginMethod, proof: Buffer, challenge: Buffer): boolean {
  return PLUGINS[method.plugin].accepts(proof, challenge, sharedSecret(method));
}

/** For a login that brings the password itself. */
export async function acceptsPassword(method: LoginMethod, password: Buffer): Promise<boolean> {
  const given = sharedSecret({ ...method, stored: await PLUGINS[method.plugin].store(password) });
  const expected = sharedSecret(method);
  return given.length === expected.length && timingSafeEqual(given, expected);
}

function sha1(bytes: Uint8Array): Buffer {
  return createHash('sha1').update(bytes).digest();
}

/** MariaDB puts a password of any length where the standard has a 32-byte seed, which `node:crypto` cannot do. */
async function ed25519PublicKey(password: Buffer): Promise<Buffer> {
  const { Point } = await import('@noble/ed25519');
  await nextTurn(); // This takes milliseconds, and one statement may ask for thousands.
  const half = createHash('sha512').update(password).digest().subarray(0, 32);
  const number = BigInt(`0x${half.reverse().toString('hex')}`);
  const clamped = (number & (2n ** 254n - 8n)) | (2n ** 254n);
  return Buffer.from(Point.BASE.multiply(clamped % Point.CURVE().n).toBytes());
}
