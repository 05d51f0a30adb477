/**
 * crypt(3), as Linux has it. The setting, which SQL calls the salt, chooses the method: `$1$` MD5, `$5$` SHA-256,
 * `$6$` SHA-512, and two letters DES. The packages on npm for the first three take only text, and cannot be paused
 * although a setting may ask for a billion rounds, so those are built here from Node's hashes.
 */
import { createHash, randomInt } from 'node:crypto';
import { errors } from '../errors/index.js';
import { onFirstUse } from './library.js';
import type { Steps } from './steps.js';

const desCrypt = onFirstUse<(password: number[], salt: string) => string>('unix-crypt-td-js');

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const MAX_PASSWORD_BYTES = 511;
const DES_KEY_BYTES = 8;
const DES_HASH_CHARS = 13;
const MAX_DES_SEGMENTS = 16;
const MD5_ROUNDS = 1000;
const DEFAULT_SHA_ROUNDS = 5000;
const NO_BYTES = Buffer.alloc(0);

/** A digest is printed three bytes at a time, in an order of its own. */
const PRINTED_ORDER = {
  md5: [0, 6, 12, 1, 7, 13, 2, 8, 14, 3, 9, 15, 4, 10, 5, 11],
  sha256: [...interleaved(10, 21), 31, 30],
  sha512: [...interleaved(21, 22), 63],
};

type Digest = keyof typeof PRINTED_ORDER;

function interleaved(groups: number, stride: number): number[] {
  return Array.from(
    { length: 3 * groups },
    (_, at) => (Math.floor(at / 3) * stride + (at % 3) * groups) % (3 * groups),
  );
}

function print(digest: Digest, bytes: Buffer): string {
  const ordered = Buffer.from(PRINTED_ORDER[digest].map((at) => bytes[at]!));
  let text = '';
  for (let at = 0; at < ordered.length; at += 3) {
    const count = Math.min(3, ordered.length - at);
    const group = ordered.readUIntBE(at, count);
    for (let place = 0; place <= count; place++) text += ALPHABET[(group >> (6 * place)) & 63];
  }
  return text;
}

function hash(digest: Digest, parts: readonly Buffer[]): Buffer {
  const state = createHash(digest);
  for (const part of parts) state.update(part);
  return state.digest();
}

/** One part for each bit of `length`, lowest first. */
function byBits(length: number, one: Buffer, zero: Buffer): Buffer[] {
  const parts: Buffer[] = [];
  for (let rest = length; rest > 0; rest >>= 1) parts.push(rest & 1 ? one : zero);
  return parts;
}

function* stretch(digest: Digest, start: Buffer, password: Buffer, salt: Buffer, rounds: number): Steps<string> {
  let sum = start;
  for (let round = 0; round < rounds; round++) {
    const [first, last] = round % 2 ? [password, sum] : [sum, password];
    sum = hash(digest, [first, round % 3 ? salt : NO_BYTES, round % 7 ? password : NO_BYTES, last]);
    yield;
  }
  return print(digest, sum);
}

function md5Crypt(password: Buffer, salt: Buffer): Steps<string> {
  const alternate = hash('md5', [password, salt, password]);
  const tail = byBits(password.length, Buffer.of(0), password.subarray(0, 1));
  const start = hash('md5', [password, Buffer.from('$1$'), salt, Buffer.alloc(password.length, alternate), ...tail]);
  return stretch('md5', start, password, salt, MD5_ROUNDS);
}

function shaCrypt(digest: Digest, password: Buffer, salt: Buffer, rounds: number): Steps<string> {
  const alternate = hash(digest, [password, salt, password]);
  const tail = byBits(password.length, alternate, password);
  const start = hash(digest, [password, salt, Buffer.alloc(password.length, alternate), ...tail]);
  const disguise = (part: Buffer, copies: number) =>
    Buffer.alloc(part.length, hash(digest, new Array<Buffer>(copies).fill(part)));
  return stretch(digest, start, disguise(password, password.length), disguise(salt, 16 + start[0]!), rounds);
}

/** DES reads eight bytes. Under a setting longer than one hash, each further eight get a hash of their own. */
function* segmentedDes(password: Buffer, setting: string): Steps<string> {
  const wanted = setting.length > DES_HASH_CHARS ? Math.ceil(password.length / DES_KEY_BYTES) : 1;
  let salt = setting.slice(0, 2);
  let text = salt;
  for (let segment = 0; segment < Math.max(1, Math.min(wanted, MAX_DES_SEGMENTS)); segment++) {
    const key = password.subarray(segment * DES_KEY_BYTES, (segment + 1) * DES_KEY_BYTES);
    const hashed = desCrypt()([...key], salt).slice(2);
    text += hashed;
    salt = hashed.slice(0, 2);
    yield;
  }
  return text;
}

export function randomSetting(): string {
  return ALPHABET[randomInt(64)]! + ALPHABET[randomInt(64)]!;
}

/** Whether the setting chooses its own amount of work. */
export function namesRounds(setting: string): boolean {
  return /^\$[56]\$rounds=/.test(setting);
}

/** Like the C function, it answers a bad setting or too long a password with `*0`, which no hash can equal. */
export function* unixCrypt(password: Buffer, setting: string): Steps<string> {
  const failure = setting.startsWith('*0') ? '*1' : '*0';
  if (password.length > MAX_PASSWORD_BYTES || /[^"-~]|[*:;\\]/.test(setting)) return failure;
  if (/^[./\dA-Za-z]{2}/.test(setting)) return yield* segmentedDes(password, setting);

  const md5 = /^\$1\$([^$]{0,8})/.exec(setting);
  if (md5) return `${md5[0]}$${yield* md5Crypt(password, Buffer.from(md5[1]!))}`;
  const sha = /^\$([56])\$(?:rounds=([1-9]\d{3,8})\$|(?!rounds=))([^$]{0,16})/.exec(setting);
  if (sha) {
    const [prefix, method, rounds = DEFAULT_SHA_ROUNDS, salt] = sha;
    const digest = method === '5' ? 'sha256' : 'sha512';
    return `${prefix}$${yield* shaCrypt(digest, password, Buffer.from(salt!), Number(rounds))}`;
  }
  const otherMethod = /^(_|\$(2[abxy]|g?y|[37])\$|\$sha1|\$md5)/.exec(setting);
  if (otherMethod) throw errors.notSupported(`ENCRYPT with a salt that starts with ${otherMethod[0]}`);
  return failure;
}
